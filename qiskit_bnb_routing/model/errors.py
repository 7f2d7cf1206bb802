"""The exceptions that the solver raises or understands."""


class StopSearch(Exception):
    """Raise this from ``progress`` to end the search and keep the best routing so far."""


class PlacementError(ValueError):
    """No layout on the device lets every gate run."""


class NotOptimalError(RuntimeError):
    """``require_optimal`` was set, and the search ended before a proof."""


class VerificationError(ValueError):
    """A solution breaks a rule of its problem, or misstates its own figures."""

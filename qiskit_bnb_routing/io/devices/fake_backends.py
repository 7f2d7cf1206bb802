"""The snapshots of IBM's devices that qiskit-ibm-runtime ships."""

from __future__ import annotations

import re
from difflib import get_close_matches

from qiskit.providers import BackendV2

from ...support.extras import require


def fake_backend_classes() -> dict[str, type[BackendV2]]:
    """By the bare name of the chip, such as ``manila``."""
    from qiskit_ibm_runtime import fake_provider

    return {
        key.lower().removeprefix("fake").removesuffix("v2"): value
        for key, value in vars(fake_provider).items()
        if key.startswith("Fake") and isinstance(value, type) and issubclass(value, BackendV2)
    }


def fake_backend(name: str) -> BackendV2:
    """The backend called, say, ``FakeManilaV2``, ``fake_manila``, ``ibm_manila`` or ``manila``."""
    require("ibm", purpose=f"device {name!r} is no shape or file, and an IBM fake backend")
    classes = fake_backend_classes()
    plain = re.sub(r"[-_ ]", "", name.lower()).removesuffix("v2")
    # The q of ibmquito may belong to the prefix or to the chip, and Melbourne was ibmq_16.
    readings = [plain.removeprefix(prefix) for prefix in ("fake", "ibm", "ibmq", "ibmq16")]
    for reading in readings:
        if reading in classes:
            return classes[reading]()
    close = get_close_matches(min(readings, key=len), classes, n=1)
    advice = f"did you mean {classes[close[0]].__name__}?" if close else "see qiskit-bnb devices"
    raise ValueError(f"unknown device {name!r}: {advice}")

"""Where each qubit is, and which qubit each site holds."""

from __future__ import annotations

from collections.abc import Iterable, Mapping


class Layout:
    """Qubits on sites, as SWAPs move them. Neither needs to be numbered from zero."""

    def __init__(self, sites: Mapping[int, int] | Iterable[int]) -> None:
        """``sites`` has the site of each qubit, by key or by position."""
        self.site_of = dict(sites if isinstance(sites, Mapping) else enumerate(sites))
        self.qubit_at = {site: qubit for qubit, site in self.site_of.items()}

    def swap(self, first: int, second: int) -> None:
        """Exchange what two sites hold. Either may be empty."""
        site_of, qubit_at = self.site_of, self.qubit_at
        from_first, from_second = qubit_at.pop(first, None), qubit_at.pop(second, None)
        if from_first is not None:
            site_of[from_first], qubit_at[second] = second, from_first
        if from_second is not None:
            site_of[from_second], qubit_at[first] = first, from_second

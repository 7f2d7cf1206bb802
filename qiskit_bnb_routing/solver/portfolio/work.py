"""Work: the deterministic measure of effort that budgets are stated in."""

from typing import Final

# What one 2 GHz core does, as the kernel counts it.
MICROSECOND: Final = 700
MILLISECOND: Final = 1_000 * MICROSECOND
SECOND: Final = 1_000 * MILLISECOND

"""Work: the deterministic measure of effort that budgets are stated in."""

from typing import Final

# The kernel charges about one unit for each nanosecond of one 2 GHz core.
MICROSECOND: Final = 1_000
MILLISECOND: Final = 1_000 * MICROSECOND
SECOND: Final = 1_000 * MILLISECOND

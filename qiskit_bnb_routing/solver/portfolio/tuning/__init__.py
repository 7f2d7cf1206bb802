"""Every number that steers the search, with its reason, and a switch for each technique."""

from .beam import *  # noqa: F403
from .placement import *  # noqa: F403
from .proof import *  # noqa: F403

"""The compiled module. Each part is declared beside the C++ that binds it."""

from .bindings.beam import *  # noqa: F403
from .bindings.core import *  # noqa: F403
from .bindings.embed import *  # noqa: F403
from .bindings.exact import *  # noqa: F403

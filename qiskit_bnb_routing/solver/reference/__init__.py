"""The paper's algorithm as written: the place to try an idea, and the baseline for the kernel.

``tree`` holds Algorithms 1 and 3 (TreeSearch, TryInsert), ``expand`` Algorithm 2, and ``bounds``
the lower bound h. ``run`` wraps them into an anytime search.
"""

from .run import search
from .strategy import PythonEngine, SearchNode

__all__ = ["PythonEngine", "SearchNode", "search"]

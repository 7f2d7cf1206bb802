"""The native engine: Python plans the phases and the kernel runs them."""

from .pipeline import search

__all__ = ["search"]

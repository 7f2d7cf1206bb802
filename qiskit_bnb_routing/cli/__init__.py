"""The ``qiskit-bnb`` command."""

from .entry import main

__all__ = ["main"]

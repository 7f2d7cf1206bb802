"""``python -m qiskit_bnb_routing.cli``, the same as ``qiskit-bnb``."""

from . import main

if __name__ == "__main__":
    raise SystemExit(main())

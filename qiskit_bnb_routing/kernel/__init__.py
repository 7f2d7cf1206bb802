"""The compiled hot loops. Only the solver imports them."""

import sys
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path


def _installed_kernel() -> Path:
    """The folder of a kernel that was compiled from this folder's C++."""
    here = Path(__file__).parent
    digests = {sha256(path.read_bytes()).hexdigest() for path in here.rglob("*.[ch]pp")}
    fault = "none is installed"
    for entry in sys.path:
        listing = Path(entry, *__name__.split("."), "sources.sha256")
        if listing.is_file() and listing.parent != here:
            if set(listing.read_text(encoding="ascii").split()) == digests:
                return listing.parent
            fault = f"the one in {listing.parent} was built from other C++"
    raise ImportError(
        f"there is no compiled kernel in {here}, and {fault}: run `pip install .` in the clone"
    )


# Python started in a clone finds the source first, which holds no compiled module.
if find_spec(f"{__name__}._native") is None:
    __path__.append(str(_installed_kernel()))

"""The compiled hot loops. Only the solver imports them."""

from importlib.util import find_spec

if find_spec(f"{__name__}._native") is None:
    raise ImportError(
        f"there is no compiled kernel in {__path__[0]}. If this is the checkout, it hides the "
        "installed package: start Python in another folder, or install with `pip install -e .`"
    )

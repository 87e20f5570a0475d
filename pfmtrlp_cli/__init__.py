"""Linear programs with redundant rows and noisy right-hand sides.

The names below are the public API. Every module but those of `interfaces` is private.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

try:
    from pfmtrlp_cli._built import VERSION
except ModuleNotFoundError:
    raise ImportError(
        f"{__path__[0]} is a source folder, without the compiled modules. Start Python outside "
        "the checkout to use an installed pfmtrlp, or install this one with 'pip install -e .'"
    ) from None

__version__ = VERSION
__all__ = [
    "InputError",
    "Problem",
    "Result",
    "Settings",
    "Solution",
    "Status",
    "linprog",
    "read",
    "reconcile",
    "solve",
    "verify",
    "write",
]

if TYPE_CHECKING:
    from pfmtrlp_cli.api import (
        InputError,
        Problem,
        Result,
        Settings,
        Solution,
        Status,
        linprog,
        read,
        reconcile,
        solve,
        verify,
        write,
    )
else:

    def __getattr__(name: str) -> object:
        """NumPy loads on first use, so that the command line starts without it."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module("pfmtrlp_cli.api"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

    class _Package(ModuleType):
        def __setattr__(self, name: str, value: object) -> None:
            """Importing the folder `verify` would bind it here, and hide the function."""
            if not (name in __all__ and isinstance(value, ModuleType)):
                super().__setattr__(name, value)

    sys.modules[__name__].__class__ = _Package

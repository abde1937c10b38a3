"""The AcAF model of Ji, Li and Zhang. What `__all__` lists, here and in each package, is kept stable."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from acaf_core.errors import InputError

if TYPE_CHECKING:
    from acaf_core.market import Market, read_market
    from acaf_core.model import Fit, fit, paths_at, simulate

__version__ = "0.1.0"
__all__ = ["Fit", "InputError", "Market", "fit", "paths_at", "read_market", "simulate"]


def __getattr__(name: str) -> Any:
    # Loading numba takes longer than reading most files, so it waits until the model is asked for.
    if name in __all__:
        home = "market" if name in ("Market", "read_market") else "model"
        return getattr(import_module(f"acaf_core.{home}"), name)
    raise AttributeError(f"module 'acaf_core' has no attribute {name!r}")

"""The AcAF model of Ji, Li and Zhang. The names in `__all__` are the stable interface; submodules are internal."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from acaf_core.errors import InputError

if TYPE_CHECKING:
    from acaf_core.model import Fit, fit, paths_at, simulate

__version__ = "0.1.0"
__all__ = ["Fit", "InputError", "fit", "paths_at", "simulate"]


def __getattr__(name: str) -> Any:
    # Loading numba takes longer than reading most files, so it waits until the model is asked for.
    if name in __all__:
        return getattr(import_module("acaf_core.model"), name)
    raise AttributeError(f"module 'acaf_core' has no attribute {name!r}")

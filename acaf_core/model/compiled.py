"""How the kernels are compiled."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def kernel(*, reorder: bool = False) -> Callable[[Callable[..., Any]], Any]:
    """Compile a function that releases the GIL, cached on disk where a folder is writable.

    `reorder` lets sums be regrouped, which vectorises them. Infinities and NaNs keep their meaning either way.
    Kernels are serial on purpose: numba's thread pool gives wrong answers after a fork.
    """
    options: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": {"contract", "reassoc", "nsz"} if reorder else False,
        "no_cfunc_wrapper": True,
    }

    def compile_lazily(function: Callable[..., Any]) -> Any:
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # no writable cache folder
            return numba.njit(**options)(function)

    return compile_lazily


def floats(values: Any) -> Floats:
    """A private contiguous copy. Kernels get no other kind of array, since each kind is compiled afresh."""
    return np.array(values, dtype=np.float64, order="C")

"""How the kernels are compiled, and where they are kept.

numba checks a cached kernel against its own file only, but our kernels embed each other across files. So the whole
cache lives in a folder named after all their sources.
"""

import hashlib
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_PACKAGE = Path(__file__).parents[1]
_COMPILES = re.compile(rb"^\s*(@kernel\(|(import|from) numba)", re.MULTILINE)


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
        return _cached(function, options) or numba.njit(**options)(function)

    return compile_lazily


def floats(values: Any) -> Floats:
    """A private contiguous copy. Kernels get no other kind of array, since each kind is compiled afresh."""
    return np.array(values, dtype=np.float64, order="C")


def kernel_sources() -> list[Path]:
    """The files that hold kernels. A constant that a kernel reads must be set in one of them."""
    return [path for path in sorted(_PACKAGE.rglob("*.py")) if _COMPILES.search(path.read_bytes())]


@cache
def kernel_folder() -> Path | None:
    """The first writable of numba's usual places, cleared of kernels from other sources."""
    sources = [numba.__version__.encode(), *(path.read_bytes() for path in kernel_sources())]
    digest = hashlib.sha256(b"".join(sources)).hexdigest()[:16]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    for place in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), str(_PACKAGE / "__pycache__"), user_cache)):
        folder = Path(place).absolute() / "acaf-kernels" / digest
        with suppress(OSError):
            _copy_shipped(folder)
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            _clear_others(folder)
            return folder
    return None


def _copy_shipped(folder: Path) -> None:
    """Begin with the kernels that an image was built with. numba compiles anew any that are for another processor."""
    shipped = Path(sys.prefix, "share", folder.parent.name, folder.name)
    if shipped.is_dir() and not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        # Another process may get there first.
        with suppress(OSError), tempfile.TemporaryDirectory(dir=folder.parents[1]) as aside:
            shutil.copytree(shipped, Path(aside, folder.name)).rename(folder)


def _clear_others(folder: Path) -> None:
    stale = [path for path in folder.parent.iterdir() if path != folder]
    for name in ("model", "risk"):  # where numba put them when left to itself
        stale.append(folder.parents[1] / f"{name}_{hashlib.sha1(bytes(_PACKAGE / name)).hexdigest()}")
        for path in (_PACKAGE / name / "__pycache__").glob("*.nb[ic]"):
            with suppress(OSError):
                path.unlink()
    for path in stale:
        shutil.rmtree(path, ignore_errors=True)


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    if (folder := kernel_folder()) is None:
        return None
    # numba reads this setting when a function is decorated; other libraries' functions keep their own place.
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # numba was told to look elsewhere, and found no place
        return None
    finally:
        config.CACHE_DIR = usual
    return compiled if Path(compiled.stats.cache_path).is_relative_to(folder) else None

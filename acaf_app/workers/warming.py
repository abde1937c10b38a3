"""Compiling the kernels once, however many processes start together."""

import gc

from filelock import FileLock

from acaf_app.settings import Settings
from acaf_core.workspace import warm_up


def warm_up_in_turn(settings: Settings) -> None:
    """The first process compiles; the others then find the kernels in numba's cache."""
    with FileLock(settings.root / "jobs" / "warming.lock"):
        warm_up()
    gc.freeze()  # what is loaded by now stays for good, and searching it slows every collection and the exit

"""Compiling the kernels once, however many processes start together."""

import gc
import time
from contextlib import suppress

from filelock import FileLock, Timeout

from acaf_app.settings import Settings
from acaf_app.workers.pulse import workers
from acaf_core.model import kernel_folder
from acaf_core.workspace import warm_up

PATIENCE_SECONDS = 300  # with a process that may have frozen while compiling
HEAD_START_SECONDS = 20


def warm_up_in_turn() -> None:
    """The first process compiles. The others wait for it, and then load its kernels side by side."""
    if folder := kernel_folder():
        lock = FileLock(folder / "compiling.lock")
        try:
            with lock.acquire(blocking=False):
                warm_up()
        except Timeout:
            with suppress(Timeout), lock.acquire(timeout=PATIENCE_SECONDS):
                pass
            warm_up()
    else:
        warm_up()
    gc.freeze()  # what is loaded by now stays for good, and searching it slows every collection and the exit


def warm_up_after_workers(settings: Settings) -> None:
    """For the web process, whose pages would crawl while it compiled."""
    deadline = time.monotonic() + HEAD_START_SECONDS
    while not workers(settings.root) and time.monotonic() < deadline:
        time.sleep(0.2)
    warm_up_in_turn()

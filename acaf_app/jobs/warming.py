"""Compiling the kernels once, however many processes start together."""

from filelock import FileLock

from acaf_app.settings import Settings
from acaf_core.workspace import warm_up


def warm_up_in_turn(settings: Settings) -> None:
    """The first process compiles; the others then find the kernels in numba's cache."""
    with FileLock(settings.root / "jobs" / "warming.lock"):
        warm_up()

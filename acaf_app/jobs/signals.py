"""How a running job is told to end early."""

import mmap


class Stop:
    """Set when the worker is shutting down.

    It takes no lock, so a signal handler may set it and a killed process cannot jam it. Forked processes share it.
    """

    def __init__(self) -> None:
        self._flag = mmap.mmap(-1, 1)

    def set(self, *_: object, **__: object) -> None:
        self._flag[0] = 1

    def is_set(self) -> bool:
        return bool(self._flag[0])


class Interrupted(BaseException):
    """Raised through a job's progress callback. Not an Exception, so that no handler inside the job swallows it."""

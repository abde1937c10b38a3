"""How a running job is told to end early."""

from typing import Protocol


class Stop(Protocol):
    """Set when the worker is shutting down."""

    def is_set(self) -> bool: ...


class Interrupted(BaseException):
    """Raised through a job's progress callback. Not an Exception, so that no handler inside the job swallows it."""

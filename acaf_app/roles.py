"""Who may change things. A reader is refused whatever has not been marked as only reading."""

from collections.abc import Callable
from typing import Any, TypeVar

from flask import g, has_request_context

from acaf_core import InputError

Function = TypeVar("Function", bound=Callable[..., Any])


class ReadOnly(InputError):
    def __init__(self) -> None:
        super().__init__("Your access is read-only, so nothing was changed. Ask whoever runs this server for more.")


def may_change() -> bool:
    """Outside a request it is the server itself that acts."""
    return not has_request_context() or not g.get("is_reader")


def check_may_change() -> None:
    if not may_change():
        raise ReadOnly


def only_reads(function: Function) -> Function:
    """Open a callback, or a route that is not a GET, to readers. Put it below the decorator that registers it."""
    function.only_reads = True  # type: ignore[attr-defined]
    return function


def is_open_to_readers(function: object) -> bool:
    return getattr(function, "only_reads", False)

"""What a button may ask for. A misspelt name or argument fails when the page is built, not after a click."""

from collections.abc import Callable
from inspect import signature
from typing import Any

from acaf_app.jobs.kinds import KINDS

ACTIONS: dict[str, Callable[..., None]] = {}  # filled by acaf_app.shell.actions, which lies above the sections


def action_request(action: str, arguments: dict[str, Any]) -> dict[str, Any]:
    if ACTIONS:  # a section drawn without the application has no button that can be clicked
        _check("action", action, ACTIONS.get(action), arguments)
    return {"action": action, "arguments": arguments}


def job_request(kind: str, subject: str, arguments: dict[str, Any]) -> dict[str, Any]:
    _check("job", kind, KINDS[kind].run if kind in KINDS else None, arguments)
    return {"job": kind, "subject": subject, "arguments": arguments}


def _check(what: str, name: str, function: Callable[..., Any] | None, arguments: dict[str, Any]) -> None:
    if function is None:
        raise LookupError(f"A button asks for the {what} {name!r}, and there is none.")
    try:
        signature(function).bind_partial(**arguments)  # the form around the button may give the rest
    except TypeError as error:
        raise TypeError(f"A button cannot call the {what} {name!r}: {error}.") from None

"""What a callback can do to the page around it."""

from typing import Any

from dash import set_props
from dash.development.base_component import Component

from acaf_app.refusals import explain
from acaf_core.workspace import new_id


def notify(message: str, *, failed: bool = False, undo: Component | None = None) -> None:
    notice = {
        "action": "show",
        "id": new_id(),
        "message": message if undo is None else [message, undo],
        "color": "red" if failed else "teal",
        "autoClose": 15_000 if failed or undo is not None else 4_000 + 40 * len(message),
        "withBorder": True,
        "closeButtonProps": {"aria-label": "Dismiss"},
    }
    set_props("notices", {"sendNotifications": [notice]})


def clear_notices() -> None:
    set_props("notices", {"clean": True})


def report_error(error: Exception) -> None:
    notify(explain(error)[1], failed=True)


def redraw() -> None:
    set_props("page-version", {"data": new_id()})


def start_job(kind: str, subject: str, **arguments: Any) -> None:
    """As a job button does."""
    set_props("job-request", {"data": {"job": kind, "subject": subject, "arguments": arguments, "nonce": new_id()}})


def go_to(href: str, *, replace: bool = False) -> None:
    set_props("destination", {"data": {"href": href, "replace": replace, "nonce": new_id()}})


def open_dialog(title: str, content: Component) -> None:
    set_props("dialog", {"title": title, "children": content, "opened": True})


def close_dialog() -> None:
    set_props("dialog", {"opened": False})

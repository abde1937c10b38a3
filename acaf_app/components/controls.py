"""Buttons and forms. A button says in a data attribute what it asks for, and assets/requests.js sends that."""

import json
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from acaf_app.components.attributes import attributes
from acaf_app.components.requests import action_request, job_request
from acaf_app.roles import may_change
from acaf_app.services import workspace
from acaf_core.workspace import LONGEST_REASON, new_id

LOOKS = {
    "primary": "button primary",
    "plain": "button",
    "small": "button small",
    "quiet": "button small quiet",
}


def _button(label: str, look: str, hint: str | None, request: dict[str, Any]) -> Component:
    if not may_change():
        return html.Span(hidden=True)
    named = attributes(aria_label=f"{label}: {hint}") if hint else {}
    return html.Button(label, className=LOOKS[look], **attributes(data_request=json.dumps(request)), **named)


def job_button(label: str, kind: str, subject: str, *, look: str = "primary", **arguments: Any) -> Component:
    """Starts a background job with these arguments and the fields of the form around it."""
    return _button(label, look, None, job_request(kind, subject, arguments))


def action_button(
    label: str, action: str, *, look: str = "plain", hint: str | None = None, **arguments: Any
) -> Component:
    """Calls the function of this name in `acaf_app.shell.actions`, likewise."""
    return _button(label, look, hint, action_request(action, arguments))


def link_button(label: str, href: str, look: str = "plain") -> Component:
    return dcc.Link(label, href=href, className=LOOKS[look])


def form(*children: Any, className: str = "stack") -> Component:
    fields = html.Div(list(children), className=className, **attributes(data_form=""))
    return fields if may_change() else html.Fieldset(fields, disabled=True, className="read-only")


def field(name: str, control: Any) -> Component:
    """Send the control's value as the argument `name`; "a.b" puts it under "b" in the argument "a"."""
    control.id = getattr(control, "id", None) or f"field-{new_id()}"  # a new id makes a redraw reset it
    return html.Div(control, **attributes(data_field=name))


def choice(name: str, label: str, choices: dict[str, str], value: str | None, **props: Any) -> Component:
    data: Any = [{"value": key, "label": text} for key, text in choices.items()]
    return field(name, dmc.Select(label=label, data=data, value=value, **({"allowDeselect": False} | props)))


def number(name: str, label: str, value: float | None, **props: Any) -> Component:
    return field(name, dmc.NumberInput(label=label, value=value, hideControls=True, **props))


def text(name: str, label: str, value: str = "", **props: Any) -> Component:
    return field(name, dmc.TextInput(label=label, value=value, **props))


def reason_field(value: str = "", **props: Any) -> Component:
    props |= {"placeholder": "For the history; optional", "inputProps": {"maxLength": LONGEST_REASON}}
    return text("reason", "Reason", value, **props)


def switch(name: str, label: str, checked: bool, **props: Any) -> Component:
    return field(name, dmc.Checkbox(label=label, checked=checked, **props))


def drop_zone(target: str, title: str, detail: str, most_bytes: int) -> Component:
    """Files dropped on the page, or chosen here, stream to `target`; see assets/upload.js."""
    zone = html.Button(
        [html.Span(className="icon upload"), html.Strong(title), html.Span(detail, className="muted")],
        className="drop-zone",
        **attributes(data_upload=target, data_most_bytes=most_bytes),
    )
    meter = html.Div(
        [
            html.Div(
                [html.Span(id="upload-status"), html.Button("Cancel", id="upload-cancel", className=LOOKS["quiet"])],
                className="row spread",
            ),
            dmc.Progress(id="upload-progress", value=0, **attributes(aria_label="Upload progress")),
        ],
        id="upload-meter",
        hidden=True,
    )
    problem = html.Div(id="upload-problem", className="notice bad", role="alert", hidden=True)
    return html.Div([zone, meter, problem], className="stack tight grow")


def upload_zone(target: str, title: str) -> Component:
    if not may_change():
        return html.P("Your access is read-only, so you cannot bring in data.", className="muted grow")
    limit = workspace().limits.upload_bytes
    detail = f"CSV, text, Excel, JSON or Parquet; zipped or not; one file or many; up to {limit / 2**20:,.0f} MB"
    return drop_zone(target, title, detail, limit)

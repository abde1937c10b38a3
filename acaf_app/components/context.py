"""A chart's controls for the user's events and outside series, and the dialogs that they open."""

from collections.abc import Callable
from urllib.parse import urlsplit

from dash import dcc, html
from dash.development.base_component import Component

from acaf_app.components.attributes import attributes
from acaf_app.components.blocks import columns, muted, stack, table
from acaf_app.components.controls import action_button, form, text, upload_zone
from acaf_app.locations import url
from acaf_app.services import workspace
from acaf_app.text.formats import day
from acaf_core.workspace import overlays, own_events


def events_button() -> Component:
    return action_button("Your events", "show_events", look="small")


def events_form() -> Component:
    listed = own_events(workspace()).iloc[::-1]
    rows = [
        [
            html.Span(day(date), className="nowrap"),
            name,
            action_button("Remove", "remove_event", look="quiet", hint=name, date=date.date().isoformat(), name=name),
        ]
        for date, name in zip(listed["date"], listed["name"], strict=True)
    ]
    entry = columns(
        text("date", "Date", placeholder="YYYY-MM-DD", **attributes(data_autofocus=True)),
        text("name", "What happened"),
        layout="wide-right",
    )
    return stack(
        muted("Each is marked on every chart that covers its date, in all analyses and for everyone."),
        form(entry, action_button("Add the event", "add_event", look="primary")),
        table(["Date", "Event", ""], rows, "llr", label="Your events", tall=True) if rows else None,
    )


def overlay_menu(href_of: Callable[[str], str], current: str = "") -> Component:
    """`href_of` gives this page's address with the outside series of that id, or with none for an empty id."""
    names = {overlay.id: overlay.name for overlay in overlays(workspace())}
    query = urlsplit(href_of("")).query
    if not names:
        return action_button("Overlay a series", "show_overlays", look="small", query=query)
    links = [
        dcc.Link(("✓ " if key == current else "") + name, href=href_of(key), className="button")
        for key, name in ({"": "None"} | names).items()
    ]
    title = html.Summary(f"Overlay: {names[current]}" if current in names else "Overlay", className="button small")
    more = action_button("Add or remove…", "show_overlays", query=query)
    return html.Details([title, html.Div([*links, more])], className="menu")


def overlays_form(query: str) -> Component:
    """`query` is that of the page to come back to, with the new series on show."""
    rows = [
        [
            one.name,
            f"{day(one.values.index[0])} to {day(one.values.index[-1])}",
            action_button("Remove", "remove_overlay", look="quiet", hint=one.name, overlay=one.id, query=query),
        ]
        for one in overlays(workspace())
    ]
    return stack(
        muted(
            "A file with a date column and a value column, such as the VIX or a credit spread. It is drawn beside the "
            "model, and changes no figure. It takes the file's name; send a file of the same name to add newer days."
        ),
        upload_zone(f"{url('uploads', 'overlay')}?{query}", "Drop the file here, or choose it"),
        table(["Series", "Span", ""], rows, "llr", label="Outside series", tall=True) if rows else None,
    )

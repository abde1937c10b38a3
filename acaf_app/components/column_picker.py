"""A table's first rows, with a choice over each column of what it holds."""

from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from acaf_app.components.attributes import attributes
from acaf_app.components.blocks import card, muted, row, small_print
from acaf_app.components.controls import action_button, field, form
from acaf_app.text.formats import counted
from acaf_core import InputError
from acaf_core.data import COLUMN_OPTIONS, UNHEADED

USES = {"": "Not used", "date": "Date", "time": "Time", "ticker": "Ticker", "price": "Price"}
HOW = (
    "Choose the date and the price, and the ticker if a column names it. Where each column is a series, mark them all."
)


def picker_card(first_rows: dict[str, Any], job: str, subject: str, arguments: dict[str, Any]) -> Component:
    return card("Point at the columns", column_picker(first_rows, job, subject, arguments))


def column_picker(first_rows: dict[str, Any], job: str, subject: str, arguments: dict[str, Any]) -> Component:
    """Its button runs the job again with these `arguments`, and the columns as chosen."""
    headings, hidden = first_rows["fingerprint"], first_rows["width"] - len(first_rows["headings"])
    options = {name: value for name, value in (arguments.get("options") or {}).items() if name not in COLUMN_OPTIONS}
    known = ",".join(filter(None, (f"headings={headings}", first_rows["beyond"])))
    again = arguments | {"options": options | {"columns": known}}
    read = action_button("Read these columns", "point", look="primary", job=job, subject=subject, arguments=again)
    unaided = arguments | {"options": options | {"columns": f"headings={headings}"}}
    forget = action_button("Forget my choice", "forget_columns", job=job, subject=subject, arguments=unaided)
    scope = (
        "later additions like this" if headings.startswith(UNHEADED) else "files with these headings, in updates too"
    )
    more = f" {counted(hidden, 'further column')} stay as they were read." if hidden else ""
    return form(
        muted([HOW, " The first rows of ", html.Strong(first_rows["file"]), f":{more}"]),
        _first_rows(first_rows),
        row(read, forget if first_rows["is_pointed"] else None, small_print(f"Your choice is remembered for {scope}.")),
        className="stack picker",
    )


def _first_rows(first_rows: dict[str, Any]) -> Component:
    names = [heading or f"Column {number}" for number, heading in enumerate(first_rows["headings"], 1)]
    data: Any = [{"value": use, "label": label} for use, label in USES.items()]
    head = [
        html.Th(
            [
                field(
                    f"uses.{number}",
                    dmc.Select(
                        data=data,
                        value=use,
                        placeholder=USES[""],
                        allowDeselect=False,
                        size="xs",
                        **attributes(aria_label=f"Use of {name}"),
                    ),
                ),
                html.Div(name, className="heading"),
            ],
            scope="col",
        )
        for number, (name, use) in enumerate(zip(names, first_rows["uses"], strict=True), 1)
    ]
    body = [html.Tr([html.Td(cell) for cell in cells]) for cells in first_rows["rows"]]
    return html.Div(
        html.Table([html.Thead(html.Tr(head)), html.Tbody(body)]),
        className="table",
        role="group",
        tabIndex=0,
        **attributes(aria_label="First rows"),
    )


def with_pointed(arguments: dict[str, Any], uses: dict[str, str]) -> dict[str, Any]:
    """The arguments that the picker's button carries, with the choices made in it."""
    chosen = [*uses.values()]
    if "price" not in chosen:
        raise InputError("Mark the column that holds the price.")
    for use in ("date", "time", "ticker"):
        if chosen.count(use) > 1:
            raise InputError(f"Mark only one column as the {use}.")
    known = arguments["options"]["columns"]
    parts = [part for part in known.split(",") if part.startswith("price=") or part.partition("=")[0] not in chosen]
    parts += [f"{use}={number}" for number, use in uses.items() if use]
    parts += [] if any(part.startswith("ticker=") for part in parts) else ["ticker=none"]
    return arguments | {"options": arguments["options"] | {"columns": ",".join(parts)}}

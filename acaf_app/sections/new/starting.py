"""The three ways to begin: upload, Yahoo and the examples."""

from datetime import UTC, datetime
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, html, no_update
from dash.development.base_component import Component

from acaf_app.components.blocks import badge, card, columns, muted, notice, row, stack
from acaf_app.components.controls import action_button, choice, field, form, text, upload_zone
from acaf_app.locations import url
from acaf_app.roles import only_reads
from acaf_core.data import yahoo
from acaf_core.workspace import EXAMPLES, MARKET

DEFAULT_YEARS = 15


def ways_to_start() -> Component:
    return stack(_first_example(), columns(_upload_card(), _yahoo_card()), _paper_examples())


def _upload_card() -> Component:
    lead = "Daily prices of several stocks, intraday prices of one or more, returns, or ready maxima."
    return card("Upload your files", upload_zone(url("uploads"), "Drop files here, or choose them"), lead=lead)


def _yahoo_card() -> Component:
    lead = "Adjusted closing prices, which can then be refreshed each day."
    return card("Download from Yahoo", yahoo_form({"start": _default_start("1d")}), lead=lead)


def yahoo_form(request: dict[str, Any], replaces: str | None = None) -> Component:
    """`replaces` is a draft that this download takes the place of."""
    lists: Any = [{"value": ready.key, "label": ready.label} for ready in yahoo.TICKER_LISTS]
    return form(
        dmc.Select(
            id="yahoo-list", label="Start from a ready list", data=lists, placeholder="Optional", allowDeselect=False
        ),
        field(
            "tickers",
            dmc.Textarea(
                id="yahoo-tickers",
                label="Tickers",
                placeholder="AAPL, MSFT, JPM, BRK-B",
                value=", ".join(request.get("tickers", ())),
                autosize=True,
                minRows=2,
                maxRows=5,
            ),
        ),
        columns(
            text("start", "From", request["start"] or "", id="yahoo-start", placeholder="YYYY-MM-DD"),
            text("end", "To", request.get("end") or "", placeholder="Today"),
            choice(
                "interval",
                "Prices",
                {key: one.label for key, one in yahoo.INTERVALS.items()},
                request.get("interval", "1d"),
                id="yahoo-interval",
            ),
        ),
        html.Div(id="yahoo-note", className="muted small", hidden=True),
        html.Div(id="yahoo-caution", hidden=True),
        action_button("Download", "download", look="primary", replaces=replaces),
        className="stack tight",
    )


def _default_start(interval: str) -> str:
    return f"{datetime.now(UTC).year - DEFAULT_YEARS}-01-01" if interval == "1d" else ""


def _first_example() -> Component:
    example = EXAMPLES[MARKET]
    words = html.Div([row(html.H2(example.title), badge("Simulated", "info")), muted(example.about)])
    opening = action_button("Open example", "example", look="primary", hint=example.title, preset=MARKET)
    return html.Section([words, opening], className="card first-example")


def _paper_examples() -> Component:
    examples = [
        html.Div(
            [
                row(html.H3(example.title), badge("Simulated", "info")),
                muted(example.about),
                action_button("Open example", "example", hint=example.title, preset=key),
            ],
            className="example",
        )
        for key, example in EXAMPLES.items()
        if key != MARKET
    ]
    return card(
        "Examples from the paper",
        columns(*examples),
        lead="Simulated from the three fits in the paper. They are not market data, and have no names.",
    )


@callback(
    Output("yahoo-tickers", "value"),
    Output("yahoo-note", "children"),
    Output("yahoo-note", "hidden"),
    Input("yahoo-list", "value"),
    prevent_initial_call=True,
)
@only_reads
def fill_from_list(key: str | None) -> Any:
    ready = next((ready for ready in yahoo.TICKER_LISTS if ready.key == key), None)
    return (", ".join(ready.tickers), f"As of {ready.as_of}. {ready.note}", False) if ready else no_update


@callback(
    Output("yahoo-caution", "children"),
    Output("yahoo-caution", "hidden"),
    Output("yahoo-start", "value"),
    Input("yahoo-interval", "value"),
    State("yahoo-start", "value"),
    prevent_initial_call=True,
)
@only_reads
def caution_about(interval: str, start: str) -> tuple[Component | None, bool, str]:
    caution = yahoo.YahooRequest(("A", "B"), interval=interval).caution()  # whatever the tickers
    is_typed = start not in map(_default_start, yahoo.INTERVALS)
    return (
        notice("warn", "", caution) if caution else None,
        not caution,
        start if is_typed else _default_start(interval),
    )

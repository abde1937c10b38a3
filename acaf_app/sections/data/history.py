"""Who changed what, when and why, and each forecast as it was first issued."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from dash import html
from dash.development.base_component import Component

from acaf_app.components.blocks import badge, card, folded, small_print, table
from acaf_app.components.series import terms_of
from acaf_app.locations import url
from acaf_app.text.formats import NOTHING, counted, day, moment
from acaf_core.workspace import Analysis, Change, forecast_record

ON_PAGE = 40
UPDATES_IN_REPORT = 20
ROUTINE = ("update", "alert")


def history_card(analysis: Analysis) -> Component:
    changes = analysis.manifest.changes
    shown = changes[-ON_PAGE:]
    lead = f"The latest {len(shown)} of {len(changes):,} changes." if len(changes) > len(shown) else None
    every = html.A("Download all", href=url("downloads", analysis.id, "history.csv"), className="button small")
    body = _changes_table(shown), _issued(analysis)
    return html.Div(card("History", *body, lead=lead or "Every change, the latest first.", aside=every), id="history")


def history_in_report(analysis: Analysis) -> Component:
    """Every decision, however old. Years of daily updates would bury them."""
    changes = list(analysis.manifest.changes)
    routine = [place for place, change in enumerate(changes) if change.kind in ROUTINE and not change.why]
    left_out = set(routine[:-UPDATES_IN_REPORT])
    shown = [change for place, change in enumerate(changes) if place not in left_out]
    lead = f"{len(left_out):,} earlier routine updates are left out here; history.csv has them." if left_out else None
    return card("History", _changes_table(shown), lead=lead)


def _changes_table(changes: Sequence[Change]) -> Component:
    rows = [
        [
            html.Span(moment(change.when), className="nowrap"),
            html.Span(change.who, className="author"),
            badge(change.kind.capitalize()),
            html.Div(change.what, className="words"),
            html.Div(change.why, className="words") if change.why else NOTHING,
        ]
        for change in reversed(changes)
    ]
    return table(["When", "Who", "Kind", "What", "Why"], rows, "lllll", label="History", tall=True)


def _issued(analysis: Analysis) -> Component | None:
    record, terms = forecast_record(analysis), terms_of(analysis)
    if record.empty:
        return None

    def cells(one: Any) -> list[Any]:
        first, today = terms.value(one.var99), terms.value(one.var99_now)
        broke = badge("Broke it", "warn") if one.q > one.var99 else None
        return [
            day(one.date) if pd.notna(one.q) else terms.next_period.capitalize(),
            html.Span(moment(one.issued), className="nowrap"),
            first,
            "The same" if today == first else today,
            [broke, " ", terms.value(one.q)],
        ]

    rows = map(cells, record.iloc[::-1].head(ON_PAGE).itertuples())
    headings = ["For", "Issued", "99% level as issued", "As worked out now", terms.worst.capitalize()]
    return folded(
        f"{counted(len(record), 'forecast')} as first issued",
        table(headings, rows, "llrrr", label="Forecasts as first issued", tall=True),
        small_print(
            "Late prices, corrections and refits work past forecasts out again. What was issued never changes."
        ),
    )

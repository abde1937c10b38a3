"""The watch list, and how it has fared."""

import pandas as pd
from dash import html
from dash.development.base_component import Component

from acaf_app.components.attributes import attributes
from acaf_app.components.blocks import card, muted, small_print, table
from acaf_app.components.series import terms_of
from acaf_app.sections.guide import explained
from acaf_app.text.formats import day, percent, share
from acaf_core.risk import PanelSignals, Watched, watch_record
from acaf_core.workspace import Constituents

RECENT_DAYS = 250


def watch_card(view: Constituents) -> Component | None:
    analysis, terms = view.analysis, terms_of(view.analysis)
    listed = analysis.summary.outlook.watch
    if not (listed and analysis.signals):
        return None
    whose = f"of having the {terms.worst} on the {terms.period} after {day(analysis.q.index[-1])}"
    return card(
        "Watch list",
        html.Ol(
            [_entry(one, view.names["group"].get(one.ticker), listed[0].chance) for one in listed], className="watch"
        ),
        *_record(analysis.signals, analysis.q.index, len(view.tickers), terms.period),
        lead=["Each name's ", explained("chance", "watch-list"), f" {whose}."],
    )


def _entry(one: Watched, group: str | None, highest: float) -> Component:
    name = html.Button(one.ticker, className="name", **attributes(data_name=one.ticker))
    bar = html.Span(className="chance-bar", style={"width": f"{one.chance / highest:.0%}"})
    who = html.Span([name, html.Span(group, className="muted small") if pd.notna(group) else None], className="who")
    return html.Li([who, bar, html.Strong(share(one.chance))])


def _record(signals: PanelSignals, days: pd.Index, names: int, period: str) -> list[Component]:
    whole = watch_record(signals)
    if whole is None:
        return [muted("It has no track record yet.")]
    if whole.at_random > 0.99:
        return [muted(f"With only {names} names the list always holds the worst, so there is no record to keep.")]
    records = {f"All {whole.days:,}": whole}
    if whole.days > 2 * RECENT_DAYS and (recent := watch_record(signals, since=days[-RECENT_DAYS])):
        records = {f"Last {recent.days}": recent} | records
    rows = [
        [span, html.Strong(percent(one.hit_rate)), *map(percent, (one.claimed, one.recent_losers, one.at_random))]
        for span, one in records.items()
    ]
    headings = [f"{period.capitalize()}s", "This list", "It claimed", "Recent losers", "Any five"]
    return [
        html.H3("How often the five held the worst name"),
        table(headings, rows, "lrrrr", label="The watch list's track record"),
        small_print("Each list was made the evening before. Recent losers: the five that had most often been worst."),
    ]

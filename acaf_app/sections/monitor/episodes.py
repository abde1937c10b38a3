"""The short table of exopathic episodes: when, around what event, who fell most and how far."""

from typing import Any

import pandas as pd
from dash import html
from dash.development.base_component import Component

from acaf_app.components.blocks import badge, card, folded, muted, table
from acaf_app.components.series import terms_of
from acaf_app.figures.theme import positions
from acaf_app.sections.monitor.chart import zoom_button
from acaf_app.sections.monitor.view import View
from acaf_app.text.formats import NOTHING, counted, date_range
from acaf_core.model import MODELS
from acaf_core.risk import episodes

TITLE = "Exopathic episodes"
SHOWN, MOST_LISTED = 6, 30
MOST_EVENTS = 2
EVENT_LEAD = pd.Timedelta(days=21)  # the tail indices take some bad days to cross


def episodes_card(view: View) -> Component | None:
    analysis, terms = view.analysis, terms_of(view.analysis)
    if not MODELS[analysis.fit.model].splits_risk:
        return None
    found = episodes(analysis.paths, analysis.maxima["ticker"])
    if found.empty:
        return card(TITLE, muted("None: exopathic risk has never dominated in this series."))
    ranked = found.sort_values(["ongoing", "length"], ascending=False, kind="stable")
    first, rest = ranked.iloc[:SHOWN], ranked.iloc[SHOWN:MOST_LISTED]
    lead = f"{counted(len(found), 'episode')}, {terms.periods(int(found['length'].sum()))} in all."
    lead += f" These are the {SHOWN} longest." if len(rest) else ""
    lead += "" if view.is_report else " Choose one to zoom the chart."
    shorter = f"The next {len(rest)}" if len(found) > MOST_LISTED else f"The other {len(rest)}"
    more = folded(shorter, _listing(view, rest, "Shorter episodes")) if len(rest) and not view.is_report else None
    return card(TITLE, _listing(view, first, TITLE), more, lead=lead)


def _listing(view: View, some: pd.DataFrame, label: str) -> Component:
    terms, listed = terms_of(view.analysis), list(some.sort_index(ascending=False).itertuples())
    columns = {
        "Dates": ("l", [_dates(view, one) for one in listed]),
        "Length": ("r", [terms.periods(one.length) for one in listed]),
        "Event at the time": ("l", [_events(view, one) for one in listed]),
        "Worst name": ("l", [one.worst_source for one in listed]),
        terms.worst.capitalize(): ("r", [terms.value(one.worst_loss) for one in listed]),
    }
    if view.events.empty:
        del columns["Event at the time"]
    if view.analysis.maxima["ticker"].nunique() < 2:
        del columns["Worst name"]
    sides, cells = zip(*columns.values(), strict=True)
    return html.Div(table(list(columns), zip(*cells, strict=True), "".join(sides), label=label), className="episodes")


def _dates(view: View, episode: Any) -> list[Any]:
    words, (start, end) = date_range(episode.start, episode.end), positions(pd.Index([episode.start, episode.end]))
    dates = words if view.is_report else zoom_button(words, "button small quiet", **{"from": start, "to": end})
    return [dates, " ", badge("ongoing", "exopathic")] if episode.ongoing else [dates]


def _events(view: View, episode: Any) -> Any:
    if view.events.empty:
        return NOTHING
    near = view.events[view.events["date"].between(episode.start - EVENT_LEAD, episode.end)]
    names = near.sort_values("own", ascending=False, kind="stable")["name"].iloc[:MOST_EVENTS]
    return "; ".join(names) or html.Span(NOTHING, className="muted")

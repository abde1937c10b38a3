"""What is compared, and over which days. All of it lives in the page's address."""

from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component

from acaf_app.components.attributes import attributes
from acaf_app.components.blocks import notice, row, status_badge
from acaf_app.locations import analysis_url, url
from acaf_app.services import workspace
from acaf_app.text.formats import day
from acaf_core import InputError
from acaf_core.workspace import MOST_COMPARED, Analysis, comparable, rank_analyses

SUGGESTED = 4
NONE = "none"  # an empty value would be dropped from the address, and the suggestion would come back
YEARS = {"1Y": 1, "5Y": 5}
SHARED, ALL = "Shared", "All"
Span = tuple[pd.Timestamp, pd.Timestamp]


@dataclass(frozen=True)
class Selection:
    analyses: str = ""  # ids, with commas between
    overlay: str = ""
    span: str = ""  # one of `YEARS`, `SHARED`, or two dates with ".." between; empty for all

    @property
    def ids(self) -> list[str]:
        return [one for one in dict.fromkeys(self.analyses.split(",")) if one not in ("", NONE)]

    def of(self, ids: list[str]) -> "Selection":
        return replace(self, analyses=",".join(ids) or NONE)

    def href(self, **changes: str) -> str:
        query = {name: value for name, value in (asdict(self) | changes).items() if value}
        return url("compare", **query).replace("%2C", ",")

    def days(self, analyses: list[Analysis]) -> Span:
        """A span that cannot be read, or holds no days, gives them all."""
        firsts, lasts = ([one.paths.index[end] for one in analyses] for end in (0, -1))
        first, last = min(firsts), max(lasts)
        start, end = first, last
        if self.span == SHARED:
            start, end = max(firsts), min(lasts)
        elif self.span in YEARS:
            start = last - pd.DateOffset(years=YEARS[self.span])
        else:
            with suppress(ValueError):
                start, end = pd.to_datetime(self.span.split(".."), format="%Y-%m-%d")
        start, end = max(start, first), min(end, last)
        return (start, end) if start < end else (first, last)


def suggested() -> list[str]:
    """The dated analyses that most need a look."""
    ranked, _ = rank_analyses(workspace())
    return [one.id for one, _ in ranked if isinstance(one.summary.outlook.as_of, str)][:SUGGESTED]


def open_chosen(selection: Selection) -> tuple[list[Analysis], list[Component]]:
    """Those that can be compared, and a notice for each that cannot: one deleted analysis must not spoil a link."""
    analyses, notices = [], []
    for analysis_id in selection.ids[:MOST_COMPARED]:
        try:
            analyses.append(comparable(workspace(), analysis_id))
        except InputError as error:
            notices.append(notice("warn", "One of the chosen is left out.", str(error)))
    if len(selection.ids) > MOST_COMPARED:
        notices.append(notice("warn", "", f"Only the first {MOST_COMPARED} analyses are compared."))
    return analyses, notices


def picker(selection: Selection, analyses: list[Analysis]) -> Component:
    ids = [one.id for one in analyses]
    others = sorted(
        (one for one in workspace().readable() if one.id not in ids and one.manifest.spacing != "undated"),
        key=lambda one: one.manifest.name.casefold(),
    )
    adding = dmc.Select(
        id="compare-add",
        data=[{"value": selection.of([*ids, one.id]).href(), "label": one.manifest.name} for one in others],
        value=None,
        placeholder="Add an analysis",
        nothingFoundMessage="No analysis has that in its name.",
        searchable=True,
        limit=50,
        w=240,
        **attributes(aria_label="Add an analysis"),
    )
    chips = [_chip(one, selection.of([other for other in ids if other != one.id]).href()) for one in analyses]
    address = dcc.Store(id="compare-address", data=selection.href())
    return row(*chips, adding if others and len(ids) < MOST_COMPARED else None, address)


def _chip(analysis: Analysis, without: str) -> Component:
    name, outlook = analysis.manifest.name, analysis.summary.outlook
    remove: list[Any] = ["×", html.Span(f" Remove {name}", className="unseen")]
    parts = [
        dcc.Link(name, href=analysis_url(analysis.id), className="name"),
        status_badge(outlook.status),
        html.Span(day(outlook.as_of), className="muted small nowrap"),
        dcc.Link(remove, href=without, className="remove"),
    ]
    return html.Div(parts, className="chip")


def span_links(selection: Selection, analyses: list[Analysis]) -> Component:
    whole = replace(selection, span="").days(analyses)
    useful = [name for name in (*YEARS, SHARED) if replace(selection, span=name).days(analyses) != whole]
    links = [
        dcc.Link(
            name or ALL,
            href=selection.href(span=name),
            className="button small" + " current" * (name == selection.span),
        )
        for name in (*useful, "")
    ]
    return html.Nav(links, className="segments", **attributes(aria_label="Span"))

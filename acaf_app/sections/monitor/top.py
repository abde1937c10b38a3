"""The top of the monitor: the briefing, and the way to any earlier day's."""

from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component

from acaf_app.components.attributes import attributes
from acaf_app.components.blocks import notice, row, status_badge
from acaf_app.components.controls import link_button
from acaf_app.components.series import terms_of
from acaf_app.locations import analysis_url, url
from acaf_app.sections.guide import explained
from acaf_app.sections.monitor.briefing import Briefing, Caveat, Fact, Key, briefing
from acaf_app.sections.monitor.view import View
from acaf_app.text.formats import day
from acaf_core.model import FEWEST_DAYS
from acaf_core.risk import as_day


def briefing_card(view: View) -> Component:
    brief = briefing(view.analysis)
    words = [
        html.Strong(str(part)) if isinstance(part, Key) else part
        for sentence in brief.sentences
        for part in (*filter(None, sentence), " ")
    ]
    title = row(status_badge(brief.status), html.H2(f"As of {day(brief.as_of)}"), className="grow")
    head = row(title, None if view.is_report else _controls(view, brief), className="spread")
    caveats = [part for one in brief.caveats for part in _caveat(view, one)]
    return html.Section(
        [
            head,
            html.P(words, className="headline"),
            html.Div([_tile(fact) for fact in brief.facts], className="tiles"),
            html.P([*caveats, brief.scope], className="caveats muted small"),
        ],
        className=f"card briefing {brief.status or ''}",
    )


def _tile(fact: Fact) -> Component:
    label = html.Div(explained(fact.label, fact.anchor), className="label")
    lines = [label, html.Div(fact.value, className="value"), html.Div(fact.detail, className="muted")]
    return html.Div(lines, className="tile")


def _caveat(view: View, caveat: Caveat) -> list[Any]:
    href = analysis_url(view.analysis.id, "data") + (f"#{caveat.anchor}" if caveat.anchor else "")
    link = (
        [dcc.Link(caveat.action, href=href, className="follow-up"), " "] if caveat.action and not view.is_report else []
    )
    return [html.Span(caveat.text, className="caveat"), " ", *link]


def _controls(view: View, brief: Briefing) -> Component:
    days, place = view.whole.q.index, len(view.analysis.q) - 1
    earliest, period = min(FEWEST_DAYS, len(days)) - 1, terms_of(view.analysis).period

    def step(sign: str, meaning: str, to: int) -> Component:
        label = [html.Span(sign, **attributes(aria_hidden="true")), html.Span(meaning, className="unseen")]
        if not earliest <= to < len(days):
            return html.Button(label, className="button small step", disabled=True)
        href = view.href(as_of=str(as_day(days[to])) if to < len(days) - 1 else None)
        return dcc.Link(label, href=href, className="button small step", title=meaning)

    kind = "date" if isinstance(days, pd.DatetimeIndex) else "number"
    limits = {"type": kind, "min": as_day(days[earliest]), "max": as_day(days[-1]), "aria-label": "Show as of"}
    picker = dmc.TextInput(id="as-of", value=str(brief.as_of), size="xs", inputProps=limits, className="as-of")
    copy = html.Button(
        "Copy text",
        className="button small",
        title="Copy the briefing, for an email",
        **attributes(data_copy=brief.letter),
    )
    return row(step("‹", f"The {period} before", place - 1), picker, step("›", f"The {period} after", place + 1), copy)


def past_notice(view: View) -> Component | None:
    if (past := view.past) is None:
        return None
    last_fitted, terms = day(past.fit.paths.index[-1]), terms_of(past)
    if not past.is_hindsight:
        basis = f"The parameters are from that time too: fitted to the {terms.periods(past.fit.n)} up to {last_fitted}."
    else:
        basis = f"The parameters are from hindsight: fitted to data up to {last_fitted}"
        basis += "." if past.can_refit else f", since {terms.periods(past.rows)} are too few for a fit of their own."
    other = ("Use that day's parameters", None) if past.is_hindsight else ("Use hindsight", "hindsight")
    report = url("downloads", past.id, "report.html", **view.query)
    return notice(
        "info",
        f"As of the close of {day(past.q.index[-1])}, with no later prices.",
        basis,
        link_button(other[0], view.href(parameters=other[1]), "small") if past.can_refit else None,
        html.A("Its report", href=report, className="button small", download=""),
        link_button("Back to the latest", view.href(as_of=None, parameters=None), "small"),
    )

"""The cards that look ahead: who is next, the longer spans, the plain model's figures and what-if."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from acaf_app.components.attributes import attributes
from acaf_app.components.blocks import card, muted, stack, table
from acaf_app.components.controls import link_button
from acaf_app.components.series import terms_of
from acaf_app.locations import analysis_url
from acaf_app.sections.guide import explained
from acaf_app.sections.monitor.view import View
from acaf_app.text.formats import share
from acaf_core.risk import what_if
from acaf_core.workspace import Analysis

FORECASTS = {"var95": "95% forecast", "es95": "95% shortfall", "var99": "99% forecast", "es99": "99% shortfall"}


def watch_card(view: View) -> Component | None:
    analysis, terms = view.analysis, terms_of(view.analysis)
    if not (watched := analysis.summary.outlook.watch):
        return None
    rows = [[html.Strong(one.ticker), share(one.chance)] for one in watched]
    return card(
        "Who is next",
        table(["Name", "Chance"], rows, "lr", label="Who is next"),
        lead=f"The likeliest to have the {terms.next_period}'s {terms.worst}.",
        aside=None if view.past else link_button("All names", analysis_url(analysis.id, "names"), "small"),
    )


def horizon_card(view: View) -> Component:
    summary, terms = view.analysis.summary, terms_of(view.analysis)
    rows = [(f"Next {terms.period}", summary.outlook.var95.value, summary.outlook.var99.value)]
    rows += [(f"Next {terms.periods(one.days)}", one.var95, one.var99) for one in summary.horizons]
    cells = [[span, *map(terms.value, values)] for span, *values in rows]
    largest = dcc.Link("few largest past values", href=analysis_url(view.analysis.id, "data"))
    lead = [
        f"The {terms.worst} of any one {terms.period}, not a sum. The longer spans are rough: they hang on the ",
        largest,
        ".",
    ]
    shown = table(["Within", "95% forecast", "99% forecast"], cells, "lrr", label="Further ahead")
    return card("Further ahead", shown, lead=lead)


def plain_card(view: View) -> Component:
    outlook, terms = view.analysis.summary.outlook, terms_of(view.analysis)

    def plain(name: str) -> str:
        value = getattr(outlook, f"plain_{name}").value
        return "does not exist" if value is None else terms.value(value)

    rows = [[label, terms.value(getattr(outlook, name).value), plain(name)] for name, label in FORECASTS.items()]
    title = "Calibrated and plain"
    shown = table([terms.next_period.capitalize(), "Calibrated", "Plain model"], rows, "lrr", label=title)
    lead = ["The briefing gives the ", explained("calibrated", "calibrated"), " forecast. A "]
    return card(title, shown, lead=[*lead, explained("shortfall", "shortfall"), " is the mean beyond its forecast."])


def what_if_card(view: View) -> Component:
    terms, forecast = terms_of(view.analysis), view.analysis.summary.outlook.var99.value or 0
    typed = float(f"{terms.plotted(forecast) * (100 if terms.is_loss else 1):.2g}")
    entry = dmc.NumberInput(
        id="what-if",
        label=f"Suppose the {terms.next_period}'s {terms.worst} is",
        value=min(typed, 99) if terms.is_loss else typed,
        suffix="%" if terms.is_loss else "",
        debounce=250,
        hideControls=True,
        className="inline-field",
    )
    result = html.Div(id="what-if-result", **attributes(aria_live="polite"))
    subject = dcc.Store(id="what-if-of", data={"analysis": view.analysis.id, **view.query})
    return card("What if?", stack(entry, result, className="tight"), subject)


def what_if_table(analysis: Analysis, typed: float) -> Component:
    terms, now, q = terms_of(analysis), analysis.summary.outlook, analysis.q
    supposed, lowest, highest = terms.typed(typed), q.min(), q.max() + 3 * (q.max() - q.min())
    if not lowest <= supposed <= highest:
        sign = " Type a fall as a positive number." if terms.is_loss and supposed < 0 else ""
        return muted(f"The model can speak only for values from {terms.value(lowest)} to {terms.value(highest)}.{sign}")
    then = what_if(analysis.fit, q, supposed, getattr(analysis, "signals", None))
    after = f"After a {terms.value(supposed)} fall" if terms.is_loss and supposed > 0 else "Afterwards"
    rows: list[list[Any]] = [
        [FORECASTS[name], *(terms.value(getattr(one, name).value) for one in (now, then))]
        for name in ("var95", "var99")
    ]
    if now.status and then.status:
        rows.append(["Status", now.status.capitalize(), then.status.capitalize()])
    if now.call and then.call and analysis.summary.names_a_risk:
        rows.append(["Dominant risk", now.call.capitalize(), then.call.capitalize()])
    return table(["Outlook", "Now", after], rows, "lrr", label="What if")

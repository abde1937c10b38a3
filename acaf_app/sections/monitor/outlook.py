"""The top of the monitor: where things stand, in a sentence and a row of figures."""

from collections.abc import Callable
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from acaf_app.components.blocks import badge, card, muted, table
from acaf_app.components.series import terms_of
from acaf_app.locations import analysis_url
from acaf_app.sections.guide import explained
from acaf_app.text.formats import NOTHING, day, figure, fixed, ordinal, share
from acaf_core.risk import Gauge, what_if
from acaf_core.workspace import Analysis

FORECASTS = {"var95": "95% {worst}", "es95": "95% shortfall", "var99": "99% {worst}", "es99": "99% shortfall"}
MEANINGS = {"endopathic": "Endopathic (internal) risk", "exopathic": "Exopathic (external) risk"}


def headline(analysis: Analysis) -> Component:
    outlook, terms = analysis.summary.outlook, terms_of(analysis)
    parts: list[Any] = []
    if outlook.dominant and analysis.summary.is_split_supported:
        state = f" has dominated {_since(analysis)}. " if outlook.dominant_days else " has just taken over. "
        parts += [html.Strong(MEANINGS[outlook.dominant], className=outlook.dominant), state]
    forecast = outlook.var99
    parts += [f"There is a 1 in 100 chance that the {terms.next_period}'s {terms.worst} exceeds "]
    parts += [
        html.Strong(terms.value(forecast.value)),
        f", which is {_standing(forecast.percentile)} for this series.",
    ]
    if outlook.last_breach:
        parts.append(f" The latest, {terms.value(outlook.last_value)}, broke its {outlook.last_breach:.0%} forecast.")
        parts += [" ", dcc.Link("Is it a data error?", href=analysis_url(analysis.id, "data"), className="aside")]
    return html.P(parts, className="headline")


def _since(analysis: Analysis) -> str:
    outlook = analysis.summary.outlook
    return "throughout" if outlook.dominant_days == len(analysis.q) else f"since {day(outlook.dominant_since)}"


def _standing(percentile: float | None) -> str:
    bands = ((95, "exceptionally high"), (75, "high"), (25, "ordinary"), (0, "low"))
    return next(word for lowest, word in bands if (50 if percentile is None else percentile) >= lowest)


def tiles(analysis: Analysis) -> Component:
    outlook, terms = analysis.summary.outlook, terms_of(analysis)
    stale = [badge("Stale", "warn"), " add days"] if analysis.is_stale else f"Outlook: {terms.next_period}"
    shown = [
        _tile("As of", "stale", day(outlook.as_of), stale, f"Latest {terms.worst} {terms.value(outlook.last_value)}")
    ]
    if outlook.dominant:
        is_supported = analysis.summary.is_split_supported
        risk = html.Span(outlook.dominant.capitalize(), className=outlook.dominant if is_supported else "muted")
        since = _since(analysis) if outlook.dominant_days else "has just taken over"
        indices = f"α₁ {figure(outlook.alpha1.value)} · α₂ {figure(outlook.alpha2.value)}"
        shown.append(
            _tile(
                "Dominant risk",
                "dominant",
                risk,
                since[0].upper() + since[1:] if is_supported else badge("Split not supported", "warn"),
                indices,
            )
        )
        gauge = outlook.exopathic_share
        shown.append(_tile("Exopathic tail share", "share", share(gauge.value), *_context(gauge, _points)))
    else:
        shown.append(_tile("Tail index α", "alpha", figure(outlook.alpha1.value), *_context(outlook.alpha1, figure)))
    for name, label in FORECASTS.items():
        reading = getattr(outlook, name)
        value = terms.value(reading.value)
        anchor = "var" if name.startswith("var") else "shortfall"
        shown.append(
            _tile(
                label.format(worst=terms.worst), anchor, value, *_context(reading, _points if terms.is_loss else figure)
            )
        )
    return html.Div(shown, className="tiles")


def _points(change: float) -> str:
    return f"{fixed(100 * change, 1 if change >= 0.01 else 2)} points"


def _context(reading: Gauge, size: Callable[[float], str]) -> tuple[str, str]:
    change = NOTHING
    if reading.change is not None:
        amount = size(abs(reading.change))
        change = f"{'▲' if reading.change > 0 else '▼'} {amount}" if amount.strip("0. points") else "No change"
    rank = (
        NOTHING if reading.percentile is None else f"{ordinal(min(99, max(1, round(reading.percentile))))} percentile"
    )
    return change, rank


def _tile(label: str, anchor: str, value: Any, *details: Any) -> Component:
    lines = [html.Div(explained(label, anchor), className="label"), html.Div(value, className="value")]
    return html.Div([*lines, *(html.Div(detail, className="muted") for detail in details)], className="tile")


def horizon_card(analysis: Analysis) -> Component:
    outlook, terms = analysis.summary.outlook, terms_of(analysis)
    rows = [(f"Next {terms.period}", outlook.var95.value, outlook.var99.value)]
    rows += [(f"Next {terms.periods(one.days)}", one.var95, one.var99) for one in analysis.summary.horizons]
    cells = [[span, *map(terms.value, values)] for span, *values in rows]
    largest = dcc.Link("few largest past values", href=analysis_url(analysis.id, "data"))
    lead = [
        f"The highest single {terms.period}, not a sum. The longer spans are rough: they hang on the ",
        largest,
        ".",
    ]
    return card(
        "Further ahead", table(["Within", "95% level", "99% level"], cells, "lrr", label="Further ahead"), lead=lead
    )


def plain_card(analysis: Analysis) -> Component:
    outlook, terms = analysis.summary.outlook, terms_of(analysis)

    def plain(name: str) -> str:
        value = getattr(outlook, f"plain_{name}").value
        return "does not exist" if value is None else terms.value(value)

    rows = [
        [label.format(worst=terms.worst), terms.value(getattr(outlook, name).value), plain(name)]
        for name, label in FORECASTS.items()
    ]
    shown = table(
        [terms.next_period.capitalize(), "Calibrated", "Plain model"], rows, "lrr", label="Calibrated and plain"
    )
    return card(
        "Calibrated and plain",
        shown,
        lead=["The monitor leads with the ", explained("calibrated", "calibrated"), " figures."],
    )


def what_if_table(analysis: Analysis, typed: float) -> Component:
    terms, now, q = terms_of(analysis), analysis.summary.outlook, analysis.q
    supposed, lowest, highest = terms.typed(typed), q.min(), q.max() + 3 * (q.max() - q.min())
    if not lowest <= supposed <= highest:
        sign = " A fall in price is a positive loss." if terms.is_loss and supposed < 0 else ""
        return muted(f"The model can speak only for values from {terms.value(lowest)} to {terms.value(highest)}.{sign}")
    then = what_if(analysis.fit, q, supposed)
    after = f"After a {terms.value(supposed)} fall" if terms.is_loss and supposed > 0 else "Afterwards"
    rows = [
        [FORECASTS[name].format(worst=terms.worst), *(terms.value(getattr(o, name).value) for o in (now, then))]
        for name in ("var95", "var99", "es99")
    ]
    if now.dominant:
        rows.append(["Exopathic share", *(share(o.exopathic_share.value) for o in (now, then))])
        rows.append(["Dominant risk", *(str(o.dominant).capitalize() for o in (now, then))])
    return table(["Outlook", "Now", after], rows, "lrr", label="What if")

"""The monitor's notices, its chart and the cards below it."""

import json
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component

from acaf_app.components.attributes import attributes
from acaf_app.components.blocks import badge, card, graph, muted, notice, row, stack, table
from acaf_app.components.controls import action_button, link_button
from acaf_app.components.series import terms_of
from acaf_app.figures.monitor_charts import risk_chart
from acaf_app.figures.theme import Figure, positions
from acaf_app.locations import analysis_url
from acaf_app.sections.model.parameters import warning_notice
from acaf_app.text.formats import counted, day, figure
from acaf_core.model import MODELS
from acaf_core.risk import episodes, market_events
from acaf_core.workspace import Analysis

# These change how the chart must be read, so they stand above it. The rest are a click away.
ABOVE_THE_CHART = ("not_converged", "one_source", "tail_not_identified", "labels_uncertain")
MOST_EPISODES = 100
MOST_ALERTS = 5
DAY_MILLISECONDS = 86_400_000


def fit_notices(analysis: Analysis) -> list[Component]:
    warnings = analysis.fit.warnings
    hidden = {"labels_uncertain"} if not analysis.summary.is_split_supported else set()
    shown = [warning for warning in warnings if warning.code in ABOVE_THE_CHART and warning.code not in hidden]
    more = link_button(f"See {counted(len(warnings), 'warning')}", analysis_url(analysis.id, "model"), "small")
    if shown:
        return [
            warning_notice(warning, more if warning is shown[-1] and len(shown) < len(warnings) else None)
            for warning in shown
        ]
    return [notice("warn", "The fit has a weakness.", warnings[0].message, more)] if warnings else []


def alert_notice(analysis: Analysis, title: Any = None) -> Component | None:
    unread = [alert for alert in analysis.manifest.alerts if not alert.read]
    if not unread:
        return None
    lines = [html.Div(f"{day(alert.date)}: {alert.message}") for alert in unread[: -MOST_ALERTS - 1 : -1]]
    if len(unread) > MOST_ALERTS:
        lines.append(html.Div(f"And {len(unread) - MOST_ALERTS:,} earlier, listed under Alerts in the analysis."))
    done = action_button(
        "Mark as read", "read_alerts", look="small", analysis=analysis.id, keys=[a.key for a in unread]
    )
    return notice("warn", title or counted(len(unread), "new alert"), html.Div(lines), done)


def monitor_figure(analysis: Analysis) -> Figure:
    terms, is_market = terms_of(analysis), analysis.manifest.is_loss and not analysis.manifest.example
    events = market_events(analysis.paths.index if is_market else pd.Index([]))
    named = list(zip(positions(pd.DatetimeIndex(events["date"])), events["name"], strict=True))
    return risk_chart(analysis.paths, terms, splits=MODELS[analysis.fit.model].splits_risk, events=named)


def chart_card(analysis: Analysis) -> Component:
    chart, index = monitor_figure(analysis), analysis.paths.index
    if isinstance(index, pd.DatetimeIndex):
        ranges = {"3M": 92, "1Y": 366, "5Y": 1827, "20Y": 7305}
        length = (index[-1] - index[0]).days
        spans = {
            name: days * DAY_MILLISECONDS for name, days in ranges.items() if 10 * length / len(index) < days < length
        }
    else:
        spans = {f"Last {rows:,}": rows for rows in (100, 1000) if rows < len(index)}
    buttons = [_zoom_button(name, "button small", span=span) for name, span in spans.items()]
    buttons.append(_zoom_button("All", "button small"))
    controls = row(
        _toggle("95% bands", "band") if analysis.paths["sigma_low"].notna().any() else None,
        _toggle("Market events", "event") if chart["layout"]["shapes"] else None,
        html.Div(buttons, className="segments"),
    )
    lead = (
        "The lower α dominates. Deeper shading means that the model is surer of which."
        if analysis.summary.outlook.dominant
        else None
    )
    return card("Risk over time", graph(chart, "Risk over time", id="risk-chart"), lead=lead, aside=controls)


def _toggle(label: str, layer: str) -> Component:
    return html.Button(label, className="button small", **attributes(data_layer=layer, aria_pressed="false"))


def _zoom_button(label: str, className: str, **wanted: Any) -> Component:
    return html.Button(label, className=className, **attributes(data_zoom=json.dumps(wanted)))


def episodes_card(analysis: Analysis, *, zooms: bool = True) -> Component | None:
    if not MODELS[analysis.fit.model].splits_risk:
        return None
    terms, found = terms_of(analysis), episodes(analysis.paths, analysis.paths["source"])
    if found.empty:
        return card(
            "Exopathic episodes",
            muted("Exopathic risk never dominates in this series. Watch its share of the tail instead."),
        )
    listed = found.nlargest(MOST_EPISODES, "length", keep="last").sort_index(ascending=False)
    rows = []
    has_sources = bool((found["worst_source"] != "").any())
    for one in listed.itertuples():
        start, end = positions(pd.Index([one.start, one.end]))
        opening = (
            _zoom_button(day(one.start), "button small quiet", **{"from": start, "to": end})
            if zooms
            else day(one.start)
        )
        worst = [terms.value(one.worst_loss), day(one.worst_date), *([one.worst_source] if has_sources else [])]
        rows.append(
            [
                [opening, badge("ongoing", "exopathic") if one.ongoing else None],
                terms.periods(one.length),
                figure(one.lowest_alpha),
                *worst,
            ]
        )
    lead = f"{counted(len(found), 'run')} of exopathic dominance, {terms.periods(int(found['length'].sum()))} in all."
    lead += f" The {MOST_EPISODES} longest are listed." if len(found) > len(listed) else ""
    headings = ["Start", "Length", "Lowest α₂", terms.worst.capitalize(), "On", *(["Set by"] if has_sources else [])]
    shown = table(headings, rows, "lrrrrr"[: len(headings)], label="Exopathic episodes", tall=True)
    return card("Exopathic episodes", shown, lead=lead + (" Choose a date to zoom the chart." if zooms else ""))


def what_if_card(analysis: Analysis) -> Component:
    terms, forecast = terms_of(analysis), analysis.summary.outlook.var99.value or 0
    entry = dmc.NumberInput(
        id="what-if",
        label=f"Suppose the {terms.next_period}'s {terms.worst} is",
        value=float(f"{terms.plotted(forecast) * (100 if terms.is_loss else 1):.2g}"),
        suffix="%" if terms.is_loss else "",
        debounce=250,
        hideControls=True,
        className="inline-field",
    )
    result = html.Div(id="what-if-result", **attributes(aria_live="polite"))
    return card("What if?", stack(entry, result, className="tight"), dcc.Store(id="what-if-of", data=analysis.id))

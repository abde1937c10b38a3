"""The monitor's chart, with its buttons."""

import json
from typing import Any

import pandas as pd
from dash import html
from dash.development.base_component import Component

from acaf_app.components.attributes import attributes
from acaf_app.components.blocks import card, graph, row
from acaf_app.components.context import events_button, overlay_menu
from acaf_app.components.series import terms_of
from acaf_app.figures.monitor_charts import risk_chart
from acaf_app.figures.traces import with_events
from acaf_app.sections.monitor.briefing import FEWEST_FOR_A_MARKET
from acaf_app.sections.monitor.view import View
from acaf_core.model import MODELS

TITLE = "Risk over time"
RANGES = {"3M": 92, "1Y": 366, "5Y": 1827, "20Y": 7305}
DAY_MILLISECONDS = 86_400_000


def chart_card(view: View) -> Component:
    analysis, terms = view.analysis, terms_of(view.analysis)
    paths, splits = analysis.paths.join(analysis.maxima.filter(["span"])), MODELS[analysis.fit.model].splits_risk
    if analysis.maxima["series"].max() < FEWEST_FOR_A_MARKET:  # a share of so few jumps between none and all
        paths["breadth"] = float("nan")
    figure = risk_chart(paths, terms, splits=splits, outside=view.overlay.values if view.overlay else None)
    figure = with_events(figure, view.events[~view.events["own"]], "event", visible=False)
    lead = ["Lower α is riskier." + (" The shading says which risk dominates, and how surely." if splits else "")]
    if view.overlay and not any(trace.get("uid") == "outside" for trace in figure["data"]):
        lead.append(f"{view.overlay.name} has no value within these dates.")
    if view.is_report:
        return card(TITLE, graph(figure, TITLE), lead=" ".join(lead))
    lead.append(f"Click a {terms.period} to go back to it.")
    is_dated = isinstance(paths.index, pd.DatetimeIndex)
    controls = row(
        _toggle("95% bands", "band") if paths["sigma_low"].notna().any() else None,
        _toggle("Market events", "event") if not view.events["own"].all() else None,
        events_button() if is_dated else None,
        overlay_menu(lambda one: view.href(overlay=one), view.query.get("overlay", "")) if is_dated else None,
        html.Div(_range_buttons(paths.index), className="segments"),
    )
    return card(TITLE, graph(figure, TITLE, id="risk-chart"), lead=" ".join(lead), aside=controls)


def _range_buttons(index: pd.Index) -> list[Component]:
    if isinstance(index, pd.DatetimeIndex):
        length = (index[-1] - index[0]).days
        fitting = {name: days for name, days in RANGES.items() if 10 * length / len(index) < days < length}
        spans = {name: days * DAY_MILLISECONDS for name, days in fitting.items()}
    else:
        spans = {f"Last {rows:,}": rows for rows in (100, 1000) if rows < len(index)}
    return [*(zoom_button(name, span=span) for name, span in spans.items()), zoom_button("All")]


def _toggle(label: str, layer: str) -> Component:
    return html.Button(label, className="button small", **attributes(data_layer=layer, aria_pressed="false"))


def zoom_button(label: str, className: str = "button small", **wanted: Any) -> Component:
    return html.Button(label, className=className, **attributes(data_zoom=json.dumps(wanted)))

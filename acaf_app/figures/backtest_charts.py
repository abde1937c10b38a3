"""Charts of a backtest."""

from typing import Any

import pandas as pd

from acaf_app.figures.monitor_charts import shading
from acaf_app.figures.theme import (
    AMBER,
    ENDOPATHIC,
    EXOPATHIC,
    GREY,
    Figure,
    axis,
    dots,
    figure,
    line,
    positions,
    stacked_axes,
    time_axis,
)
from acaf_app.figures.traces import RISKS, SCALES, fitted_axis, span_of, spans, with_events
from acaf_app.text.formats import Terms
from acaf_core.risk import CrisisRecord, calls

RULE_COLOURS = {"dominance": EXOPATHIC, "volatility": AMBER}


def breach_chart(forecasts: pd.DataFrame, terms: Terms) -> Figure:
    """For one method at one level."""
    days = terms.plotted(forecasts.set_index("date")[["q", "var"]])
    x, breaches = positions(days.index), days[days["q"] > days["var"]]
    traces = [
        line(x, days["q"], terms.worst.capitalize(), GREY, width=0.8, yhoverformat=terms.hover_format, **SCALES),
        line(x, days["var"], "Forecast", AMBER, yhoverformat=terms.hover_format),
        dots(positions(breaches.index), breaches["q"], "Breach", ENDOPATHIC, symbol="x", size=7, hoverinfo="skip"),
    ]
    # A forecast that explodes may leave the chart; the losses must stay readable.
    height = fitted_axis(
        terms.worst.capitalize(), days["q"], days["var"].clip(upper=2 * days["q"].max()), tickformat=terms.tick_format
    )
    return figure(traces, 360, xaxis=time_axis(days.index, range=span_of(days.index)), **stacked_axes((1, height)))


def alarms_chart(record: CrisisRecord, q: pd.Series, terms: Terms) -> Figure:
    """The maxima under the events, over a lane for each rule's alarms."""
    days, worst = record.alarms.index, terms.worst.capitalize()
    values = terms.plotted(q.reindex(days))
    traces = [line(positions(days), values, worst, GREY, width=0.8, yhoverformat=terms.hover_format)]
    panels = [(9.0, fitted_axis(worst, values, tickformat=terms.tick_format))]
    for rule, is_on in record.alarms.items():
        lane, colour = f"y{len(panels) + 1}", RULE_COLOURS[str(rule)]
        traces.append(spans(days, is_on.to_numpy(), colour, yaxis=lane))
        named = {"tickmode": "array", "tickvals": [1], "ticktext": [f"{str(rule).capitalize()} "]}
        panels.append((1.0, axis(range=[0.5, 1.5]) | named))
    across = time_axis(days, anchor=f"y{len(panels)}", range=span_of(days))
    chart = figure(traces, 340, xaxis=across, showlegend=False, **stacked_axes(*panels, gap=0.02))
    return with_events(chart, record.events, "event")


def real_time_chart(real_time: pd.DataFrame, hindsight: pd.DataFrame) -> Figure:
    traces, keyed = [], set()
    panels: list[tuple[float, dict[str, Any]]] = []
    tails = [view[column] for view in (real_time, hindsight) for column in RISKS]
    for title, view in {"α in real time": real_time, "α in hindsight": hindsight}.items():
        x, place, is_first = positions(view.index), f"y{len(panels) + 1}", not panels
        for shade in shading(view.reindex(columns=["dominant", "p_exopathic"]).assign(call=calls(view))):
            if not shade.get("showlegend") or shade["name"] not in keyed:
                traces.append(shade | {"yaxis": place})
            keyed.add(shade.get("name"))
        for column, (name, colour, width) in RISKS.items():
            traces.append(
                line(x, view[column], name, colour, width=width, yaxis=place, showlegend=is_first, legendgroup=name)
            )
        panels.append((1.0, fitted_axis(title, *tails, logarithmic=True)))
    across = time_axis(real_time.index, anchor="y2", range=span_of(real_time.index))
    return figure(traces, 440, xaxis=across, **stacked_axes(*panels, gap=0.06))


def drift_chart(values: pd.Series, symbol: str, at_bound: pd.Series) -> Figure:
    steps = line(positions(values.index), values, symbol, EXOPATHIC, mode="lines" if len(values) > 1 else "markers")
    steps["line"]["shape"] = "hv"
    return figure(
        [
            steps,
            dots(positions(values.index[at_bound]), values[at_bound], "At a limit", AMBER, size=4, hoverinfo="skip"),
        ],
        120,
        xaxis=time_axis(values.index, nticks=5),
        yaxis=axis(symbol, nticks=4),
        showlegend=False,
        margin={"l": 8, "r": 12, "t": 14, "b": 8},
    )

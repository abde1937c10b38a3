"""Charts of the data itself."""

from collections.abc import Sequence
from urllib.parse import quote

import numpy as np
import pandas as pd

from acaf_app.figures.theme import (
    AMBER,
    EXOPATHIC,
    GREY,
    Figure,
    axis,
    dots,
    faded,
    figure,
    line,
    positions,
    stacked_axes,
    time_axis,
)
from acaf_app.figures.traces import SCALES, maxima_axis, maxima_line, span_of, with_gaps
from acaf_app.text.formats import Terms
from acaf_app.text.plain_text import chart_safe


def maxima_chart(maxima: pd.DataFrame, terms: Terms, *, with_count: bool) -> Figure:
    maxima = with_gaps(maxima)
    x = positions(maxima.index)
    traces = [maxima_line(x, maxima, terms, **SCALES)]
    panels = [(3.0, maxima_axis(f"{terms.worst.capitalize()} Q", terms, maxima["q"]))]
    if with_count:
        traces.append(line(x, maxima["series"], "Series with a return", EXOPATHIC, yaxis="y2", yhoverformat=",d"))
        panels.append((1.0, axis("Series", rangemode="tozero", nticks=3, tickformat=",~g")))
    across = time_axis(maxima.index, anchor=f"y{len(panels)}", range=span_of(maxima.index))
    return figure(traces, 320, xaxis=across, showlegend=False, **stacked_axes(*panels, gap=0.08))


def price_chart(prices: pd.Series, stamp: str) -> Figure:
    x = [str(label) for label in prices.index]
    at = min(int(prices.index.searchsorted(pd.Timestamp(stamp))), len(x) - 1)
    fall = slice(max(at - 1, 0), at + 1)
    traces = [
        line(x, prices, "Price", GREY, mode="lines+markers", marker={"size": 4}, yhoverformat=",.6~r"),
        dots(x[fall], prices.iloc[fall], "", AMBER, size=7, mode="lines+markers", line={"width": 3}, hoverinfo="skip"),
    ]
    return figure(traces, 270, xaxis=time_axis(prices.index, hoverformat=""), yaxis=axis("Price"), showlegend=False)


def sources_chart(sources: pd.DataFrame, terms: Terms) -> Figure:
    names = [chart_safe(name) for name in sources["source"]]
    trace = {
        "type": "bar",
        "orientation": "h",
        "y": names,
        "x": sources["days"].tolist(),
        "text": [f"{s:.1%}" for s in sources["share"]],
    }
    trace |= {
        "textposition": "outside",
        "cliponaxis": False,
        "marker": {"color": faded(EXOPATHIC, 0.6)},
        "hoverinfo": "x+y",
    }
    down = axis(type="category", autorange="reversed", tickmode="linear", showgrid=False, ticklabelstandoff=6)
    return figure(
        [trace],
        320,
        xaxis=axis(f"{terms.period.capitalize()}s"),
        yaxis=down,
        hovermode="closest",
        margin={"l": 8, "r": 40, "t": 20, "b": 8},
    )


def sparkline(values: Sequence[float], marked: int = -1, width: int = 110, height: int = 26) -> str:
    """A small SVG line with a dot on one value, as a data URL: a table of Plotly charts would be slow."""
    numbers = np.asarray(values, dtype=float)
    known = np.isfinite(numbers)
    marks = ""
    if known.sum() > 1:
        low, spread = numbers[known].min(), np.ptp(numbers[known])
        x = np.linspace(3, width - 3, len(numbers))
        y = height - 3 - (height - 6) * ((numbers - low) / spread if spread else np.full(len(x), 0.5))
        points = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x[known], y[known], strict=True))
        marks = f"<polyline points='{points}' fill='none' stroke='{GREY}' stroke-width='1.3' stroke-linejoin='round'/>"
        marks += f"<circle cx='{x[marked]:.1f}' cy='{y[marked]:.1f}' r='2.5' fill='{AMBER}'/>" if known[marked] else ""
    svg = f"<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}'>{marks}</svg>"
    return "data:image/svg+xml," + quote(svg, safe=" ,'=/:.")

"""One name's falls, and which groups or hours held the worst fall over time."""

from typing import Any

import numpy as np
import pandas as pd

from acaf_app.figures.theme import (
    AMBER,
    EXOPATHIC,
    GREY,
    VIOLET,
    Figure,
    Trace,
    axis,
    dots,
    faded,
    figure,
    line,
    positions,
    stacked_axes,
    time_axis,
)
from acaf_app.figures.traces import CEILING, SCALES, fitted_axis, maxima_axis, span_of, spans, with_gaps
from acaf_app.text.formats import Terms
from acaf_app.text.plain_text import chart_safe, shorten

ROW_PIXELS = 24
LONGEST_ROW_NAME = 22
CROWDED = 100  # more dots than this, at full size, hide the line under them


def name_chart(days: pd.DataFrame, is_exopathic: pd.Series, terms: Terms, *, has_prices: bool) -> Figure:
    """`days` has the name's `loss` and whether it `set_q`. With daily prices, their path is drawn on top."""
    known = days["loss"].dropna().index
    days = days.loc[known[0] : known[-1]] if has_prices and len(known) > 1 else days
    falls = with_gaps(days[["loss"]])["loss"]
    x, worst = positions(falls.index), days.loc[days["set_q"], "loss"]
    title = f"{terms.bar} fall".strip().capitalize() if terms.is_loss else "Value"
    panels, traces, is_exopathic = [], [], is_exopathic.loc[days.index]
    if has_prices and not terms.bar:
        price = 100 * np.exp(-falls.cumsum())
        traces += _episodes(is_exopathic, yaxis="y", showlegend=False)
        traces.append(line(x, price, "Price, from 100", VIOLET, showlegend=False, yhoverformat=",.4~r", **SCALES))
        panels.append((1.0, fitted_axis("Price, from 100", price, logarithmic=True, nticks=4)))
    on: dict[str, Any] = {"yaxis": f"y{len(panels) + 1}" if panels else "y", "yhoverformat": terms.hover_format}
    traces += _episodes(is_exopathic, yaxis=on["yaxis"], floor=-CEILING, showlegend=True)
    if has_prices:
        traces.append(line(x, terms.plotted(falls), title, GREY, width=0.8, showlegend=False, **on, **SCALES))
    look: dict[str, Any] = on | {"size": 2.5 if len(worst) > CROWDED else 5, "showlegend": True}
    traces.append(dots(positions(worst.index), terms.plotted(worst), "It set Q", AMBER, **look))
    panels.append((1.3, maxima_axis(title, terms, falls, nticks=5)))
    return figure(
        traces,
        330,
        xaxis=time_axis(days.index, anchor=on["yaxis"], range=span_of(days.index)),
        **stacked_axes(*panels, gap=0.07),
    )


def shares_chart(shares: pd.DataFrame, is_exopathic: pd.Series, terms: Terms, row_pixels: int = ROW_PIXELS) -> Figure:
    """A row for each column of `shares`, deeper where it set q more often. Rows are named, so no colour need be."""
    index = is_exopathic.index
    edges = positions(index[:1].append(shares.index[1:]).append(index[-1:]))
    names = [chart_safe(str(name)) for name in shares.columns]
    top = float(shares.to_numpy().max())
    cells = {
        "type": "heatmap",
        "x": edges,
        "y": list(range(len(names))),
        "z": shares.to_numpy().T.round(3).tolist(),
        "text": [[f"{name}, from {start}" for start in edges[:-1]] for name in names],
        "zmin": 0,
        "zmax": top,
        "ygap": 2,
        "colorscale": [[0, faded(VIOLET, 0.04)], [0.5, faded(VIOLET, 0.45)], [1, faded(VIOLET, 1)]],
        "colorbar": {"orientation": "h", "thickness": 8, "len": 130, "lenmode": "pixels", "outlinewidth": 0}
        | {"x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom", "ypad": 4, "tickformat": ".0%", "nticks": 3},
        "hovertemplate": f"%{{text}}<br>set Q on %{{z:.0%}} of {terms.period}s<extra></extra>",
    }
    labels = [chart_safe(shorten(str(name), LONGEST_ROW_NAME)) for name in shares.columns]
    down = axis(tickmode="array", tickvals=cells["y"], ticktext=labels, range=[len(names) - 0.5, -0.5], showgrid=False)
    panels: list[tuple[float, dict[str, Any]]] = [(len(names), down | {"ticklabelstandoff": 6})]
    shading = _episodes(is_exopathic, 0.8, yaxis="y2")
    if shading:
        strip: dict[str, Any] = {
            "tickmode": "array",
            "tickvals": [1.5],
            "ticktext": ["Exopathic"],
            "ticklabelstandoff": 6,
        }
        panels.append((0.5, axis(range=[1, 2], showgrid=False, **strip)))
    return figure(
        [cells, *shading],
        80 + row_pixels * (len(names) + len(shading)),
        xaxis=time_axis(index, anchor="y2" if shading else "y", range=span_of(index), showgrid=False, showspikes=False),
        hovermode="closest",
        margin={"l": 8, "r": 12, "t": 40, "b": 8},
        **stacked_axes(*panels, gap=0.3 / len(names)),
    )


def _episodes(is_exopathic: pd.Series, opacity: float = 0.2, **look: Any) -> list[Trace]:
    if not is_exopathic.any():
        return []
    look |= {"name": "Exopathic episode", "legendgroup": "episodes"}
    return [spans(is_exopathic.index, is_exopathic.to_numpy(), faded(EXOPATHIC, opacity), **look)]

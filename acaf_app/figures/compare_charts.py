"""Several analyses as strips on one time axis: how high each forecast stood, and which risk dominated."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from acaf_app.figures.theme import (
    AMBER,
    ENDOPATHIC,
    EXOPATHIC,
    GREY,
    VIOLET,
    Figure,
    Trace,
    axis,
    faded,
    figure,
    line,
    positions,
    stacked_axes,
    time_axis,
)
from acaf_app.figures.traces import filled, fitted_axis, with_gaps
from acaf_app.text.plain_text import chart_safe, shorten
from acaf_core.risk import STATUS_FROM, spells

STRIP_PIXELS, TITLE_PIXELS = 84, 26
LONGEST_TITLE = 44
DOMINANCE = (-30, -8)  # the band's place under the percentiles' zero
# Each stands higher than the one before, so that they differ by more than colour.
STATUS_BARS = {"elevated": (faded(AMBER, 0.55), STATUS_FROM["elevated"]), "stressed": (faded(ENDOPATHIC, 0.85), 112)}
CALLS = {
    "exopathic": (faded(EXOPATHIC, 0.95), DOMINANCE),
    "unclear": (faded(EXOPATHIC, 0.45), (DOMINANCE[0], sum(DOMINANCE) / 2)),
    "endopathic": (faded(GREY, 0.35), (DOMINANCE[0], DOMINANCE[0] + 3)),
}


def strips_chart(
    strips: Sequence[tuple[str, pd.DataFrame]],
    span: tuple[pd.Timestamp, pd.Timestamp],
    overlay: pd.Series | None = None,
) -> Figure:
    """Each strip is a title and a table with `risk_percentile` and `call`. Only the days within `span` are drawn."""
    titles, traces, panels = [], [], []
    if overlay is not None:
        values = with_gaps(overlay.loc[span[0] : span[1]].to_frame()).iloc[:, 0]
        titles.append(str(overlay.name))
        traces.append(line(positions(values.index), values, _title(titles[0]), VIOLET, showlegend=False))
        panels.append((1.0, fitted_axis("", values, nticks=4)))
    for title, paths in strips:
        on = f"y{len(panels) + 1}" if panels else "y"
        titles.append(title)
        traces += _strip(title, with_gaps(paths.loc[span[0] : span[1], ["risk_percentile", "call"]]), on)
        ticks: dict[str, Any] = {"tickmode": "array", "tickvals": [0, 50, 100], "ticktext": ["0", "", "100"]}
        panels.append((1.0, axis(range=[DOMINANCE[0], 112], **ticks)))
    room = len(panels) * (STRIP_PIXELS + TITLE_PIXELS) - TITLE_PIXELS
    axes = stacked_axes(*panels, gap=TITLE_PIXELS / room)
    tops = [panel["domain"][1] for name, panel in axes.items() if name.startswith("yaxis")]
    heading = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "paper", "yanchor": "bottom", "showarrow": False}
    index = pd.DatetimeIndex(span)
    return figure(
        traces,
        room + 64,
        xaxis=time_axis(index, anchor=f"y{len(panels)}" if len(panels) > 1 else "y", range=positions(index)),
        annotations=[
            {"text": f"<b>{_title(title)}</b>", "y": top, **heading} for title, top in zip(titles, tops, strict=True)
        ],
        showlegend=False,
        **axes,
    )


def _strip(title: str, paths: pd.DataFrame, on: str) -> list[Trace]:
    if len(paths) < 2:
        return [line([], [], "", GREY, yaxis=on)]  # an axis without a trace is not drawn
    level, calls = paths["risk_percentile"], paths["call"].fillna("")
    traces = [
        _bars(paths.index, (level >= STATUS_FROM[status]).to_numpy(), colour, (0, height), on)
        for status, (colour, height) in STATUS_BARS.items()
    ]
    traces += [
        _bars(paths.index, (calls == call).to_numpy(), colour, place, on) for call, (colour, place) in CALLS.items()
    ]
    hover = f"{_title(title)} : percentile %{{y:.0f}}  %{{text}}<extra></extra>"
    path = line(positions(paths.index), level, "", faded(GREY, 0.6), width=0.7, yaxis=on, text=calls.tolist())
    return [path | {"hovertemplate": hover}, *traces]


def _bars(index: pd.Index, chosen: np.ndarray, colour: str, place: tuple[float, float], on: str) -> Trace:
    """Every run of chosen rows as a bar, in one trace. Each row owns the time up to the next."""
    runs = spells(chosen)
    bounds = index.append(index[-1:] + (index[-1] - index[-2]))
    low, high = place
    return filled(
        positions(bounds[runs.ravel().repeat(2)]), np.tile([low, high, high, low], len(runs)), colour, yaxis=on
    )


def _title(text: str) -> str:
    return chart_safe(shorten(text, LONGEST_TITLE))

"""Charts of the simulation studies."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from acaf_app.figures.model_charts import tail_lines
from acaf_app.figures.theme import (
    DASHES,
    GREEN,
    GREY,
    SERIES,
    Figure,
    axis,
    figure,
    line,
    packed,
    positions,
    stacked_axes,
    time_axis,
)
from acaf_app.figures.traces import STATES, fitted_axis, path_band


def recovery_chart(paths: pd.DataFrame) -> Figure:
    x, traces = positions(paths.index), []
    panels: list[tuple[float, dict[str, Any]]] = []
    for column, (name, colour, _) in STATES.items():
        if paths[column].notna().any():
            place, truth = f"y{len(panels) + 1}", paths[f"true_{column}"]
            traces += path_band(paths, column, colour, yaxis=place)
            traces.append(
                line(x, truth, "Truth", GREY, width=2.2, yaxis=place, legendgroup="truth", showlegend=not panels)
            )
            traces.append(line(x, paths[column], f"{name}, estimated", colour, width=1, yaxis=place))
            panels.append((2, fitted_axis(name, paths[column], truth, logarithmic=column != "sigma")))
    traces.append(line(x, paths["q"], "Q", GREY, width=0.9, yaxis=f"y{len(panels) + 1}", showlegend=False))
    panels.append((1, axis("Q", nticks=4)))
    return figure(traces, 620, xaxis=time_axis(paths.index, anchor=f"y{len(panels)}"), **stacked_axes(*panels))


def wrong_model_chart(paths: pd.DataFrame) -> Figure:
    """Whichever of the two models made the data, its columns begin with `true_`."""
    one_is_true = "true_alpha" in paths
    plain, x = paths.rename(columns=lambda name: name.removeprefix("true_")), positions(paths.index)
    two = [
        trace | {"name": f"{trace['name']}, {'estimated' if one_is_true else 'true'}"} for trace in tail_lines(x, plain)
    ]
    one = line(x, plain["alpha"], f"AcF's α, {'true' if one_is_true else 'estimated'}", GREEN, width=2.2)
    tails = fitted_axis("Tail index α", plain["alpha"], plain["alpha1"], plain["alpha2"], logarithmic=True)
    return figure([one, *two], 320, xaxis=time_axis(paths.index), yaxis=tails)


def spread_chart(estimates: pd.DataFrame, symbol: str, truth: float) -> Figure:
    sizes = [f"{days:,}" for days in estimates["days"]]
    boxes = {"type": "box", "x": sizes, "y": packed(estimates["estimate"]), "boxpoints": False, "hoverinfo": "y"}
    true = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": truth, "y1": truth}
    # One wild estimate would flatten every box.
    middle = estimates["estimate"].clip(*estimates["estimate"].quantile([0.03, 0.97]))
    return figure(
        [boxes | {"line": {"color": SERIES[0], "width": 1.2}, "yhoverformat": ".3~r"}],
        190,
        xaxis=axis("Days", type="category"),
        yaxis=fitted_axis(symbol, middle, pd.Series([truth])),
        shapes=[true | {"line": {"color": GREY, "dash": "dash", "width": 1.5}}],
        hovermode="closest",
        showlegend=False,
    )


def factor_chart(curves: Mapping[int, pd.DataFrame], column: str) -> Figure:
    limit = next(iter(curves.values()))
    x = limit["x"].tolist()
    traces = [line(x, limit["limit"], "Limit", GREY, width=3)]
    for number, (stocks, curve) in enumerate(curves.items()):
        look = number % len(SERIES)
        traces.append(line(x, curve[column], f"{stocks:,} stocks", SERIES[look], dash=DASHES[look]))
    return figure(
        traces, 320, xaxis=axis("Scaled maximum", hoverformat=".2f"), yaxis=axis("Share below", tickformat=".0%")
    )

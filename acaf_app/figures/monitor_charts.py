"""The monitor's chart: both tail indices over their dominance, the exopathic share, σ and Q, on one time axis."""

import math
from collections.abc import Sequence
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
    faded,
    figure,
    line,
    packed,
    positions,
    stacked_axes,
    time_axis,
)
from acaf_app.figures.traces import (
    COLOURS,
    FLOOR,
    RISKS,
    SCALES,
    filled,
    fitted_axis,
    maxima_axis,
    maxima_line,
    path_band,
    span_of,
    spans,
    with_gaps,
)
from acaf_app.text.formats import Terms
from acaf_app.text.plain_text import chart_safe

WARM_UP = 250  # a 1-in-100 level from fewer days is little more than a guess, and would stretch the axis
DWARFING = 100  # a value this many times the median flattens all the others on a linear axis
SURENESS = (0.0, 0.75, 0.95)  # the shading deepens at each
USUAL_OPACITY, RARE_OPACITY = (0.01, 0.025, 0.045), (0.14, 0.26, 0.4)
BAND: dict[str, Any] = {"meta": "band", "visible": False}  # they overlap and hide the shading, so a button shows them


def risk_chart(paths: pd.DataFrame, terms: Terms, *, splits: bool, events: Sequence[tuple[str, str]] = ()) -> Figure:
    """Without `splits` there is no exopathic risk to speak of, and so no shading and no share."""
    paths = with_gaps(paths.assign(var99=paths["var99"].iloc[min(WARM_UP, len(paths) // 2) :]))
    x = positions(paths.index)
    tails = _tails(paths, splits)
    traces = _shading(paths) if splits else []
    for column, (_, colour, _) in tails.items():
        traces += path_band(paths, column, colour, **BAND)
    for rank, (column, (name, colour, width)) in enumerate(tails.items()):
        traces.append(line(x, paths[column], name, colour, width=width, legendrank=rank, **SCALES))
    if splits and paths["p_exopathic"].notna().any():
        chance = "Exopathic α₂ : %{y:.3~r} (%{customdata:.0%} likely to dominate)<extra></extra>"
        traces[-1] |= {"customdata": packed(paths["p_exopathic"]), "hovertemplate": chance}
    panels = [(4.2, fitted_axis("Tail index α (lower is riskier)", *(paths[c] for c in tails), logarithmic=True))]

    def below() -> dict[str, Any]:
        return {"yaxis": f"y{len(panels) + 1}", "showlegend": False, **SCALES}

    if splits:
        area = {"fill": "tozeroy", "fillcolor": faded(EXOPATHIC, 0.18), "yhoverformat": ".0%", **below()}
        traces.append(line(x, paths["exopathic_share"], "Exopathic share of the tail", EXOPATHIC, width=1, **area))
        panels.append((1.2, fitted_axis("Exopathic<br>share", paths["exopathic_share"], tickformat=".0%", nticks=4)))
    traces += path_band(paths, "sigma", VIOLET, yaxis=below()["yaxis"], **BAND)
    traces.append(line(x, paths["sigma"], "Scale σ", VIOLET, width=1.1, **below()))
    panels.append((1.3, fitted_axis("Scale σ", paths["sigma"], nticks=4)))
    traces.append(maxima_line(x, paths, terms, **below()))
    forecast = {
        "yaxis": below()["yaxis"],
        "yhoverformat": terms.hover_format,
        "legendrank": 2000,
        **SCALES,
    }
    traces.append(line(x, terms.plotted(paths["var99"]), "99% forecast", faded(AMBER, 0.75), width=1, **forecast))
    panels.append((2.2, _maxima_axis(paths, terms)))

    marks, names = _events(events)
    return figure(
        traces,
        570,
        xaxis=time_axis(paths.index, anchor=f"y{len(panels)}", range=span_of(paths.index)),
        shapes=marks,
        annotations=[*_end_labels(paths, tails), *names],
        margin={"l": 8, "r": 26, "t": 30, "b": 8},
        **stacked_axes(*panels, gap=0.03),
    )


def _maxima_axis(paths: pd.DataFrame, terms: Terms) -> dict[str, Any]:
    q = paths["q"].dropna()
    is_log = bool((q > 0).mean() > 0.99 and q.max() > DWARFING * q.median())
    title = f"{terms.worst.capitalize()} Q" + ("<br>(log scale)" if is_log else "")
    return maxima_axis(title, terms, q, paths["var99"], logarithmic=is_log)


def _tails(paths: pd.DataFrame, splits: bool) -> dict[str, tuple[str, str, float]]:
    if paths["alpha2"].isna().all():
        return {"alpha1": ("Tail index α", GREY, 1.3)}
    if splits:
        return RISKS
    return {column: (name.split()[-1], colour, width) for column, (name, colour, width) in RISKS.items()}


def _shading(paths: pd.DataFrame) -> list[Trace]:
    is_exopathic = (paths["dominant"] == "exopathic").to_numpy()
    chance = np.where(is_exopathic, paths["p_exopathic"], 1 - paths["p_exopathic"])
    sureness = np.digitize(np.nan_to_num(chance), SURENESS) - 1
    traces = []
    for risk, colour in COLOURS.items():
        days = (paths["dominant"] == risk).to_numpy()
        is_rare = days.mean() < 0.5
        for level, opacity in enumerate(RARE_OPACITY if is_rare else USUAL_OPACITY):
            if (chosen := days & (sureness == level)).any():
                pattern = _hatch(colour, opacity) if is_rare else {}
                traces.append(spans(paths.index, chosen, faded(colour, opacity), legendgroup=risk, **pattern))
        if days.any():  # the usual shade is too faint to see in a swatch
            key = {"name": f"{risk.capitalize()} dominates", "legendgroup": risk, "showlegend": True}
            pattern = _hatch(colour, RARE_OPACITY[1]) if is_rare else {}
            traces.append(filled(positions(paths.index[:1]), [FLOOR], faded(colour, 0.14), **key, **pattern))
    return traces


def _hatch(colour: str, opacity: float) -> dict[str, Any]:
    lines = {"shape": "/", "size": 7, "solidity": 0.12, "fgcolor": faded(colour, 0.3)}
    return {"fillpattern": lines | {"bgcolor": faded(colour, opacity)}}


def _end_labels(paths: pd.DataFrame, tails: dict[str, tuple[str, str, float]]) -> list[dict[str, Any]]:
    """Each α line is named where it ends, so that it is not told apart by colour alone."""
    last = paths.iloc[-1]
    highest = max(tails, key=lambda column: last[column])
    at_edge = {"xref": "paper", "x": 1, "xanchor": "left", "showarrow": False, "borderpad": 0}
    return [
        {"name": name, "text": f"<b>{name.split()[-1]}</b>", "y": math.log10(last[column])}
        | {"yanchor": "bottom" if column == highest else "top", **at_edge}
        for column, (name, _, _) in tails.items()
    ]


def _events(events: Sequence[tuple[str, str]]) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    hidden = {"name": "event", "visible": False, "yref": "paper"}
    look = {"color": GREY, "width": 1, "dash": "dot"}
    text = {"y": 1, "yanchor": "top", "xanchor": "right", "textangle": -90, "showarrow": False, "font": {"size": 11}}
    text |= {"bgcolor": "rgba(255,255,255,0.85)"}
    marks = [{"type": "line", "x0": date, "x1": date, "y0": 0, "y1": 1, "line": look, **hidden} for date, _ in events]
    return marks, [{"x": date, "text": chart_safe(name), **text, **hidden} for date, name in events]

"""The monitor's chart: both tail indices over their dominance, then σ, Q and breadth, on one time axis."""

import math
from typing import Any

import numpy as np
import pandas as pd

from acaf_app.figures.theme import (
    AMBER,
    ENDOPATHIC,
    EXOPATHIC,
    GREEN,
    GREY,
    TEAL,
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
from acaf_app.text.plain_text import chart_safe, shorten
from acaf_core.risk import SURE

WARM_UP = 250  # a 1-in-100 level from fewer days is little more than a guess, and would stretch the axis
DWARFING = 100  # a value this many times the median flattens all the others on a linear axis
USUAL_OPACITY, RARE_OPACITY = 0.025, 0.34
# From grey to blue, in even steps of the chance that the exopathic risk dominates.
UNCLEAR = (faded(GREY, 0.13), faded(GREY, 0.22), faded("#5585b5", 0.25), faded("#5585b5", 0.34))
PIXELS_A_SHARE, FRAME_PIXELS = 52, 60
LONGEST_TITLE = 12
BAND: dict[str, Any] = {"meta": "band", "visible": False}  # they overlap and hide the shading, so a button shows them

Panel = tuple[float, dict[str, Any], list[Trace]]  # its share of the height, its axis and what it holds


def risk_chart(paths: pd.DataFrame, terms: Terms, *, splits: bool, outside: pd.Series | None = None) -> Figure:
    """Without `splits` there is no exopathic risk to speak of, and so no shading and no share.

    `outside` is any dated series, to be drawn below under its own name.
    """
    paths = with_gaps(paths.assign(var99=paths["var99"].iloc[min(WARM_UP, len(paths) // 2) :]))
    x, tails = positions(paths.index), _tails(paths, splits)
    wanted = [
        _tail_panel(x, paths, tails, splits),
        _share_panel(x, paths["exopathic_share"], "Exopathic share of the tail", "Exopathic<br>share", EXOPATHIC),
        _sigma_panel(x, paths),
        _maxima_panel(x, paths, terms),
        _share_panel(x, paths["breadth"], "Breadth", "Breadth", TEAL),
        None if outside is None else _outside_panel(paths.index, outside),
    ]
    panels = [panel for panel in wanted if panel]
    traces = [
        trace | {"yaxis": f"y{number}" if number > 1 else "y"}
        for number, (_, _, held) in enumerate(panels, 1)
        for trace in held
    ]
    return figure(
        traces,
        round(FRAME_PIXELS + PIXELS_A_SHARE * sum(share for share, _, _ in panels)),
        xaxis=time_axis(paths.index, anchor=f"y{len(panels)}", range=span_of(paths.index)),
        annotations=_end_labels(paths, tails),
        margin={"l": 8, "r": 26, "t": 30, "b": 8},
        **stacked_axes(*((share, axis) for share, axis, _ in panels), gap=0.026),
    )


def _tail_panel(x: list[Any], paths: pd.DataFrame, tails: dict[str, tuple[str, str, float]], splits: bool) -> Panel:
    traces = _shading(paths) if splits else []
    for column, (_, colour, _) in tails.items():
        traces += path_band(paths, column, colour, **BAND)
    for rank, (column, (name, colour, width)) in enumerate(tails.items()):
        traces.append(line(x, paths[column], name, colour, width=width, legendrank=rank, **SCALES))
    if splits and paths["p_exopathic"].notna().any():
        chance = "Exopathic α₂ : %{y:.3~r} (%{customdata:.0%} likely to dominate)<extra></extra>"
        traces[-1] |= {"customdata": packed(paths["p_exopathic"]), "hovertemplate": chance}
    return 4.4, fitted_axis("Tail index α (lower is riskier)", *(paths[c] for c in tails), logarithmic=True), traces


def _share_panel(x: list[Any], shares: pd.Series, name: str, title: str, colour: str) -> Panel | None:
    if shares.isna().all():
        return None
    area = {"fill": "tozeroy", "fillcolor": faded(colour, 0.18), "yhoverformat": ".0%", "showlegend": False}
    trace = line(x, shares, name, colour, width=0.9, **area, **SCALES)
    return 1.1, fitted_axis(title, shares, tickformat=".0%", nticks=3), [trace]


def _sigma_panel(x: list[Any], paths: pd.DataFrame) -> Panel:
    trace = line(x, paths["sigma"], "Scale σ", VIOLET, width=1.1, showlegend=False, **SCALES)
    return 1.3, fitted_axis("Scale σ", paths["sigma"], nticks=4), [*path_band(paths, "sigma", VIOLET, **BAND), trace]


def _maxima_panel(x: list[Any], paths: pd.DataFrame, terms: Terms) -> Panel:
    look = {"width": 1, "yhoverformat": terms.hover_format, "legendrank": 2000, **SCALES}
    forecast = line(x, terms.plotted(paths["var99"]), "99% forecast", faded(AMBER, 0.75), **look)
    return 2.2, _maxima_axis(paths, terms), [maxima_line(x, paths, terms, showlegend=False, **SCALES), forecast]


def _outside_panel(days: pd.Index, outside: pd.Series) -> Panel | None:
    if not isinstance(days, pd.DatetimeIndex) or (within := outside.loc[days[0] : days[-1]]).empty:
        return None
    name, series = str(outside.name), with_gaps(within.to_frame()).iloc[:, 0]
    look = {"width": 1.1, "uid": "outside", "yhoverformat": ",.4~r", "legendrank": 3000, **SCALES}
    trace = line(positions(series.index), series, chart_safe(name), GREEN, **look)
    return 1.6, fitted_axis(chart_safe(shorten(name, LONGEST_TITLE)), series, nticks=4), [trace]


def _maxima_axis(paths: pd.DataFrame, terms: Terms) -> dict[str, Any]:
    q = paths["q"].dropna()
    is_log = bool((q > 0).mean() > 0.99 and terms.plotted(q.max()) > DWARFING * terms.plotted(q.median()))
    words = terms.worst.capitalize().replace("minute fall", "minute<br>fall")
    title = f"{words} Q" + (("" if terms.bar else "<br>") + " (log scale)" if is_log else "")
    return maxima_axis(title, terms, q, paths["var99"], logarithmic=is_log)


def _tails(paths: pd.DataFrame, splits: bool) -> dict[str, tuple[str, str, float]]:
    if paths["alpha2"].isna().all():
        return {"alpha1": ("Tail index α", GREY, 1.3)}
    if splits:
        return RISKS
    return {column: (name.split()[-1], colour, width) for column, (name, colour, width) in RISKS.items()}


def _shading(paths: pd.DataFrame) -> list[Trace]:
    """Each day by its call. The rarer of the two risks is hatched, and an unclear day is bluer as the chance rises."""
    is_exopathic, traces = (paths["dominant"] == "exopathic").mean() > 0.5, []

    def shade(call: str, title: str, parts: list[tuple[np.ndarray, dict[str, Any]]], key: dict[str, Any]) -> None:
        found = [spans(paths.index, days, legendgroup=call, **look) for days, look in parts if days.any()]
        swatch = filled(positions(paths.index[:1]), [FLOOR], name=title, legendgroup=call, showlegend=True, **key)
        traces.extend([*found, swatch] if found else [])

    def sure(risk: str, colour: str, *, is_rare: bool) -> None:
        look = {"colour": faded(colour, RARE_OPACITY if is_rare else USUAL_OPACITY)}
        look |= _hatch(colour, RARE_OPACITY) if is_rare else {}
        key = look if is_rare else {"colour": faded(colour, 0.1)}  # the usual shade is too faint for a swatch
        shade(risk, f"{risk.capitalize()} dominates", [((paths["call"] == risk).to_numpy(), look)], key)

    sure("endopathic", ENDOPATHIC, is_rare=is_exopathic)
    step = np.digitize(paths["p_exopathic"].fillna(0), np.linspace(1 - SURE, SURE, len(UNCLEAR) + 1)[1:-1])
    unclear = (paths["call"] == "unclear").to_numpy()
    parts = [(unclear & (step == number), {"colour": tint}) for number, tint in enumerate(UNCLEAR)]
    shade("unclear", "Unclear", parts, {"colour": UNCLEAR[1]})
    sure("exopathic", EXOPATHIC, is_rare=not is_exopathic)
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

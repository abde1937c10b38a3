"""The monitor's chart: both tail indices over their dominance, then σ, Q and breadth, on one time axis."""

import math
from dataclasses import dataclass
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
from acaf_app.text.plain_text import chart_safe
from acaf_core.risk import episodes

WARM_UP = 250  # a 1-in-100 level from fewer days is little more than a guess, and would stretch the axis
DWARFING = 100  # a value this many times the median flattens all the others on a linear axis
USUAL_OPACITY, RARE_OPACITY = 0.025, 0.42
# An unclear day's shade, by the least chance that the exopathic risk dominates.
UNCLEAR = {
    "Unclear": {0.0: faded(GREY, 0.1), 0.3: faded(GREY, 0.2)},
    "Unclear, leaning exopathic": {0.5: faded(EXOPATHIC, 0.2), 0.7: faded(EXOPATHIC, 0.31)},
}
MOST_EPISODES = 30  # each is a shape, and shapes are slow
GAP_PIXELS = 24  # between two panels, where the lower one's title stands
MARGIN = {"l": 44, "r": 24, "t": 52, "b": 28}  # enough for the labels: if Plotly must widen it, it draws twice
BAND: dict[str, Any] = {"meta": "band", "visible": False}  # they overlap and hide the shading, so a button shows them


@dataclass(frozen=True)
class Strip:
    """One of the chart's stacked panels."""

    title: str
    pixels: int
    axis: dict[str, Any]
    traces: list[Trace]


def risk_chart(paths: pd.DataFrame, terms: Terms, *, splits: bool, outside: pd.Series | None = None) -> Figure:
    """Without `splits` there is no exopathic risk to speak of, and so no shading and no share.

    `outside` is any dated series, to be drawn below under its own name.
    """
    marks = _episode_marks(paths) if splits else []
    paths = with_gaps(paths.assign(var99=paths["var99"].iloc[min(WARM_UP, len(paths) // 2) :]))
    x, tails = positions(paths.index), _tails(paths, splits)
    wanted = [
        _tail_strip(x, paths, tails, splits),
        _share_strip(x, paths["exopathic_share"], "Exopathic share of the tail", "", EXOPATHIC),
        _sigma_strip(x, paths),
        _maxima_strip(x, paths, terms),
        _share_strip(x, paths["breadth"], "Breadth", ": the names that fell unusually far", TEAL),
        None if outside is None else _outside_strip(paths.index, outside),
    ]
    strips = {f"y{number}" if number > 1 else "y": one for number, one in enumerate(filter(None, wanted), 1)}
    inner = sum(strip.pixels + GAP_PIXELS for strip in strips.values()) - GAP_PIXELS
    chart = figure(
        [trace | {"yaxis": place} for place, strip in strips.items() for trace in strip.traces],
        inner + MARGIN["t"] + MARGIN["b"],
        xaxis=time_axis(paths.index, anchor=list(strips)[-1], range=span_of(paths.index)),
        shapes=marks,
        annotations=[*_end_labels(paths, tails), *(_title(place, strip.title) for place, strip in strips.items())],
        margin=MARGIN,
        **stacked_axes(*((strip.pixels, strip.axis) for strip in strips.values()), gap=GAP_PIXELS / inner),
    )
    chart["layout"]["legend"] |= {"y": 1 + (GAP_PIXELS - 4) / inner, "tracegroupgap": 0, "itemwidth": 30}
    return chart


def _title(place: str, text: str) -> dict[str, Any]:
    """Above its panel: written up the side, it would take a fifth of a phone's width."""
    corner = {"xref": "paper", "x": 0, "xanchor": "left", "yref": f"{place} domain", "y": 1, "yanchor": "bottom"}
    return {"text": text, "showarrow": False, "font": {"size": 12, "weight": 600}, **corner}


def _tail_strip(x: list[Any], paths: pd.DataFrame, tails: dict[str, tuple[str, str, float]], splits: bool) -> Strip:
    traces = shading(paths) if splits else []
    for column, (_, colour, _) in tails.items():
        traces += path_band(paths, column, colour, **BAND)
    for column, (name, colour, width) in tails.items():
        traces.append(line(x, paths[column], name, colour, width=width, showlegend=False, **SCALES))
    if splits and paths["p_exopathic"].notna().any():
        chance = "Exopathic α₂ : %{y:.3~r} (%{customdata:.0%} likely to dominate)<extra></extra>"
        traces[-1] |= {"customdata": packed(paths["p_exopathic"]), "hovertemplate": chance}
    title = "Tail index" + "".join(_key(name.lower(), colour) for name, colour, _ in tails.values())
    axis = fitted_axis("", *(paths[column] for column in tails), logarithmic=True)
    return Strip(title if len(tails) > 1 else "Tail index α", 220, axis, traces)


def _key(name: str, colour: str) -> str:
    return f'   <span style="color:{colour}">●</span> {name}'


def _share_strip(x: list[Any], shares: pd.Series, name: str, meaning: str, colour: str) -> Strip | None:
    if shares.isna().all():
        return None
    area: dict[str, Any] = {
        "fill": "tozeroy",
        "fillcolor": faded(colour, 0.18),
        "yhoverformat": ".0%",
        "showlegend": False,
    }
    trace = line(x, shares, name, colour, width=0.9, **area, **SCALES)
    return Strip(name + meaning, 48, fitted_axis("", shares, tickformat=".0%", nticks=3), [trace])


def _sigma_strip(x: list[Any], paths: pd.DataFrame) -> Strip:
    trace = line(x, paths["sigma"], "Scale σ", VIOLET, width=1.1, showlegend=False, **SCALES)
    bands = path_band(paths, "sigma", VIOLET, **BAND)
    return Strip("Scale σ", 60, fitted_axis("", paths["sigma"], nticks=4), [*bands, trace])


def _maxima_strip(x: list[Any], paths: pd.DataFrame, terms: Terms) -> Strip:
    q, look = paths["q"].dropna(), {"showlegend": False, **SCALES}
    is_log = bool((q > 0).mean() > 0.99 and terms.plotted(q.max()) > DWARFING * terms.plotted(q.median()))
    title = f"{terms.worst.capitalize()} Q{', log scale' if is_log else ''}{_key('99% forecast', AMBER)}"
    forecast = line(x, terms.plotted(paths["var99"]), "99% forecast", faded(AMBER, 0.75), width=1, **look)
    traces = [maxima_line(x, paths, terms, **look), forecast | {"yhoverformat": terms.hover_format}]
    return Strip(title, 105, maxima_axis("", terms, q, paths["var99"], logarithmic=is_log), traces)


def _outside_strip(days: pd.Index, outside: pd.Series) -> Strip | None:
    if not isinstance(days, pd.DatetimeIndex) or (within := outside.loc[days[0] : days[-1]]).empty:
        return None
    name, series = chart_safe(str(outside.name)), with_gaps(within.to_frame()).iloc[:, 0]
    look = {"width": 1.1, "uid": "outside", "yhoverformat": ",.4~r", "showlegend": False, **SCALES}
    trace = line(positions(series.index), series, name, GREEN, mode="lines" if len(series) > 1 else "markers", **look)
    return Strip(name, 80, fitted_axis("", series, nticks=4), [trace])


def _tails(paths: pd.DataFrame, splits: bool) -> dict[str, tuple[str, str, float]]:
    if paths["alpha2"].isna().all():
        return {"alpha1": ("Tail index α", GREY, 1.3)}
    if splits:
        return RISKS
    return {column: (name.split()[-1], colour, width) for column, (name, colour, width) in RISKS.items()}


def shading(paths: pd.DataFrame) -> list[Trace]:
    """Each day by its chance that the exopathic risk dominates. The rarer of the two risks is hatched where sure."""
    rarer = "endopathic" if (paths["dominant"] == "exopathic").mean() > 0.5 else "exopathic"
    chance, is_unclear = paths["p_exopathic"].to_numpy(), (paths["call"] == "unclear").to_numpy()
    steps = [least for shades in UNCLEAR.values() for least in shades]
    step = np.take(steps, np.digitize(np.nan_to_num(chance), steps) - 1)

    def sure(risk: str, colour: str) -> list[Trace]:
        look: dict[str, Any] = {"colour": faded(colour, RARE_OPACITY if risk == rarer else USUAL_OPACITY)}
        look |= _hatch(colour, RARE_OPACITY) if risk == rarer else {}
        key = look if risk == rarer else {"colour": faded(colour, 0.09)}  # the usual shade is too faint for a swatch
        return _shades(paths.index, risk.capitalize(), [((paths["call"] == risk).to_numpy(), look)], key)

    traces = sure("endopathic", ENDOPATHIC)
    for title, shades in UNCLEAR.items():
        parts = [(is_unclear & (step == least), {"colour": colour}) for least, colour in shades.items()]
        traces += _shades(paths.index, title, parts, parts[-1][1])
    return traces + sure("exopathic", EXOPATHIC)


def _shades(
    index: pd.Index, title: str, parts: list[tuple[np.ndarray, dict[str, Any]]], key: dict[str, Any]
) -> list[Trace]:
    """The days of each part in its own look, under one entry in the legend."""
    found = [spans(index, days, legendgroup=title, **look) for days, look in parts if days.any()]
    swatch = filled(positions(index[:1]), [FLOOR], name=title, legendgroup=title, showlegend=True, **key)
    return [*found, swatch] if found else []


def _episode_marks(paths: pd.DataFrame) -> list[dict[str, Any]]:
    """A bar along the foot of the top panel."""
    found = episodes(paths).sort_values("length", kind="stable").iloc[-MOST_EPISODES:]
    look = {"type": "rect", "yref": "y domain", "y0": 0, "y1": 0.02, "fillcolor": EXOPATHIC}
    look |= {"line": {"color": EXOPATHIC, "width": 1}, "name": "Episode", "legendgroup": "Episode"}
    ends = zip(positions(pd.Index(found["start"])), positions(pd.Index(found["end"])), strict=True)
    return [{"x0": start, "x1": end, "showlegend": not number, **look} for number, (start, end) in enumerate(ends)]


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

"""Marks that several charts over time have in common."""

from typing import Any

import numpy as np
import pandas as pd

from acaf_app.figures.theme import (
    ENDOPATHIC,
    EXOPATHIC,
    GREY,
    VIOLET,
    Figure,
    Trace,
    axis,
    faded,
    line,
    packed,
    positions,
)
from acaf_app.text.formats import Terms
from acaf_app.text.plain_text import chart_safe, shorten

RISKS = {"alpha1": ("Endopathic α₁", ENDOPATHIC, 1.0), "alpha2": ("Exopathic α₂", EXOPATHIC, 1.6)}
STATES = RISKS | {"sigma": ("Scale σ", VIOLET, 1.0)}
MOST_BAND_POINTS = 5000
GAP_STEPS = 14  # longer than any run of market holidays
LONGEST_EVENT, LOWEST_LABELLED = 38, 240  # letters of a name, and the pixels of chart that they need
FLOOR, CEILING = 1e-4, 1e9  # shading reaches beyond any tail index
SCALES: dict[str, Any] = {"meta": "scales"}  # assets/charts.js fits each y axis to the traces so marked
SILENT: dict[str, Any] = {"hoverinfo": "skip", "showlegend": False}


def with_gaps(table: pd.DataFrame) -> pd.DataFrame:
    """An empty row opens each long gap in the dates, so that no line or shading pretends to cross it."""
    if not isinstance(table.index, pd.DatetimeIndex) or len(table) < 2:
        return table
    steps = table.index[1:] - table.index[:-1]
    usual = steps.median()
    return table.reindex(table.index.union(table.index[:-1][steps > GAP_STEPS * usual] + usual))


def filled(x: list[Any], y: Any, colour: str, **more: Any) -> Trace:
    shape = {"type": "scatter", "mode": "none", "fill": "toself", "fillcolor": colour, "x": x, "y": packed(y)}
    return shape | SILENT | more


def band(low: pd.Series, high: pd.Series, colour: str, **more: Any) -> list[Trace]:
    """Nothing where there are no limits. A long band is thinned to its envelope: it is a backdrop, with no hover."""
    limits = pd.DataFrame({"low": low, "high": high}).dropna()
    if limits.empty:
        return []
    step = -(-len(limits) // MOST_BAND_POINTS)
    envelope = limits.groupby(np.arange(len(limits)) // step).agg({"low": "min", "high": "max"})
    x = positions(limits.index[::step])
    return [filled(x + x[::-1], np.r_[envelope["low"], envelope["high"][::-1]], faded(colour, 0.16), **more)]


def spans(index: pd.Index, chosen: np.ndarray, colour: str, floor: float = FLOOR, **more: Any) -> Trace:
    """Shade every run of chosen rows, in one trace: a shape for each would take seconds."""
    edges = np.flatnonzero(np.diff(np.r_[False, chosen, False]))
    # Each row owns the time up to the next, and the last one a step as long as the one before it.
    bounds = index.append(index[-1:] + (index[-1] - index[max(0, len(index) - 2)]))
    x = positions(bounds[np.repeat(edges, 2)])
    return filled(x, np.tile([floor, CEILING, CEILING, floor], len(edges) // 2), colour, **more)


def path_band(paths: pd.DataFrame, column: str, colour: str, **more: Any) -> list[Trace]:
    return band(paths[f"{column}_low"], paths[f"{column}_high"], colour, **more)


def maxima_line(x: list[Any], maxima: pd.DataFrame, terms: Terms, **more: Any) -> Trace:
    names = maxima["source"].fillna("")
    safe = {name: chart_safe(name) for name in names.unique()}
    covered = maxima["span"].tolist() if "span" in maxima else [1] * len(maxima)
    sources = [
        f"{safe[name]}, over {terms.periods(int(span))}" if span > 1 else safe[name]
        for name, span in zip(names.tolist(), covered, strict=True)
    ]
    hover = f"{terms.worst.capitalize()} Q : %{{y:{terms.hover_format}}}  <b>%{{text}}</b><extra></extra>"
    return line(x, terms.plotted(maxima["q"]), "Q", GREY, width=0.9, text=sources, hovertemplate=hover, **more)


def maxima_axis(title: str, terms: Terms, *series: pd.Series, **more: Any) -> dict[str, Any]:
    """An axis for values of q, which are drawn through `Terms.plotted`."""
    return fitted_axis(title, *map(terms.plotted, series), tickformat=terms.tick_format, **more)


def fitted_axis(title: str, *series: pd.Series, logarithmic: bool = False, **more: Any) -> dict[str, Any]:
    """An axis sized to these series alone, so that bands and shading cannot stretch it."""
    values = np.concatenate([one.to_numpy(dtype=float) for one in series])
    values = np.log10(values[values > 0]) if logarithmic else values
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    margin = 0.07 * (high - low or abs(high) or 1)
    scale = {"type": "log", **_log_ticks(low, high)} if logarithmic else {}
    return axis(title, range=[low - margin, high + margin], **({"tickformat": ",~g"} | scale | more))


def _log_ticks(low: float, high: float) -> dict[str, Any]:
    """Round values, all in one size. Plotly's own are good for a narrow range or a vast one."""
    if not 0.5 < high - low < 6:
        return {"minorloglabels": "complete"}
    steps = (1, 1.5, 2, 3, 5, 7) if high - low < 1.3 else (1, 2, 5) if high - low < 2.2 else (1,)
    values = [step * 10.0**power for power in range(int(low) - 1, int(high) + 2) for step in steps]
    return {"tickmode": "array", "tickvals": values}


def span_of(index: pd.Index) -> list[Any]:
    return positions(index[[0, -1]])


def with_events(chart: Figure, events: pd.DataFrame, layer: str = "own-event", *, visible: bool = True) -> Figure:
    """Mark and name the events (`date`, `name`) that fall within a chart over dates. Any other chart is left alone."""
    layout = chart["layout"]
    if layout["xaxis"].get("type") != "date" or events.empty:
        return chart
    ends = layout["xaxis"].get("range") or [end(t["x"]) for t in chart["data"] if t.get("x") for end in (min, max)]
    if not ends:
        return chart
    first, last = str(min(ends))[:10], str(max(ends))[:10]
    dated = zip(positions(pd.DatetimeIndex(events["date"])), events["name"], strict=True)
    within = [(date, name) for date, name in dated if first <= date <= last]
    place = {"name": layer, "visible": visible, "yref": "paper"}
    rule = {"type": "line", "y0": 0, "y1": 1, "line": {"color": GREY, "width": 1, "dash": "dot"}, **place}
    label = {"y": 1, "yanchor": "top", "xanchor": "right", "textangle": -90, "showarrow": False, **place}
    label |= {"font": {"size": 11}, "bgcolor": "rgba(255,255,255,0.85)"}
    marks = [{"x0": date, "x1": date, **rule} for date, _ in within]
    names = [{"x": date, "text": chart_safe(shorten(name, LONGEST_EVENT)), **label} for date, name in within]
    names = names if layout["height"] >= LOWEST_LABELLED else []
    added = {"shapes": [*layout.get("shapes", []), *marks], "annotations": [*layout.get("annotations", []), *names]}
    return chart | {"layout": layout | added}

"""The look that all charts share. They are drawn for white paper, as exports need; the style sheet darkens them."""

import base64
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

Figure = dict[str, Any]
Trace = dict[str, Any]

FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, 'DejaVu Sans', sans-serif"
# Mid tones, which hold up on both the light and the dark ground.
ENDOPATHIC = "#e5484d"
EXOPATHIC = "#2186e0"
GREEN = "#1f9d6b"
AMBER = "#d9820b"
VIOLET = "#8f6be8"
TEAL = "#14929e"
GREY = "#7b8594"
SERIES = (EXOPATHIC, AMBER, GREEN, VIOLET, ENDOPATHIC, GREY)
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")

GRAPH_CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "responsive": True,
    "modeBarButtons": [["toImage", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
}


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def packed(values: ArrayLike) -> dict[str, str]:
    """Numbers in Plotly's binary form: a quarter of the size of JSON, and not parsed."""
    finite = np.asarray(values, dtype=float)
    finite = np.where(np.abs(finite) < 1e38, finite, np.nan)
    return {"dtype": "f4", "bdata": base64.b64encode(finite.astype("<f4").tobytes()).decode()}


def positions(index: pd.Index) -> list[Any]:
    """Dates as strings, since epochs would shift with the browser's time zone."""
    return (np.datetime_as_string(index.to_numpy(), "D") if isinstance(index, pd.DatetimeIndex) else index).tolist()


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    look = {"gridcolor": "#eceef1", "linecolor": "#cfd4db", "zeroline": False, "automargin": True, "tickmode": "auto"}
    return look | ({"title": {"text": title, "standoff": 8, "font": {"size": 12}}} if title else {}) | more


def time_axis(index: pd.Index, **more: Any) -> dict[str, Any]:
    kind = (
        {"type": "date", "hoverformat": "%a %-d %b %Y"} if isinstance(index, pd.DatetimeIndex) else {"type": "linear"}
    )
    spike = {"showspikes": True, "spikemode": "across", "spikethickness": 1, "spikecolor": GREY, "spikedash": "dot"}
    return axis("", showline=True, **kind, **spike) | more


def line(
    x: Any, y: ArrayLike, name: str, colour: str, *, dash: str = "solid", width: float = 1.3, **more: Any
) -> Trace:
    look = {"color": colour, "width": width, "dash": dash}
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": packed(y),
        "name": name,
        "line": look,
        "yhoverformat": ".3~r",
    } | more


def dots(
    x: Any, y: ArrayLike, name: str, colour: str, *, size: float = 5, symbol: str = "circle", **more: Any
) -> Trace:
    look = {"color": colour, "size": size, "symbol": symbol}
    return {"type": "scatter", "mode": "markers", "x": x, "y": packed(y), "name": name, "marker": look} | more


def bars(x: Any, y: ArrayLike, name: str, colour: str, **more: Any) -> Trace:
    return {
        "type": "bar",
        "x": x,
        "y": packed(y),
        "name": name,
        "marker": {"color": colour, "line": {"width": 0}},
    } | more


def figure(traces: list[Trace], height: int = 300, **layout: Any) -> Figure:
    base = {
        "height": height,
        "margin": {"l": 8, "r": 12, "t": 30, "b": 8},
        "font": {"family": FONT, "size": 12, "color": "#4a535f"},
        "paper_bgcolor": "#fff",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "hovermode": "x unified",
        "hoverlabel": {"bgcolor": "#fff", "bordercolor": "#cfd4db", "font": {"color": "#1b2027"}, "namelength": -1},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"},
        "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": GREY, "activecolor": EXOPATHIC},
        "xaxis": axis(),
        "yaxis": axis(),
    }
    return {"data": traces, "layout": base | layout}


def stacked_axes(*panels: tuple[float, dict[str, Any]], gap: float = 0.04) -> dict[str, Any]:
    """Panels from the top down, each with its share of the height, over one x axis and under one hover."""
    layout: dict[str, Any] = {"hoversubplots": "axis"}
    room, top = (1 - gap * (len(panels) - 1)) / sum(share for share, _ in panels), 1.0
    for number, (share, panel) in enumerate(panels, 1):
        bottom = max(0.0, top - share * room)
        layout["yaxis" if number == 1 else f"yaxis{number}"] = panel | {"domain": [bottom, top], "fixedrange": True}
        top = bottom - gap
    return layout

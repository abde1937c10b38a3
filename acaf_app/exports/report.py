"""One HTML file that needs no server and no network, made of the same components as the pages."""

import base64
import json
from typing import Any

from dash import dcc, html
from flask import render_template
from markupsafe import Markup, escape
from plotly.offline import get_plotlyjs

from acaf_app.components.blocks import muted, stack
from acaf_app.components.series import describe_series
from acaf_app.locations import ASSETS
from acaf_app.sections.monitor.outline import sections
from acaf_app.sections.monitor.view import View
from acaf_core.workspace import Analysis

FONT = "fonts/inter.woff2"
ATTRIBUTES = ("role", "aria-label", "tabIndex", "scope", "colSpan")
LEFT_OUT = ("Button", "Details")  # they would do nothing on paper


def html_report(analysis: Analysis) -> bytes:
    title = html.Div([html.H1(analysis.manifest.name), muted(describe_series(analysis))])
    body = stack(title, *sections(View(analysis, is_report=True)))
    font = base64.b64encode((ASSETS / FONT).read_bytes()).decode()
    sheets = sorted(sheet.name for sheet in ASSETS.glob("*.css"))  # in the order that the pages load them
    styles = "".join(map(_asset, sheets)).replace(FONT, f"data:font/woff2;base64,{font}")
    parts = {"styles": styles, "plotly": get_plotlyjs(), "charts": _asset("charts.js")}
    trusted = {name: Markup(text) for name, text in parts.items()}
    return render_template("report.html", name=analysis.manifest.name, body=_markup(body), **trusted).encode()


def _asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def _markup(part: Any) -> Markup:
    if isinstance(part, list | tuple):
        return Markup("").join(map(_markup, part))
    if isinstance(part, dcc.Graph):
        props = part.to_plotly_json()["props"]
        chart = props["figure"] | {"config": props["config"]}
        return Markup('<div data-chart="{}" style="height: {}px"></div>').format(
            json.dumps(chart), chart["layout"]["height"]
        )
    if not hasattr(part, "to_plotly_json"):
        return escape("" if part is None else part)
    kind, classes = type(part).__name__, getattr(part, "className", None) or ""
    if kind in LEFT_OUT or "button" in classes.split():
        return Markup("")
    tag = "span" if kind in ("A", "Link") else kind.lower()  # the server that they lead to may be out of reach
    kept = [Markup(' {}="{}"').format(name, getattr(part, name)) for name in ATTRIBUTES if hasattr(part, name)]
    return Markup('<{0} class="{1}"{2}>{3}</{0}>').format(tag, classes, Markup("").join(kept), _markup(part.children))

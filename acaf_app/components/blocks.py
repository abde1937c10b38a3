"""The building blocks of every page and of the report."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from acaf_app.components.attributes import attributes
from acaf_app.figures.theme import GRAPH_CONFIG, Figure
from acaf_app.figures.traces import with_events
from acaf_app.services import workspace
from acaf_core.workspace import Damaged, own_events

WORDY = 36  # letters: on a phone, a longer text would be squeezed to a word a line


def stack(*children: Any, className: str = "") -> Component:
    return html.Div([child for child in children if child is not None], className=f"stack {className}")


def row(*children: Any, className: str = "") -> Component:
    return html.Div([child for child in children if child is not None], className=f"row {className}")


def columns(*children: Any, layout: str = "even") -> Component:
    return html.Div([child for child in children if child is not None], className=f"columns {layout}")


def muted(text: Any) -> Component:
    return html.P(text, className="muted")


def small_print(text: Any) -> Component:
    return html.P(text, className="muted small")


def badge(text: str, tone: str = "") -> Component:
    return html.Span(text, className=f"badge {tone}")


def status_badge(status: str | None) -> Component:
    """Calm, elevated or stressed, each with its own shape as well as its own colour. None is too early to tell."""
    return html.Span((status or "too early").capitalize(), className=f"badge status {status or ''}")


def card(title: str, *children: Any, lead: Any = None, aside: Any = None) -> Component:
    heading = html.Div([html.H2(title), muted(lead) if lead else None])
    body = [child for child in children if child is not None]
    return html.Section([html.Div([heading, aside], className="card-head"), *body], className="card")


def notice(tone: str, title: str, text: Any = None, *actions: Any) -> Component:
    """`tone` is info, good, warn or bad; each has its own sign as well as its own colour."""
    words = html.Div([html.Strong(title), " ", text], className="grow")
    return html.Div(
        [words, row(*actions) if any(a is not None for a in actions) else None],
        className=f"notice {tone}",
        role="alert" if tone == "bad" else "note",
    )


def captioned(title: str, chart: Component) -> Component:
    return html.Div([html.H3(title), chart])


def folded_card(summary: str, *children: Any) -> Component:
    return html.Section(folded(summary, *children), className="card")


def folded(summary: str, *children: Any, is_open: bool = False) -> Component:
    return html.Details([html.Summary(summary), stack(*children)], open=is_open)


def empty_state(title: str, text: str, *actions: Any) -> Component:
    return html.Section([html.H2(title), muted(text), row(*actions)], className="card empty")


def tabs(label: str, links: dict[str, str], current: str) -> Component:
    parts = [
        dcc.Link(title, href=href, className="current" if title == current else "") for title, href in links.items()
    ]
    return html.Nav(parts, className="tabs", **attributes(aria_label=label))


def facts(pairs: Iterable[tuple[str, Any]]) -> Component:
    return html.Dl([part for name, value in pairs for part in (html.Dt(name), html.Dd(value))], className="facts")


def table(
    headings: Sequence[Any], rows: Iterable[Sequence[Any]], align: str, *, label: str, tall: bool = False
) -> Component:
    """`align` has an l or an r for each column."""
    sides = ["number" if side == "r" else "" for side in align]
    head = [
        html.Th(text or html.Span("Actions", className="unseen"), className=side, scope="col")
        for text, side in zip(headings, sides, strict=True)
    ]
    body = [html.Tr([_cell(cell, side) for cell, side in zip(cells, sides, strict=True)]) for cells in rows]
    return html.Div(
        html.Table([html.Thead(html.Tr(head)), html.Tbody(body)]),
        className="table tall" if tall else "table",
        role="group",
        tabIndex=0,  # it may scroll, and so must be reachable by keyboard
        **attributes(aria_label=label),
    )


def _cell(content: Any, side: str) -> Component:
    return html.Td(content, className=side or ("wordy" if _longest_text(content) > WORDY else ""))


def _longest_text(content: Any) -> int:
    if isinstance(content, Component):
        return _longest_text(getattr(content, "children", None))
    if isinstance(content, list | tuple):
        return max(map(_longest_text, content), default=0)
    return len(content) if isinstance(content, str) else 0


def graph(figure: Figure, label: str, *, events: bool = True, **props: Any) -> Component:
    """A chart over dates is marked with the user's own events, unless `events` is False."""
    if events and figure["layout"]["xaxis"].get("type") == "date":
        with suppress(Damaged):  # the overview says that they are
            figure = with_events(figure, own_events(workspace()))
    config: Any = GRAPH_CONFIG | {"toImageButtonOptions": {"format": "png", "scale": 2, "filename": label}}
    chart = dcc.Graph(figure=figure, config=config, style={"height": figure["layout"]["height"]}, **props)
    return html.Div(chart, role="figure", className="chart", **attributes(aria_label=label))


def heading(title: Any, lead: Any = None, *actions: Any) -> Component:
    words = html.Div([html.H1(title), muted(lead) if lead else None], className="grow")
    return row(words, row(*actions), className="spread")

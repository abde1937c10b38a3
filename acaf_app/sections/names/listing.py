"""The table of all names, and one name's own chart."""

from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component

from acaf_app.components.attributes import attributes
from acaf_app.components.blocks import badge, card, graph, muted, notice, row, small_print
from acaf_app.components.context import events_button
from acaf_app.components.series import terms_of
from acaf_app.figures.name_charts import name_chart
from acaf_app.text.formats import day, percent
from acaf_app.text.json_rows import json_rows
from acaf_core.risk import LATELY, WORST_SHARE
from acaf_core.workspace import Constituents, NotFound

MOST_EPISODE_COLUMNS = 12
MOST_ROWS_SHOWN = 12
ROW_PIXELS, HEADER_PIXELS = 32, 50


def name_card(view: Constituents, chosen: str) -> Component:
    stores = [dcc.Store(id="chosen-name"), dcc.Store(id="names-of", data=view.analysis.id)]
    detail = html.Div(name_detail(view, chosen or view.names.index[0]), id="name-detail", className="stack tight")
    return html.Section([detail, *stores], id="name-card", className="card")


def name_detail(view: Constituents, ticker: str) -> list[Any]:
    try:
        days = view.days_of(ticker)
    except NotFound as error:
        return [notice("warn", "", f"{error} Choose another from the table.")]
    analysis, terms, group = view.analysis, terms_of(view.analysis), view.names["group"].get(ticker)
    title = row(html.H2(ticker, **attributes(aria_live="polite")), badge(group) if pd.notna(group) else None)
    head = row(title, events_button(), className="spread")
    if days["loss"].isna().all():
        return [head, muted("It has no return on any of this analysis's days.")]
    count = int(days["set_q"].sum())
    traded = days["loss"].count() if analysis.signals else len(days)
    record = f"It set Q on {terms.periods(count)} of {traded:,}" if count else "It has never set Q"
    own = "largest value" if not terms.is_loss else terms.worst
    worst = f"Its {own} was {terms.value(days['loss'].max())}, on {day(days['loss'].idxmax())}."
    is_exopathic = analysis.paths["regime"] == "exopathic"
    chart = name_chart(days, is_exopathic, terms, has_prices=analysis.signals is not None)
    return [head, muted(f"{record}. {worst}"), graph(chart, f"{ticker} over time", id="name-chart")]


def table_card(view: Constituents) -> Component:
    terms, names = terms_of(view.analysis), view.names
    shown = view.episodes.nlargest(MOST_EPISODE_COLUMNS, "length", keep="last").sort_index(ascending=False)
    in_each = view.by_episode.pivot(index="ticker", columns="episode", values="days")
    in_each = in_each.reindex(index=names.index, columns=shown.index).fillna(0).astype(int).add_prefix("episode")
    grid = dag.AgGrid(
        id="names",
        rowData=json_rows(names.round(7).join(in_each).reset_index()),
        columnDefs=_columns(view, shown),
        defaultColDef={"resizable": False, "suppressMovable": True, "wrapHeaderText": True, "flex": 1},
        dashGridOptions={
            "rowSelection": {"mode": "singleRow", "enableClickSelection": "enableSelection", "checkboxes": False},
            "rowHeight": ROW_PIXELS,
            "headerHeight": HEADER_PIXELS,
            "animateRows": False,
            "localeText": {"noMatchingRows": "No name or group has that in it."},
        },
        className="grid",
        style={"height": HEADER_PIXELS + ROW_PIXELS * min(len(names), MOST_ROWS_SHOWN) + 18},
    )
    search = dmc.TextInput(id="name-search", placeholder="Search", w=200, **attributes(aria_label="Search the names"))
    notes = [f"A name sets Q when it has the {terms.period}'s {terms.worst}."]
    if names["mean_fall"].notna().any():
        notes.append(
            f"The worst {terms.period}s are the {len(view.worst_days):,} ({percent(WORST_SHARE)}) with the highest Q."
        )
    if len(shown) < len(view.episodes):
        notes.append(f"The {len(shown)} longest of the {len(view.episodes):,} episodes have a column.")
    return card(
        f"All {len(names):,} names" if len(names) > 2 else "Both names",
        grid,
        small_print(" ".join(notes)),
        lead="Choose a heading to sort. Click a name, or press Space on it, for its chart.",
        aside=search if len(names) > MOST_ROWS_SHOWN else None,
    )


def _columns(view: Constituents, episodes: pd.DataFrame) -> list[dict[str, Any]]:
    terms, has = terms_of(view.analysis), view.names.notna().any()
    lately = min(LATELY, len(view.analysis.q))
    figures = [
        ("chance", f"Chance for the {terms.next_period}", "chance", 118) if has["chance"] else None,
        ("lately", f"Set Q, last {terms.periods(lately)}", "count", 108),
        ("in_all", "Set Q, in all", "count", 88),
        ("mean_fall", f"Mean fall on the worst {terms.period}s", "fall", 134) if has["mean_fall"] else None,
        *(
            (f"episode{number}", f"Set Q, episode of {day(start)}", "count", 134)
            for number, start in episodes["start"].items()
        ),
    ]
    words = {"cellDataType": "text", "minWidth": 116}
    number = {"type": "rightAligned", "sortingOrder": ["desc", "asc"], "getQuickFilterText": {"function": "''"}}
    first, *rest = (
        {"field": field, "headerName": title, "valueFormatter": {"function": f"{look}(params.value)"}}
        | {"minWidth": width, "cellDataType": "number", **number}
        for field, title, look, width in filter(None, figures)
    )
    return [
        {"field": "ticker", "headerName": "Name", "pinned": "left", "width": 128, "cellClass": "name", **words},
        first,  # a phone has room for one column beside the name
        *([{"field": "group", "headerName": "Group", **words, "minWidth": 150}] if has["group"] else []),
        *rest,
    ]

"""The data page's review: suspects, the largest maxima, exclusions and who sets the maximum."""

from typing import Any

import dash_ag_grid as dag
import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component

from acaf_app.components.blocks import card, columns, folded, graph, muted, row, stack, table
from acaf_app.components.controls import action_button
from acaf_app.components.series import terms_of
from acaf_app.figures.data_charts import price_chart, sources_chart, sparkline
from acaf_app.text.formats import NOTHING, counted, day, figure, percent
from acaf_core.data import Exclusion, Panel, Suspect, frequent_sources, price_window, suspects
from acaf_core.workspace import Analysis

SUSPECTS_SHOWN = 10
LARGEST_SHOWN = 100
SOURCES_SHOWN = 12


def _prices(before: float | None, after: float | None) -> str:
    return NOTHING if pd.isna(before) or pd.isna(after) else f"{figure(before, 4)} → {figure(after, 4)}"


def _small_chart(panel: Panel, ticker: str, stamp: str) -> str:
    prices = price_window(panel, ticker, stamp)["price"]
    return sparkline(prices.tolist(), min(int(prices.index.searchsorted(pd.Timestamp(stamp))), len(prices) - 1))


def _exclude_buttons(analysis: Analysis, panel: Panel, ticker: str, stamp: str) -> list[Any]:
    def button(label: str, look: str, when: str | None) -> Component:
        return action_button(
            label,
            "exclude",
            look=look,
            hint=str(Exclusion(ticker, when)),
            analysis=analysis.id,
            ticker=ticker,
            stamp=when,
        )

    return [
        button("Exclude", "small", stamp),
        button("Exclude ticker", "quiet", None) if len(panel.reading.tickers) > 1 else None,
    ]


def suspects_card(analysis: Analysis, panel: Panel) -> Component | None:
    if panel.reading.content == "maxima":
        return None
    found, terms = suspects(panel, analysis.exclusions), terms_of(analysis)
    if not found:
        return card("Suspects", muted("None of the large losses looks like a split, a bad tick or a change of unit."))

    def listing(some: list[Suspect], label: str) -> Component:
        rows = [
            [
                html.Strong(one.ticker),
                html.Span(day(one.stamp), className="nowrap"),
                terms.value(one.loss),
                _prices(one.previous_price, one.price),
                html.Img(src=_small_chart(panel, one.ticker, one.stamp), alt="Prices around it", className="sparkline"),
                one.reason,
                row(*_exclude_buttons(analysis, panel, one.ticker, one.stamp), className="end"),
            ]
            for one in some
        ]
        return table(
            ["Ticker", "Date", "Fall", "Price", "Around it", "Why it is suspect", ""], rows, "llrrllr", label=label
        )

    rest = found[SUSPECTS_SHOWN:]
    more = folded(f"{len(rest)} weaker suspects", listing(rest, "Weaker suspects")) if rest else None
    lead = (
        "Losses that look more like data errors than market moves, most doubtful first. Some may be real: check "
        "before you exclude."
    )
    return card("Suspects", listing(found[:SUSPECTS_SHOWN], "Suspects"), more, lead=lead)


def largest_card(analysis: Analysis, panel: Panel) -> Component:
    terms, has_prices = terms_of(analysis), panel.reading.content != "maxima"
    attribution = analysis.paths["exopathic_attribution"]
    has_sources = analysis.summary.is_split_supported and bool(attribution.notna().any())
    rows = [
        {
            "exopathic": percent(attribution.get(one.Index)),
            "ticker": one.ticker,
            "stamp": one.stamp,
            "q": one.q,
            "shown": terms.value(one.q),
            "prices": _prices(one.previous_price, one.price),
            "chart": _small_chart(panel, one.ticker, one.stamp) if has_prices else "",
        }
        for one in analysis.maxima.nlargest(LARGEST_SHOWN, "q").itertuples()
    ]
    number = {"type": "rightAligned"}
    definitions: list[dict[str, Any]] = [
        {"field": "ticker", "headerName": "Ticker", "hide": len({one["ticker"] for one in rows}) < 2, "flex": 0.8},
        {"field": "stamp", "headerName": "Date", "cellDataType": "text", "minWidth": 145 if panel.is_intraday else 105},
        {
            "field": "q",
            "headerName": "Fall" if terms.is_loss else "Value",
            "valueFormatter": {"function": "params.data.shown"},
            "flex": 0.8,
        }
        | number,
        {"field": "exopathic", "headerName": "Exopathic", "sortable": False, "hide": not has_sources, "minWidth": 88}
        | number,
        {"field": "prices", "headerName": "Price", "sortable": False, "hide": not has_prices, "minWidth": 125} | number,
        {
            "field": "chart",
            "headerName": "Around it",
            "cellRenderer": "Sparkline",
            "sortable": False,
            "hide": not has_prices,
            "minWidth": 135,
        },
    ]
    selection = {"mode": "singleRow", "enableClickSelection": "enableSelection", "checkboxes": False}
    grid = dag.AgGrid(
        id="largest",
        rowData=rows,
        columnDefs=definitions,
        defaultColDef={"flex": 1, "resizable": False, "suppressMovable": True},
        selectedRows=rows[:1],
        dashGridOptions={"rowSelection": selection, "rowHeight": 32, "headerHeight": 34, "animateRows": False},
        className="grid",
        style={"height": 356},
    )
    detail = html.Div([html.Div(id="largest-detail"), dcc.Store(id="largest-of", data=analysis.id)])
    return card(
        f"The {len(rows)} largest maxima",
        columns(grid, detail, layout="wide-left roomy"),
        lead="Choose a row to look closer: click it, or press Space."
        + (" “Exopathic” is the chance that the exopathic source produced that value." if has_sources else ""),
    )


def loss_detail(analysis: Analysis, ticker: str, stamp: str) -> Component:
    panel = analysis.panel()
    title = html.H3(", ".join(filter(None, (ticker, day(stamp)))))
    actions = row(*_exclude_buttons(analysis, panel, ticker, stamp))
    if panel.reading.content == "maxima":
        return stack(title, muted("Ready maxima come without prices. Excluding one drops its whole row."), actions)
    return stack(
        title,
        graph(price_chart(price_window(panel, ticker, stamp, 30)["price"], stamp), "Prices around the loss"),
        actions,
        className="tight",
    )


def exclusions_card(analysis: Analysis) -> Component | None:
    rows = [
        [
            html.Strong(one.ticker),
            day(one.stamp) if one.stamp else "Every day",
            action_button("Put back", "include", look="quiet", hint=str(one), analysis=analysis.id, **one.to_json()),
        ]
        for one in reversed(analysis.exclusions)
    ]
    lead = "Left out of the maxima, refits and exports. The next-worst loss stands in for each."
    return (
        card(
            counted(len(rows), "exclusion"),
            table(["Ticker", "When", ""], rows, "llr", label="Exclusions", tall=True),
            lead=lead,
        )
        if rows
        else None
    )


def frequent_card(analysis: Analysis, panel: Panel) -> Component | None:
    sources = frequent_sources(panel, analysis.exclusions).head(SOURCES_SHOWN)
    if len(sources) < 2:
        return None
    title = "Who sets the maximum" if len(panel.names) > 1 else "When the maximum is set"
    return card(
        title,
        graph(sources_chart(sources, terms_of(analysis)), title),
        lead="If one stands far ahead, the model is mostly about that one.",
    )

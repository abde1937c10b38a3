"""The data page's review: suspects, the largest maxima, the verdicts on them, and who sets the maximum."""

from typing import Any

import dash_ag_grid as dag
import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component

from acaf_app.components.blocks import badge, card, columns, folded, graph, muted, row, small_print, stack, table
from acaf_app.components.controls import action_button, form, reason_field
from acaf_app.components.series import terms_of
from acaf_app.figures.data_charts import price_chart, sources_chart, sparkline
from acaf_app.roles import may_change
from acaf_app.text.formats import NOTHING, counted, day, figure, percent
from acaf_core.data import Exclusion, Suspect, count_sources, price_window
from acaf_core.workspace import Analysis, neighbourhood, prices_around, unreviewed_suspects

SUSPECTS_SHOWN, SUSPECTS_LISTED = 8, 60
LARGEST_SHOWN = 100
SOURCES_SHOWN = 12


def review_cards(analysis: Analysis) -> list[Component | None]:
    if analysis.manifest.content == "maxima":
        return [_exclusions_card(analysis), _largest_card(analysis, {})]
    found = unreviewed_suspects(analysis)
    stamps = [*_largest(analysis)["stamp"], *(one.stamp for one in found[:SUSPECTS_LISTED])]
    charts = {stamp: sparkline(*window) for stamp, window in prices_around(analysis, stamps).items()}
    verdicts = [one for one in (_exclusions_card(analysis), _real_falls_card(analysis)) if one is not None]
    return [
        html.Div(_suspects_card(analysis, found, charts), id="suspects"),
        columns(*verdicts) if len(verdicts) > 1 else next(iter(verdicts), None),
        _largest_card(analysis, charts),
    ]


def _largest(analysis: Analysis) -> pd.DataFrame:
    return analysis.maxima.nlargest(LARGEST_SHOWN, "q")


def _prices(before: float | None, after: float | None) -> str:
    return NOTHING if pd.isna(before) or pd.isna(after) else f"{figure(before, 4)} → {figure(after, 4)}"


def _button(label: str, action: str, analysis: Analysis, subject: Exclusion, look: str, **more: Any) -> Component:
    return action_button(label, action, look=look, hint=str(subject), analysis=analysis.id, **subject.to_json(), **more)


def _exclude_ticker(analysis: Analysis, ticker: str) -> Component | None:
    has_others = analysis.maxima["series"].max() > 1
    return _button("Exclude ticker", "exclude", analysis, Exclusion(ticker), "quiet") if has_others else None


def _suspects_card(analysis: Analysis, found: list[Suspect], charts: dict[str, str]) -> Component:
    terms = terms_of(analysis)
    newest = small_print(
        f"A real crash is known by its aftermath, and the newest three {terms.period}s have too little of it yet. A "
        "large fall there is listed as “Too new to tell”, and leaves the list by itself if later prices bear it out."
    )
    if not found:
        calm = "No large fall is left that looks like a split, a bad price or a change of unit."
        return card("Suspects", muted(calm), newest)

    def cells(one: Suspect) -> list[Any]:
        verdicts = (
            _button("Exclude", "exclude", analysis, one.exclusion, "small", reason=f"Suspect. {one.reason}"),
            _button("It is real", "mark_real", analysis, one.exclusion, "small"),
            _exclude_ticker(analysis, one.ticker),
        )
        return [
            html.Strong(one.ticker),
            html.Span(day(one.stamp), className="nowrap"),
            terms.value(one.loss),
            _prices(one.previous_price, one.price),
            html.Img(src=charts[one.stamp], alt="Prices around it", className="sparkline"),
            html.Div(
                [badge("Too new to tell", "warn") if one.provisional else None, " ", one.reason], className="words"
            ),
            row(*verdicts, className="end verdicts"),
        ]

    def listing(some: list[Suspect], label: str) -> Component:
        headings = ["Ticker", "Date", "Fall", "Price", "Around it", "Why it is suspect", ""]
        return table(headings, map(cells, some), "llrrllr", label=label)

    rest, beyond = found[SUSPECTS_SHOWN:SUSPECTS_LISTED], len(found) - SUSPECTS_LISTED
    later = small_print(f"{beyond:,} more will be listed as these are settled.") if beyond > 0 else None
    more = folded(f"{len(found) - SUSPECTS_SHOWN:,} more", listing(rest, "More suspects"), later) if rest else None
    lead = (
        "Falls that look more like errors in the data than market moves, the gravest first. They count until you "
        "exclude them. Bad news can look the same, so check before you do."
    )
    return card("Suspects", listing(found[:SUSPECTS_SHOWN], "Suspects"), more, newest, lead=lead)


def _largest_card(analysis: Analysis, charts: dict[str, str]) -> Component:
    terms, has_prices = terms_of(analysis), analysis.manifest.content != "maxima"
    attribution = analysis.paths["exopathic_attribution"]
    has_sources = analysis.summary.is_split_supported and bool(attribution.notna().any())
    largest, is_intraday = _largest(analysis), analysis.manifest.spacing == "intraday"
    rows = [
        {
            "exopathic": percent(attribution.get(one.Index)),
            "ticker": one.ticker,
            "stamp": one.stamp,
            "q": one.q,
            "shown": terms.value(one.q),
            "prices": _prices(one.previous_price, one.price),
            "chart": charts.get(one.stamp, ""),
        }
        for one in largest.itertuples()
    ]
    number = {"type": "rightAligned"}
    definitions: list[dict[str, Any]] = [
        {"field": "ticker", "headerName": "Ticker", "hide": len({one["ticker"] for one in rows}) < 2, "flex": 0.8},
        {"field": "stamp", "headerName": "Date", "cellDataType": "text", "minWidth": 145 if is_intraday else 105},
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
        defaultColDef={"flex": 1, "minWidth": 72, "resizable": False, "suppressMovable": True},
        selectedRows=rows[:1],
        dashGridOptions={"rowSelection": selection, "rowHeight": 32, "headerHeight": 34, "animateRows": False},
        className="grid",
        style={"height": 356},
    )
    detail = html.Div([html.Div(id="largest-detail"), dcc.Store(id="largest-of", data=analysis.id)])
    return card(
        f"The {len(rows)} largest {'falls' if terms.is_loss else 'maxima'}",
        columns(grid, detail, layout="wide-left roomy"),
        lead="Choose a row to look closer: click it, or press Space."
        + (" “Exopathic” is the chance that the exopathic source produced that value." if has_sources else ""),
    )


def loss_detail(analysis: Analysis, ticker: str, stamp: str) -> Component:
    title = html.H3(", ".join(filter(None, (ticker, day(stamp)))))
    buttons = (
        _button("Exclude", "exclude", analysis, Exclusion(ticker, stamp), "small"),
        _exclude_ticker(analysis, ticker),
    )
    reason = reason_field(size="xs")
    actions = form(reason, *buttons, className="row bottom with-reason") if may_change() else None
    if analysis.manifest.content == "maxima":
        return stack(title, muted("Ready maxima come without prices. Excluding one drops its whole row."), actions)
    prices = price_window(neighbourhood(analysis, [ticker], pd.DatetimeIndex([stamp])), ticker, stamp, 30)["price"]
    return stack(title, graph(price_chart(prices, stamp), "Prices around the fall"), actions, className="tight")


def reason_form(analysis: Analysis, verdict: str, subject: Exclusion, reason: str) -> Component:
    """Giving the same verdict again, with other words."""
    return form(
        muted(f"{subject}. The history keeps any earlier reason too."),
        reason_field(reason),
        action_button("Save", verdict, look="primary", analysis=analysis.id, **subject.to_json()),
    )


def _verdict_rows(analysis: Analysis, records: list[dict[str, Any]], verdict: str, undo: tuple[str, str]) -> list[Any]:
    def cells(subject: Exclusion, reason: str) -> list[Any]:
        label = "Change reason" if reason else "Give a reason"
        return [
            html.Strong(subject.ticker),
            html.Span(day(subject.stamp) if subject.stamp else "Every day", className="nowrap"),
            html.Div(reason or NOTHING, className="words"),
            row(
                _button(label, "show_reason", analysis, subject, "quiet", verdict=verdict, reason=reason),
                _button(*undo, analysis, subject, "quiet"),
                className="end verdicts",
            ),
        ]

    return [cells(Exclusion.from_json(record), record.get("reason", "")) for record in reversed(records)]


def _exclusions_card(analysis: Analysis) -> Component | None:
    if not (rows := _verdict_rows(analysis, analysis.manifest.exclusions, "exclude", ("Put back", "include"))):
        return None
    return card(
        counted(len(rows), "exclusion"),
        table(["Ticker", "When", "Reason", ""], rows, "lllr", label="Exclusions", tall=True),
        lead="Left out of the maxima, refits and exports. The next-worst fall stands in for each.",
    )


def _real_falls_card(analysis: Analysis) -> Component | None:
    if not (rows := _verdict_rows(analysis, analysis.manifest.real_falls, "mark_real", ("Doubt again", "unmark_real"))):
        return None
    return card(
        f"{counted(len(rows), 'fall')} marked as real",
        table(["Ticker", "When", "Reason", ""], rows, "lllr", label="Real falls", tall=True),
        lead="No longer listed as suspects, unless a correction changes their size.",
    )


def frequent_card(analysis: Analysis) -> Component | None:
    by_ticker = analysis.manifest.spacing != "intraday" or len(analysis.reading.tickers) > 1
    sources = count_sources(analysis.maxima, by_ticker=by_ticker).head(SOURCES_SHOWN)
    if len(sources) < 2:
        return None
    title = "Who sets the maximum" if by_ticker else "When the maximum is set"
    return card(
        title,
        graph(sources_chart(sources, terms_of(analysis)), title),
        lead="If one stands far ahead, the model is mostly about that one.",
    )

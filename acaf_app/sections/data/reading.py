"""What was read from the files, and the form that overrides it."""

from itertools import groupby
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from acaf_app.components.blocks import (
    badge,
    card,
    facts,
    folded_card,
    graph,
    muted,
    notice,
    small_print,
    stack,
    table,
)
from acaf_app.components.controls import action_button, choice, field, job_button, number, switch, text
from acaf_app.components.series import terms_of
from acaf_app.figures.data_charts import maxima_chart
from acaf_app.text.formats import counted
from acaf_core.data import OPTIONS, Option, Panel, Reading
from acaf_core.workspace import Analysis

AUTOMATIC = "Automatic"


def reading_card(analysis: Analysis, reading: Reading, aside: Any = None) -> Component:
    chosen = chosen_options(analysis)
    return card(
        "What was read", facts([*reading.facts(), *([("Your choices", chosen)] if chosen else [])]), aside=aside
    )


def chosen_options(analysis: Analysis) -> str:
    def shown(option: Option, value: Any) -> str:
        if value is True:
            return option.label
        return (
            f"{option.label}: {', '.join(value) if isinstance(value, list) else dict(option.choices).get(value, value)}"
        )

    chosen = analysis.manifest.options
    return "; ".join(shown(option, chosen[option.name]) for option in OPTIONS if option.name in chosen)


def repairs_card(reading: Reading) -> Component:
    if not reading.repairs:
        return card("Repairs", muted("None. Nothing was left out or mended."))
    rows = [
        [
            [
                badge("Check", "warn") if repair.caution else None,
                " ",
                repair.description,
                repair.example and small_print(repair.example),
            ],
            f"{repair.count:,}",
        ]
        for repair in reading.repairs
    ]
    return card("Repairs", table(["What was done", "Count"], rows, "lr", label="Repairs"))


def maxima_card(analysis: Analysis) -> Component:
    terms, with_count = terms_of(analysis), analysis.maxima["series"].max() > 1
    chart = graph(maxima_chart(analysis.maxima, terms, with_count=with_count), "Maxima")
    lead = "Below it, how many series had a return. A sudden dip means missing data." if with_count else None
    return card(f"Each {terms.period}'s {terms.worst}", chart, lead=lead)


def options_card(draft: Analysis, reading: Reading | None) -> Component:
    groups = [
        stack(
            html.H3(title),
            html.Div([_input(o, draft.manifest.options.get(o.name), reading) for o in options], className="fields"),
            className="tight",
        )
        for title, options in groupby(OPTIONS, lambda option: option.group)
        if title != "Columns"  # the picker sets that
    ]
    fields = stack(*groups, action_button("Read again", "read_draft", look="primary", analysis=draft.id))
    return folded_card("Read it differently: columns, dates, tickers, intraday options", fields)


def _input(option: Option, value: Any, reading: Reading | None) -> Component:
    name = f"options.{option.name}"
    below: dict[str, Any] = {"description": option.help, "inputWrapperOrder": ["label", "input", "description"]}
    seen = {"column": reading.columns, "text": reading.sheets if option.name == "sheet" else ()} if reading else {}
    if option.kind == "switch":
        return switch(name, option.label, bool(value), description=option.help, mt=8)
    if option.kind == "choice":
        return choice(
            name, option.label, {"": AUTOMATIC} | dict(option.choices), value or "", placeholder=AUTOMATIC, **below
        )
    if option.kind == "integer":
        return number(name, option.label, value, placeholder=AUTOMATIC, allowDecimal=False, **below)
    if option.kind == "list":
        return text(name, option.label, ", ".join(value or ()), placeholder="All", **below)
    if suggestions := list(dict.fromkeys(seen.get(option.kind, ()))):
        return field(
            name,
            dmc.Autocomplete(
                label=option.label, data=suggestions, value=value or "", limit=50, placeholder=AUTOMATIC, **below
            ),
        )
    return text(
        name, option.label, value or "", placeholder="YYYY-MM-DD" if option.kind == "date" else AUTOMATIC, **below
    )


def download_card(draft: Analysis, panel: Panel | None) -> Component | None:
    source = draft.manifest.sources[0]
    if not source.download or not (panel or source.missing):
        return None
    missing = {name: cause for name, cause in source.missing.items() if not panel or name not in panel.names}
    rows = []
    for ticker in sorted(source.tickers, key=lambda ticker: ticker not in missing):
        if ticker in missing:
            rows.append([ticker, badge("Failed", "bad"), missing[ticker]])
        else:
            rows.append([ticker, badge("Downloaded", "good"), _span(panel, ticker) if panel else ""])
    outcomes = table(["Ticker", "Outcome", "Detail"], rows, "lll", label="Tickers", tall=True)
    if not missing:
        return folded_card(f"Download complete: {counted(len(rows), 'ticker')}", outcomes)
    retry = job_button("Retry the failed tickers", "download", draft.id, look="small")
    if len(missing) == len(rows):
        return card("Download from Yahoo", outcomes, aside=retry)
    title = f"Only {len(rows) - len(missing):,} of {counted(len(rows), 'ticker')} came through."
    return card("Download from Yahoo", notice("warn", title, "A fit now would leave the others out.", retry), outcomes)


def _span(panel: Panel, ticker: str) -> str:
    stamps = panel.points.stamp[panel.rows_of(ticker)]
    return (
        f"{counted(len(stamps), 'price')}, {panel.label(stamps[0])} to {panel.label(stamps[-1])}" if len(stamps) else ""
    )

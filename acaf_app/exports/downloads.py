"""What can be taken away: tables as CSV or Excel, and the report."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO

import pandas as pd
import xlsxwriter

from acaf_app.exports.report import html_report
from acaf_app.sections.monitor.appendix import provenance
from acaf_app.text.plain_text import spreadsheet_safe
from acaf_core.model import parameter_table
from acaf_core.risk import Backtest
from acaf_core.workspace import Analysis, Damaged, NotFound, PastAnalysis, change_record, forecast_record


def _dated(table: pd.DataFrame) -> pd.DataFrame:
    """Dates as plain days."""
    return table.assign(date=table["date"].dt.date) if table["date"].dtype.kind == "M" else table


def paths_table(analysis: Analysis) -> pd.DataFrame:
    first = ["date", "q", "sigma", "alpha1", "alpha2", "dominant"]
    table = analysis.paths.assign(span=analysis.maxima["span"].to_numpy()).reset_index(names="date")
    return _dated(table[[*first, *table.columns.difference(first, sort=False)]])


def _parameters(analysis: Analysis) -> pd.DataFrame:
    return parameter_table(analysis.fit).reset_index().drop(columns="symbol")


def _exclusions(analysis: Analysis) -> pd.DataFrame:
    return pd.DataFrame(analysis.manifest.exclusions, columns=["ticker", "stamp", "reason"])


def issued_table(analysis: Analysis) -> pd.DataFrame:
    return _dated(forecast_record(analysis))


def latest_backtest(analysis: Analysis) -> Backtest:
    if analysis.backtest is None:
        raise NotFound("This analysis has no backtest yet. Run one first.")
    return analysis.backtest


def _forecasts(analysis: Analysis) -> pd.DataFrame:
    return _dated(_finite(latest_backtest(analysis).forecasts))


def _scores(analysis: Analysis) -> pd.DataFrame:
    return _finite(latest_backtest(analysis).scores)


def _finite(table: pd.DataFrame) -> pd.DataFrame:
    """A backtest stored by an earlier version may hold a forecast that overflowed."""
    return table.replace([math.inf, -math.inf], math.nan)


def _csv(table: Callable[[Analysis], pd.DataFrame]) -> Callable[[Analysis], bytes]:
    def write(analysis: Analysis) -> bytes:
        cells = table(analysis)
        words = cells.select_dtypes(exclude=["number", "bool"])
        safe = words.map(lambda cell: spreadsheet_safe(cell) if isinstance(cell, str) else cell)
        return cells.assign(**safe).to_csv(index=False, lineterminator="\n").encode()

    return write


def _workbook(analysis: Analysis) -> bytes:
    about = [("Name", analysis.manifest.name), *provenance(analysis)]
    about += [("Warning", f"{warning.message} {warning.advice}") for warning in analysis.fit.warnings]
    sheets = {"Paths": paths_table(analysis), "Parameters": _parameters(analysis), "Exclusions": _exclusions(analysis)}
    for title, make in {"History": change_record, "Backtest scores": _scores, "Backtest forecasts": _forecasts}.items():
        try:
            with suppress(NotFound):
                sheets[title] = make(analysis)
        except Damaged as damage:
            about.append((f"Left out: {title}", str(damage)))
    sheets = {"About": pd.DataFrame(about, columns=["item", "value"]), **sheets}
    content = BytesIO()
    options = {"in_memory": True, "nan_inf_to_errors": True, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(content, options) as book:
        bold = book.add_format({"bold": True})
        for title, table in sheets.items():
            sheet = book.add_worksheet(title)
            # Left to itself, `write` would make a formula of =1+1 or {=1+1}, and a link of a URL.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
            sheet.write_row(0, 0, list(table.columns), bold)
            for number, cells in enumerate(table.astype(object).where(table.notna(), None).to_numpy().tolist(), 1):
                sheet.write_row(number, 0, cells)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, table.shape[1] - 1, 16)
        book.worksheets()[0].set_column(1, 1, 110)
    return content.getvalue()


@dataclass(frozen=True)
class Download:
    title: str
    make: Callable[[Analysis], bytes]
    needs_backtest: bool = False


DOWNLOADS = {
    "report.html": Download("Report to send or print (HTML)", html_report),
    "workbook.xlsx": Download("All tables (Excel)", _workbook),
    "paths.csv": Download("Paths (CSV)", _csv(paths_table)),
    "parameters.csv": Download("Parameters (CSV)", _csv(_parameters)),
    "exclusions.csv": Download("Exclusions (CSV)", _csv(_exclusions)),
    "history.csv": Download("History of changes (CSV)", _csv(change_record)),
    "issued-forecasts.csv": Download("Forecasts as first issued (CSV)", _csv(issued_table)),
    "backtest-scores.csv": Download("Backtest scores (CSV)", _csv(_scores), needs_backtest=True),
    "backtest-forecasts.csv": Download("Backtest forecasts (CSV)", _csv(_forecasts), needs_backtest=True),
}


def file_name(analysis: Analysis, download: str) -> str:
    stem = re.sub(r"\W+", "-", analysis.manifest.name).strip("-")[:60]
    dated = f"-{analysis.summary.outlook.as_of}" if isinstance(analysis, PastAnalysis) else ""
    return f"{stem or 'analysis'}{dated}-{download}"

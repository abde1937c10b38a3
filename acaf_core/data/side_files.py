"""Files that accompany the prices: an outside series, dated events, and a list of each ticker's group."""

import re
from collections.abc import Hashable, Sequence
from pathlib import Path

import pandas as pd

from acaf_core.data.extraction.survey import grids_of
from acaf_core.data.files.inputs import InputFile, open_sources
from acaf_core.data.limits import Limits
from acaf_core.data.options import AmbiguousInput, ImportOptions
from acaf_core.data.panel.maxima import daily_maxima
from acaf_core.data.reader import read_panel
from acaf_core.data.repairs import some
from acaf_core.errors import InputError

GROUP_HEADINGS = ("^group$", "sector", "group", "industry", "category")  # the first that is found wins


def read_dated_values(path: Path, limits: Limits) -> pd.Series:
    """A column of numbers by date, used as it is. It may be spelt in any way that prices may."""
    try:
        panel = read_panel([path], ImportOptions(content="maxima"), limits)
    except AmbiguousInput as doubt:  # there is no preview in which to answer it
        choices = some([choice.label for choice in doubt.choices])
        raise InputError(
            f"The file can be read in more than one way ({choices}). Save the series as two columns, date,value, "
            "with each date once and written as 2020-03-12."
        ) from doubt
    if not panel.is_dated:
        raise InputError("The series has no dates. Give a file with two columns, such as date,value.")
    return daily_maxima(panel)["q"]


def read_events(path: Path, limits: Limits) -> pd.DataFrame:
    """`date` and `name`, from the first two columns. A first row with no digit in its first cell is the heading."""
    with open_sources([path], limits) as (source, *others):
        if others:
            raise InputError("Give one file of events, with the columns date and name.")
        rows = [[cell.strip() for cell in row] for row in _rows(source) if any(map(str.strip, row))]
    rows = rows[1:] if rows and not re.search(r"\d", rows[0][0]) else rows
    events = pd.DataFrame([[*row, ""][:2] for row in rows], columns=["date", "name"], dtype="str")
    dates = pd.to_datetime(events["date"].str.extract(r"^(\d{4}-\d\d-\d\d)(?:$|[ T])")[0], errors="coerce")
    if events.empty or dates.isna().any():
        fault = "It lists no event" if events.empty else f'"{events["date"][dates.isna()].iloc[0][:40]}" is not a date'
        raise InputError(f"{source.name}: {fault}. Write a row for each, such as: 2020-03-12,COVID-19 crash")
    return events.assign(date=dates).drop_duplicates()


def read_groups(path: Path, tickers: Sequence[str], limits: Limits) -> dict[str, str]:
    """The group of each of `tickers` that the file lists. The column that holds most of them is its ticker column."""
    with open_sources([path], limits) as (source, *others):
        if others:
            raise InputError("Give one file, with a column of tickers and a column of their groups.")
        rows = _rows(source)
    table = pd.DataFrame(rows).fillna("").map(str.strip)
    spelt = {_spelling(ticker): ticker for ticker in tickers} | {ticker: ticker for ticker in tickers}
    matched = table.map(lambda cell: spelt.get(cell) or spelt.get(_spelling(cell)))
    if not matched.notna().any(axis=None):
        raise InputError(
            f"{source.name}: None of this analysis's tickers is in it. Write them as the prices do: {some(tickers)}."
        )
    ticker_column = matched.nunique().idxmax()
    names = matched[ticker_column].dropna()
    others_used = table.drop(columns=ticker_column).loc[:, lambda rest: rest.loc[names.index].ne("").any()]
    group_column = _group_column(others_used, above=names.index[0], place=source.name)
    groups: dict[str, str] = {}
    for ticker, group in zip(names, table.loc[names.index, group_column], strict=True):
        if group and groups.setdefault(ticker, group) != group:
            raise InputError(f'{source.name}: {ticker} is in both "{groups[ticker]}" and "{group}". Keep one row.')
    return groups


def _rows(source: InputFile) -> list[list[str]]:
    return [row for grid in grids_of(source, ImportOptions())[0] for row in grid.all_rows()]


def _spelling(ticker: str) -> str:
    """Vendors differ in case, and write BRK.B, BRK-B or BRK/B."""
    return re.sub(r"[-/ ]", ".", ticker.casefold()) + " "  # the space keeps these apart from exact spellings


def _group_column(table: pd.DataFrame, above: int, place: str) -> Hashable:
    if table.shape[1] == 1:
        return table.columns[0]
    headings = table.iloc[:above].sum().astype(str).str.casefold()
    for pattern in GROUP_HEADINGS:
        if (is_named := headings.str.contains(pattern)).any():
            return is_named.idxmax()
    raise InputError(f'{place}: It is not clear which column holds the groups. Head it "group" or "sector".')

"""Showing a table's first rows, and knowing a table again by its headings once its columns have been pointed out."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from acaf_core.data.cells.dates import stamp_kind
from acaf_core.data.cells.numbers import rough_number
from acaf_core.data.cells.vocabulary import plain
from acaf_core.data.files.grid import Grid, Row
from acaf_core.data.options import ImportOptions, pointed_columns
from acaf_core.data.repairs import shortened
from acaf_core.data.tables.plan import Plan
from acaf_core.data.tables.table import Table
from acaf_core.errors import InputError

COLUMN_OPTIONS = ("layout", "date_column", "time_column", "value_column", "ticker_column")  # what an answer sets
UNHEADED = "unheaded-"  # begins the fingerprint of a table that is known only by the kinds of its cells
Answers = Mapping[str, str]  # values of the option `columns`, by fingerprint
_NUMBERS = re.compile(r"([0-9]{1,5})(?:-([0-9]{1,5}))?")
_ROWS_SHOWN, _COLUMNS_SHOWN = 6, 40


def fingerprint(grid: Grid) -> str:
    """From the bare cells, since it must also serve where no table was found. Stored: never change it."""
    index = _heading_index(grid.head)
    if index is None:
        return UNHEADED + "".join(map(_kind, max(grid.head[:30], key=_filled, default=[])[:_COLUMNS_SHOWN]))
    headings = "\n".join(plain(cell) for cell in grid.head[index]).rstrip()
    return hashlib.sha256(headings.encode()).hexdigest()[:16]


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _kind(cell: str) -> str:
    return "d" if stamp_kind(cell) in ("written", "clock") else "t" if rough_number(cell) is None else "n"


def _heading_index(rows: list[Row]) -> int | None:
    """The first row that is about as full as any, and mostly words, with no date."""
    least = max(2, 0.6 * max(map(_filled, rows[:30]), default=0))
    for index, row in enumerate(rows[:30]):
        kinds = [_kind(cell) for cell in row[:_COLUMNS_SHOWN] if cell] if _filled(row) >= least else []
        if kinds and "d" not in kinds and kinds.count("n") < len(kinds) / 4:
            return index
    return None


def fits(grid: Grid, columns: str) -> bool:
    """Has the table the columns that this value of the option points at?"""
    uses = pointed_columns(columns)
    if "headings" in uses:
        return uses["headings"] == [fingerprint(grid)]
    wanted = [column for listed in uses.values() for column in listed if column != "none"]
    names = {plain(column) for column in wanted if not _NUMBERS.fullmatch(column)}
    last = max((int(column.rpartition("-")[2]) for column in wanted if _NUMBERS.fullmatch(column)), default=0)
    return any(len(row) >= last and (not names or names <= {*map(plain, row)}) for row in grid.head[:50])


def answered(options: ImportOptions, answers: Answers, grid: Grid) -> ImportOptions:
    """The options for one table. Their `columns` is kept only where it was followed."""
    if not (options.columns or answers):
        return options
    columns = options.columns if options.columns and fits(grid, options.columns) else answers.get(fingerprint(grid))
    uses = {use: _spelt(listed) for use, listed in pointed_columns(columns or "auto").items() if use != "headings"}
    if not uses:
        return replace(options, columns=None)
    chosen: dict[str, Any] = {f"{use}_column": listed[0] for use, listed in uses.items() if use != "price"}
    has_ticker, prices = chosen.get("ticker_column", "none") != "none", uses.get("price", [])
    if has_ticker and len(prices) > 1:
        raise InputError(f"{grid.name}: Beside a ticker column there is one price column. Point at only one.")
    if "ticker" in uses or len(prices) > 1:
        chosen |= {"layout": "long"} if has_ticker else {"layout": "single", "ticker_column": None}
    chosen |= {"value_column": prices[0]} if prices else {}
    return replace(options, columns=columns, **chosen)


def pointed_prices(options: ImportOptions) -> list[str]:
    return _spelt(pointed_columns(options.columns).get("price", [])) if options.columns else []


def _spelt(columns: list[str]) -> list[str]:
    """A bare number would pass for a heading where the headings are numbers too."""
    spelt = []
    for column in columns:
        found = _NUMBERS.fullmatch(column)
        numbers = range(int(found[1]), int(found[2] or found[1]) + 1) if found else ()
        spelt += [f"column {number}" for number in numbers] or [column]
    return spelt


@dataclass
class Seen:
    """How far the reading of one grid came."""

    grid: Grid
    is_pointed: bool
    table: Table | None = None
    plan: Plan | None = None


def first_rows(seen: Seen) -> dict[str, Any]:
    """As JSON: the `headings` and `rows` of the first columns, the `uses` found for them, and those `beyond`."""
    grid, table, plan = seen.grid, seen.table, seen.plan
    if table:
        headings = plan.headings.texts if plan else max(table.above[-3:], key=_filled, default=[])
        rows = table.sample[:_ROWS_SHOWN]
    else:
        index = _heading_index(grid.head)
        headings, below = ([], grid.head) if index is None else (grid.head[index], grid.head[index + 1 :])
        rows = [row for row in below if any(row)][:_ROWS_SHOWN]
    width = max(map(len, [headings, *rows]))
    shown = min(width, _COLUMNS_SHOWN)

    def cut(row: Row) -> Row:
        cells = (row + [""] * shown)[:shown]
        return [shortened(cell.removesuffix("e0") if rough_number(cell) is not None else cell) for cell in cells]

    uses = _uses(plan) if plan else {table.date: "date"} if table else {}
    return {
        "file": grid.name,
        "fingerprint": fingerprint(grid),
        "headings": cut(headings),
        "rows": [cut(row) for row in rows],
        "uses": [uses.get(column, "") for column in range(shown)],
        "width": width,
        "beyond": _written({column: use for column, use in uses.items() if column and column >= shown}),
        "is_pointed": seen.is_pointed,
    }


def _written(uses: Mapping[int, str]) -> str:
    """As the option `columns` has them, with neighbours of one use as a range."""
    runs: list[list[int]] = []
    for column in sorted(uses):
        if runs and runs[-1][-1] == column - 1 and uses[column - 1] == uses[column]:
            runs[-1].append(column)
        else:
            runs.append([column])
    return ",".join(f"{uses[run[0]]}={run[0] + 1}" + f"-{run[-1] + 1}" * (len(run) > 1) for run in runs)


def _uses(plan: Plan) -> dict[int | None, str]:
    when, keys = plan.strands[0].when, plan.keys.columns
    uses: dict[int | None, str] = {column: "price" for column in plan.values.columns if column not in plan.values.spare}
    return uses | {keys.get("ticker", keys.get("identifier")): "ticker", when.time: "time", when.date: "date"}

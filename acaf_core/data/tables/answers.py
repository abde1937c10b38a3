"""Showing a table's first rows, and knowing a table again by its headings once its columns have been pointed out."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from acaf_core.data.cells.dates import stamp_kind
from acaf_core.data.cells.numbers import rough_number
from acaf_core.data.cells.vocabulary import plain
from acaf_core.data.files.grid import Grid, Row
from acaf_core.data.options import ImportOptions
from acaf_core.data.repairs import shortened
from acaf_core.data.tables.plan import Plan
from acaf_core.data.tables.table import Table

# What an answer may say. Only the columns hold for any file with those headings: another vendor spells otherwise.
COLUMN_OPTIONS = ("layout", "date_column", "time_column", "value_column", "ticker_column")
ANSWER_OPTIONS = (*COLUMN_OPTIONS, "header_row", "date_order", "decimal")
UNHEADED = "unheaded-"  # begins the fingerprint of a table that is known only by the kinds of its cells
Answers = Mapping[str, Mapping[str, Any]]  # options, by fingerprint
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


def answered(options: ImportOptions, answers: Answers, grid: Grid) -> ImportOptions:
    answer = answers.get(fingerprint(grid), {}) if answers else {}
    return replace(options, **{name: answer[name] for name in ANSWER_OPTIONS if name in answer}) if answer else options


@dataclass
class Seen:
    """How far the reading of one grid came."""

    grid: Grid
    table: Table | None = None
    plan: Plan | None = None


def first_rows(seen: Seen) -> dict[str, Any]:
    """As JSON: the `headings` and `rows` of the first columns, and the `uses` that were found for them."""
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
        "is_wide": bool(plan and plan.values.are_series and len(plan.values.columns) > 1),
    }


def _uses(plan: Plan) -> dict[int | None, str]:
    when, keys = plan.strands[0].when, plan.keys.columns
    uses: dict[int | None, str] = {column: "price" for column in plan.values.columns if column not in plan.values.spare}
    return uses | {keys.get("ticker", keys.get("identifier")): "ticker", when.time: "time", when.date: "date"}

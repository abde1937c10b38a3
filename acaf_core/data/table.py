"""Finding the table among titles and notes: where its dates are, and where its rows begin."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from acaf_core.data.dates import parse_day, stamp_kind
from acaf_core.data.decoding import NoTable
from acaf_core.data.grid import Grid, Row
from acaf_core.data.numbers import rough_number
from acaf_core.data.options import AmbiguousInput, ImportOptions
from acaf_core.data.repairs import some
from acaf_core.data.vocabulary import DATE_ROLES, LETTERS, VALUE_ROLES, meaning, plain, role

_SAMPLE_CELLS = 4000


@dataclass(frozen=True)
class Table:
    grid: Grid
    start: int  # the first row of data, in the head
    width: int
    above: list[Row]  # the rows before it that hold anything; like the sample, padded to the width
    sample: list[Row]
    date: int | None  # the column that was followed; None where the rows have no dates
    turned: bool = False

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.sample if row[column]]


def find_table(grid: Grid, options: ImportOptions) -> Table:
    if not any(map(any, grid.head)):
        raise NoTable(f"{grid.name}: There is nothing in it. Export or download it again.")
    if options.layout == "across" or (options.layout is None and _dates_run_across(grid.head)):
        return replace(_upright(grid.turned(), replace(options, header_row=None)), turned=True)
    return _upright(grid, options)


def _dates_run_across(head: list[Row]) -> bool:
    """A row of different dates, with numbers and no dates below it."""
    for index, row in enumerate(head[:20]):
        cells = [cell for cell in row[:40] if cell]
        dates = {cell for cell in cells if stamp_kind(cell) in ("written", "compact")}
        if len(dates) >= 2 and len(dates) >= 0.5 * len(cells):
            columns = [column for column, cell in enumerate(row[:40]) if cell in dates]
            below = [later[c] for later in head[index + 1 : index + 6] for c in columns if c < len(later) and later[c]]
            numbers = sum(rough_number(cell) is not None and stamp_kind(cell) != "compact" for cell in below)
            return numbers > 0.5 * len(below) and len(dates) > 2 * (len(cells) - len(dates)) - 8
    return False


def _upright(grid: Grid, options: ImportOptions) -> Table:
    rows = grid.head
    lowest = 0
    if options.header_row:
        lowest = next((i for i, line in enumerate(grid.head_lines) if line > options.header_row), len(rows))
    dated = _date_column(grid, lowest, options.date_column)
    date, fits = dated or (None, [_has_number(row) for row in rows])
    fits[:lowest] = [False] * lowest
    if not any(fits):
        raise NoTable(
            f"{grid.name}: There are no dates with numbers beside them. A table needs a column of dates and one "
            "or more of prices, with rows under its heading."
        )
    start = _first_row(rows, fits, date, lowest)
    above = [row for row in rows[: lowest or start] if any(row)] if options.header_row != 0 else []
    data = [row for row, fit in zip(rows[start:], fits[start:], strict=True) if fit] or [rows[start]]
    usual = Counter(map(len, data)).most_common(1)[0][0]
    heading = max((row for row in above[-3:]), key=lambda row: sum(map(bool, row)), default=[])
    if date == 0 and len(heading) == usual - 1 > 0 and data[0][-1] and all(heading) and not _names_dates(heading[0]):
        above = [["", *row] if row is heading else row for row in above]  # R leaves the row names' column unnamed
        heading = ["", *heading]
    # The heading sets the width, so that rows split by unquoted commas are caught and not read askew.
    width = len(heading) if sum(map(bool, heading)) > 1 and _names_dates(*heading[:40]) and len(above) == 1 else 0
    width = max(width or usual, len(heading) if sum(map(bool, heading)) >= usual / 2 else 0, (date or 0) + 1)
    sample = data[: max(12, _SAMPLE_CELLS // width)]
    above, sample = ([(row + [""] * width)[:width] for row in part] for part in (above, sample))
    return Table(grid, start, width, above, sample, date)


def _names_dates(*headings: str) -> bool:
    return any(role(heading) in DATE_ROLES or LETTERS.get(heading) == "date" for heading in headings)


def _has_number(row: Row, but: int | None = None) -> bool:
    return any(cell and column != but and rough_number(cell) is not None for column, cell in enumerate(row))


def date_kind(cells: list[str], heading: str) -> str:
    """How a column holds dates, or "" if it does not. Bare numbers need a heading, or must run like a calendar."""
    if not cells:
        return ""
    named = _names_dates(heading)
    kind, count = Counter(map(stamp_kind, cells)).most_common(1)[0]
    if count < len(cells) / 2 or kind == "clock":
        return ""
    if kind == "written" or (kind == "compact" and (named or count > 0.8 * len(cells))):
        return kind
    if kind in ("epoch", "serial") and role(heading) not in ("year", "month", "day"):
        values = np.array([float(cell.replace(",", ".")) for cell in cells if stamp_kind(cell) == kind])
        return kind if named or (not role(heading) and _runs_like_time(values, kind)) else ""
    if role(heading) in ("date", "year", "month") or not heading:
        for kind, pattern in _NUMBERED_DATES.items():
            if sum(bool(re.fullmatch(pattern, cell)) for cell in cells) > 0.8 * len(cells):
                calendar = kind != "year-month" or _months_follow(cells)
                if calendar and (heading or (kind == "year-month" and len(set(cells)) > 2)):
                    return kind
    return ""


_NUMBERED_DATES = {
    "year": r"(1[6-9]|20)\d\d",
    "year-month": r"(1[89]|20)\d\d(0[1-9]|1[0-2])",
    "six-digits": r"\d\d[0-3]\d\d\d",
    "year-last": r"[0-3]?\d[0-3]\d(19|20)\d\d",
}


def _months_follow(cells: list[str]) -> bool:
    """200103 is March 2001 rather than 3 January 2020 if December leads to January."""
    pairs = [sorted(pair) for pair in pairwise(cells)]
    return all(a[:4] == b[:4] or (a[4:], b[4:]) == ("12", "01") for a, b in pairs)


def _runs_like_time(values: np.ndarray, kind: str) -> bool:
    if kind == "epoch":
        values = values / 1000.0 ** np.floor(np.log10(values / 1e7) / 3) / 86_400
    steps = np.diff(values)
    moves = steps[steps != 0]
    if len(moves) < 2:
        return kind == "epoch" and len(values) < 3 and values.min() > 10_000
    one_way = max(np.mean(moves > 0), np.mean(moves < 0)) >= 0.9
    recent = kind == "epoch" or np.all(values == np.round(values)) or np.median(np.abs(moves)) < 0.5
    # An id that rises by one would be an epoch with a row every second, if it were not too early for that.
    early_ticks = kind == "epoch" and values.min() < 14_000 and np.median(np.abs(moves)) < 1e-4
    return bool(one_way and recent and not early_ticks and np.median(np.abs(moves)) <= 31)


def _date_column(grid: Grid, lowest: int, chosen: str | None) -> tuple[int, list[bool]] | None:
    """The likeliest column of dates, and which rows have one there."""
    rows = grid.head
    numeric = [row for row in rows[lowest:] if _has_number(row)]
    width = max(map(len, numeric), default=0)
    columns = sorted({*range(min(width, 30)), *range(max(0, width - 10), width)})
    if chosen:
        named = (row for row in rows[:50] if any(plain(cell) == plain(chosen) for cell in row))
        columns = [column_named(grid, next(named, [""] * width), chosen, "date_column")]
    sample = numeric[:8] + numeric[8 :: max(1, len(numeric) // 16)]
    best: tuple[tuple[int, ...], int, str] | None = None
    for column in columns:
        cells = [row[column] for row in sample if column < len(row) and row[column]]
        words = [row[column] for row in rows[:50] if column < len(row) and role(row[column])]
        heading = next((word for word in words if _names_dates(word)), words[-1] if words else "")
        heading = "date" if chosen or any(row[column : column + 1] == ["t"] for row in rows[:1]) else heading
        kind = date_kind(cells, heading) or date_kind(cells[len(cells) // 2 :], heading)
        if kind and len(cells) >= 0.3 * len(sample) and (kind != "serial" or heading or column < 3):
            has_times = kind == "epoch" or any(re.search(r"[1-9]\d?:|:\d?[1-9]", cell) for cell in cells)
            varies = len(set(cells)) > 1
            rank = meaning(heading)[1] if role(heading) == "date" else 500
            score = (_names_dates(heading), varies, has_times and kind != "epoch", kind == "written", -rank)
            if not best or score > best[0]:
                best = (score, column, kind)
    if not best:
        return None
    _, column, kind = best
    return column, [column < len(row) and is_date(row[column], kind) for row in rows]


def is_date(cell: str, kind: str) -> bool:
    if kind in _NUMBERED_DATES:
        return bool(re.fullmatch(_NUMBERED_DATES[kind], cell) or parse_day(cell))
    return stamp_kind(cell) in (kind, "written", "compact")


def _first_row(rows: list[Row], fits: list[bool], date: int | None, lowest: int) -> int:
    """A date in a preamble is told from the table's first by the heading that comes after it."""
    start = fits.index(True)
    for index in range(start + 1, len(rows)):
        if fits[index] or not any(fits[index:]):
            continue
        row = rows[index]
        is_heading = sum(map(bool, row)) > (date is not None) and not _has_number(row)
        is_heading |= date is not None and _names_dates(*row[date : date + 1])
        if is_heading:
            data = [earlier for earlier in rows[start:index] if _has_number(earlier, date)]
            headed = any(
                _names_dates(*earlier) and set(map(role, earlier)) & {*VALUE_ROLES} for earlier in rows[:start]
            )
            if headed or (len(data) > 2 and date is not None) or len(data) > 10:
                break
            if date is not None and data and not _names_dates(*row) and any(_names_dates(*r) for r in rows[:start]):
                break
            start = fits.index(True, index)
    # Rows of numbers whose date is faulty belong to the table, where they are reported, and not to its heading.
    while date is not None and start > lowest and _is_faulty_row(rows[start - 1], rows[start], date):
        start -= 1
    return start


def _is_faulty_row(row: Row, model: Row, date: int) -> bool:
    if len(row) != len(model) or not _has_number(row, date):
        return False
    return bool(
        re.fullmatch(r"[\d\W]*\d[\d\W]*|#.*", row[date]) or any(re.search(r"^\d+[.,]\d+(e0)?$", c) for c in row)
    )


def column_named(grid: Grid, headings: Row, wanted: str, option: str) -> int:
    """The column with this heading, or else with this number."""
    for same in (str.strip, str.casefold, plain):
        for column, heading in enumerate(headings):
            if heading and same(heading) == same(wanted) != "":
                return column
    number = wanted.casefold().removeprefix("column").strip()
    if number.isdecimal() and len(number) < 9 and 1 <= int(number) <= len(headings):
        return int(number) - 1
    names = column_names(headings if any(headings) else max(grid.head[:1], default=[]))
    message = f'{grid.name}: There is no column "{wanted}". Choose by name or number from: {some(names, 12)}.'
    raise AmbiguousInput(message, option, [(name, name) for name in names[:30]])


def column_names(headings: Row) -> list[str]:
    return [heading or f"column {number}" for number, heading in enumerate(headings, 1)]

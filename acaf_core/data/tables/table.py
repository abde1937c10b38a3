"""Finding the table among titles and notes: where its dates are, and where its rows begin."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from acaf_core.data.cells.dates import rough_moments, stamp_kind
from acaf_core.data.cells.numbers import has_number, rough_number
from acaf_core.data.cells.vocabulary import VALUE_ROLES, plain, role, spaced
from acaf_core.data.files.decoding import NoTable
from acaf_core.data.files.delimited import unwrapped
from acaf_core.data.files.grid import Grid, Row
from acaf_core.data.options import AmbiguousInput, ImportOptions
from acaf_core.data.repairs import some
from acaf_core.data.tables.date_column import find_dates, names_dates
from acaf_core.errors import InputError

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

    @property
    def captions(self) -> list[str]:
        """What the titles, the sheet and the file's name say about the whole table."""
        titles = [" ".join(row).strip() for row in self.above if sum(map(bool, row)) <= 2 and not names_dates(*row)]
        names = self.grid.sheet or self.grid.lone_sheet, self.grid.file.rpartition("/")[2]
        return [spaced(text) for text in (*titles[:12], *names)]

    @cached_property
    def moments(self) -> np.ndarray:
        """For each row of the sample, roughly, in days from 1970; NaN where unknown."""
        return rough_moments([row[self.date] if self.date is not None else "" for row in self.sample])


def find_table(grid: Grid, options: ImportOptions) -> Table:
    if not any(map(any, grid.head)):
        raise NoTable(f"{grid.name}: There is nothing in it. Export or download it again.")
    grid = unwrapped(grid)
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
    chosen = None
    if wanted := options.date_column:
        named = (row for row in rows[:50] if any(plain(cell) == plain(wanted) for cell in row))
        chosen = column_named(grid, next(named, [""] * max(map(len, rows))), wanted, "date_column")
    dated = find_dates(rows, lowest, chosen)
    if chosen is not None and not dated:
        raise InputError(f'{grid.name}: The column "{wanted}" has no dates that can be read. Choose another.')
    date, fits = dated or (None, [has_number(row) for row in rows])
    if date is not None and not lowest:
        lowest = next((index + 1 for index, row in enumerate(rows[:3]) if numbers_columns(row, date)), 0)
    fits[:lowest] = [False] * lowest
    if not any(fits):
        raise NoTable(
            f"{grid.name}: There are no dates with numbers beside them. A table needs a column of dates and one "
            "or more of prices, separated in text by commas, semicolons, tabs, vertical bars or spaces."
        )
    start = _first_row(rows, fits, date, lowest)
    above = [row for row in rows[: lowest or start] if any(row)] if options.header_row != 0 else []
    data = [row for row, fit in zip(rows[start:], fits[start:], strict=True) if fit] or [rows[start]]
    usual = Counter(map(len, data)).most_common(1)[0][0]
    heading = max(above[-3:], key=lambda row: sum(map(bool, row)), default=[])
    if len(heading) == usual - 1 > 0 and data[0][-1] and all(heading) and _lacks_first(heading, date):
        above = [["", *row] if row is heading else row for row in above]  # R leaves the row names' column unnamed
        heading = ["", *heading]
    # The heading sets the width, so that rows split by unquoted commas are caught and not read askew.
    width = len(heading) if sum(map(bool, heading)) > 1 and names_dates(*heading[:40]) and len(above) == 1 else 0
    width = max(width or usual, len(heading) if sum(map(bool, heading)) >= usual / 2 else 0, (date or 0) + 1)
    sample = data[: max(12, _SAMPLE_CELLS // width)]
    above, sample = ([(row + [""] * width)[:width] for row in part] for part in (above, sample))
    return Table(grid, start, width, above, sample, date)


def numbers_columns(row: Row, date: int) -> bool:
    """Such as 0, 1, 2 or V1, V2, V3, over the dates too: a program's stand-ins for headings."""
    found = [re.fullmatch(r"(\D{0,12})(\d{1,5})", cell) for cell in row[:20] if cell]
    numbered = [(match[1], int(match[2]) - index) for index, match in enumerate(found) if match]
    return (
        len(numbered) == len(found) > 1 and any(row[date : date + 1]) and len({*numbered}) == 1 and numbered[0][1] < 2
    )


def _lacks_first(heading: Row, date: int | None) -> bool:
    if date is None or names_dates(*heading[date : date + 1]):
        return False
    return date == 0 or names_dates(heading[min(date, len(heading)) - 1])


def _first_row(rows: list[Row], fits: list[bool], date: int | None, lowest: int) -> int:
    """A date in a preamble is told from the table's first by the heading that comes after it."""
    start = fits.index(True)
    for index in range(start + 1, len(rows)):
        if fits[index] or not any(fits[index:]):
            continue
        row = rows[index]
        is_heading = sum(map(bool, row)) > (date is not None) and not has_number(row)
        is_heading |= date is not None and names_dates(*row[date : date + 1])
        if is_heading:
            data = [earlier for earlier in rows[start:index] if has_number(earlier, date)]
            headed = any(names_dates(*earlier) and set(map(role, earlier)) & {*VALUE_ROLES} for earlier in rows[:start])
            if headed or (len(data) > 2 and date is not None) or len(data) > 10:
                break
            if date is not None and data and not names_dates(*row) and any(names_dates(*r) for r in rows[:start]):
                break
            start = fits.index(True, index)
    # Rows of numbers whose date is faulty belong to the table, where they are reported, and not to its heading.
    while date is not None and start > lowest and _is_faulty_row(rows[start - 1], rows[start], date):
        start -= 1
    return start


def _is_faulty_row(row: Row, model: Row, date: int) -> bool:
    if len(row) != len(model) or not has_number(row, date):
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

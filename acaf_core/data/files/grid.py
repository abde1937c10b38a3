"""A file or sheet as rows of cells: its first rows for inspection, and all of it in blocks."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np
import pyarrow as pa

HEAD_ROWS = 300
Row = list[str]
PlainColumns = Callable[[], Collection[int]]  # those that may come as floats, now that their decimal mark is proved


@dataclass
class Block:
    columns: list[pa.Array]  # text with empty cells null, floats, or a Parquet file's own types
    lines: np.ndarray
    fraction: float  # of the file, read so far
    lengths: np.ndarray | None = None  # cells in each row, where they are not all the table's width
    ends_abruptly: bool = False  # the last line has no line end

    def row(self, index: int) -> Row:
        return [(column[index].cast(pa.string()).as_py() or "").strip() for column in self.columns]

    def part(self, first: int, last: int, order: Sequence[int]) -> "Block":
        """These rows, with the columns in this order."""
        lengths = None if self.lengths is None else self.lengths[first:last]
        columns = [self.columns[column][first:last] for column in order]
        return Block(
            columns, self.lines[first:last], self.fraction, lengths, self.ends_abruptly and last >= len(self.lines)
        )


@dataclass
class Grid:
    file: str
    sheet: str | None
    format: str
    head: list[Row]  # trimmed
    head_lines: list[int]
    blocks: Callable[[int, int, PlainColumns], Iterator[Block]]  # from this row of the head on, at this width
    all_rows: Callable[[], list[Row]]
    unit: str = "line"
    guessed_encoding: Callable[[], str | None] = lambda: None  # known for certain only once all has been read
    lone_sheet: str = ""  # a workbook's only sheet names no series, but may give a unit

    @property
    def name(self) -> str:
        return f'{self.file}, sheet "{self.sheet}"' if self.sheet else self.file

    def turned(self) -> "Grid":
        rows = [list(row) for row in zip_longest(*self.all_rows(), fillvalue="")]
        return replace(grid_of_rows(self.file, self.sheet, self.format, rows, "column"), lone_sheet=self.lone_sheet)


def block_of_rows(rows: Sequence[Row], lines: Sequence[int], width: int, fraction: float) -> Block:
    """A row's length leaves out empty cells beyond the width, which mean nothing."""
    lengths = [len(row) if len(row) <= width or any(map(str.strip, row[width:])) else width for row in rows]
    columns = [
        pa.array([(row[index] or None) if index < len(row) else None for row in rows], pa.string())
        for index in range(width)
    ]
    return Block(columns, np.array(lines), fraction, np.array(lengths))


def grid_of_rows(
    file: str, sheet: str | None, format: str, rows: list[Row], unit: str = "row", lines: Sequence[int] = ()
) -> Grid:
    """`lines` numbers the rows, where some have been left out."""
    lines = lines or range(1, len(rows) + 1)

    def blocks(start: int, width: int, _plain: PlainColumns) -> Iterator[Block]:
        step = max(1, 200_000 // width)
        for first in range(start, len(rows), step):
            last = min(first + step, len(rows))
            yield block_of_rows(rows[first:last], lines[first:last], width, last / len(rows))

    head = [[cell.strip() for cell in row] for row in rows[:HEAD_ROWS]]
    return Grid(file, sheet, format, head, list(lines[:HEAD_ROWS]), blocks, lambda: rows, unit)


def number_text(number: float) -> str:
    """The exponent marks a true number, whose point cannot be a thousands mark."""
    if number.is_integer():
        return str(int(number))
    return repr(number) if "e" in repr(number) or not math.isfinite(number) else f"{number!r}e0"

"""Telling a table's rows from the notes, repeated headings and further tables among them."""

import re
from collections.abc import Callable

import numpy as np

from acaf_core.data.cells.numbers import rough_number
from acaf_core.data.cells.stamps import NONE
from acaf_core.data.cells.vocabulary import LETTERS, MISSING, SUMMARY, plain, role
from acaf_core.data.files.grid import Block
from acaf_core.data.repairs import Repairs, shortened
from acaf_core.data.tables.headings import title_ticker
from acaf_core.data.tables.plan import Plan
from acaf_core.errors import InputError

_MOST_NOTES = 1000  # in a row


class RowSorter:
    """Looks at the rows that have no date, one block after another."""

    def __init__(self, plan: Plan, repairs: Repairs, place: Callable[[int, int | None], str]) -> None:
        self.plan, self.repairs, self.place = plan, repairs, place
        self.finished = False  # another table has begun
        self.titles: list[tuple[int, str]] = []  # the lines at which a stacked table of another ticker begins
        self.notes: list[str] = []  # the first few lines of text within or below the table
        self._values = [column for column in plan.values.columns if column not in plan.values.spare]
        self._heading = [plain(cell) for cell in plan.headings.texts]
        self._since_data: list[tuple[int, list[str]]] = []
        self._seen = (np.iinfo(np.int64).max, NONE)
        self._heading_line = 0  # of the first heading among those
        self._when = plan.strands[0].when

    def data_rows(self, block: Block, clock: np.ndarray) -> np.ndarray:
        keep = clock != NONE
        odd = np.flatnonzero(~keep)
        if len(odd):
            filled = np.zeros(len(odd), bool)
            for column in block.columns:
                filled |= column.is_valid().to_numpy(zero_copy_only=False)[odd]
            odd = odd[filled]
        position = 0
        for index in [*odd.tolist(), len(keep)]:
            run = clock[position:index][keep[position:index]]
            if len(run) and self._since_data:
                self._resume(int(run[0]))
            if self.finished:
                keep[position:] = False
                break
            if len(run):
                self._seen = (min(self._seen[0], run.min()), max(self._seen[1], run.max()))
            if index < len(keep) and any(row := block.row(index)):
                self._note(int(block.lines[index]), row)
            position = index + 1
        self._check_lengths(block, keep)
        return keep

    def _note(self, line: int, row: list[str]) -> None:
        self._since_data.append((line, row))
        if self._is_heading(row):
            self._heading_line = self._heading_line or line
        elif self._heading_line:
            if len(self._since_data) > _MOST_NOTES:  # a table of another shape
                self._leave_out_table()
        elif len(self._since_data) > _MOST_NOTES or (self._is_date_like(row) and self._has_values(row)):
            raise self._no_date(line, row)

    def _written_date(self, row: list[str]) -> str:
        return " ".join(row[column] for column in self._when.columns).strip()

    def _is_date_like(self, row: list[str]) -> bool:
        written = self._written_date(row)
        if SUMMARY.search(written) or (SUMMARY.fullmatch(row[0]) and len(row[0]) > 3):  # LOW and MAX are tickers
            return False
        return bool(re.search(r"\d", written)) and len(re.findall(r"[^\W\d]", written)) <= 9

    def _leave_out_table(self) -> None:
        self.repairs.add("second_table", 1, self.place(self._heading_line, None))
        self.finished, self._since_data = True, []

    def _has_values(self, row: list[str]) -> bool:
        return any(rough_number(row[column]) is not None for column in self._values) and not self._repeats_heading(row)

    def _repeats_heading(self, row: list[str]) -> bool:
        return any(self._heading) and all(plain(row[column]) == self._heading[column] for column in self._values)

    def _is_heading(self, row: list[str]) -> bool:
        words = [row[c] for c in self._values if row[c] and not MISSING.fullmatch(row[c])]
        if self._repeats_heading(row) or sum(bool(role(cell) or cell in LETTERS) for cell in row[:40]) > 3:
            return not self._has_values(row)
        return len(words) > len(self._values) / 2 and sum(map(bool, row)) > 1 and not self._has_values(row)

    def _no_date(self, line: int, row: list[str]) -> InputError:
        written = shortened(self._written_date(row))
        cause = f'"{written}" is not a date that can be read' if written else "The row has no date"
        return InputError(f"{self.place(line, self._when.date)}: {cause}. Correct the date, or delete the row.")

    def _resume(self, next_stamp: int) -> None:
        """Data goes on after some other rows: decide what they were."""
        between, self._since_data = self._since_data, []
        headings = [row for _, row in between if self._is_heading(row)]
        others = [(line, row) for line, row in between if row not in headings]
        for line, row in others if not headings and self._when.kind else []:
            label = self._written_date(row)
            if self._has_values(row) and (MISSING.fullmatch(label) or re.search(r"\d", label)):
                raise self._no_date(line, row)
        same = all(self._repeats_heading(row) or row in self.plan.table.above for row in headings)
        one_series = len(self._values) == 1 and not self.plan.keys.columns and self.plan.headings.title_ticker
        starts_again = self._seen[0] <= next_stamp <= self._seen[1] and not self.plan.keys.columns
        if same and one_series and (title := title_ticker([row for _, row in others])):
            self.titles.append((between[0][0], title))
        elif headings and (not same or (starts_again and others)):
            self._leave_out_table()
        else:
            self._count_notes(between)
        self._heading_line = 0

    def finish(self) -> None:
        if self._heading_line and any(self._has_values(row) for _, row in self._since_data):
            self._leave_out_table()
        self._count_notes(self._since_data)

    def _count_notes(self, notes: list[tuple[int, list[str]]]) -> None:
        self.notes += [" ".join(row).strip() for _, row in notes[: 12 - len(self.notes)]]
        if notes:
            line, row = notes[0]
            self.repairs.add("note", len(notes), f'{self.place(line, None)}: "{shortened(" ".join(row).strip())}"')

    def _check_lengths(self, block: Block, keep: np.ndarray) -> None:
        if block.lengths is None:
            return
        width = len(block.columns)
        if (long := keep & (block.lengths > width)).any():
            row = int(long.argmax())
            raise InputError(
                f"{self.place(int(block.lines[row]), None)}: The row has {block.lengths[row]} cells, but the table has "
                f"{width} columns. If numbers hold the separator, as in 1,234.5, put them in quotes or export them "
                "with another separator."
            )
        short = keep & (block.lengths < width)
        if block.ends_abruptly and short[-1] and short.sum() == 1 and len(short) > 1:
            keep[-1] = False
            self.repairs.add("cut_off", 1, self.place(int(block.lines[-1]), None))
        elif (short := short & (block.lengths <= max(self._values))).any():
            is_spaced = re.match("space|text in aligned", self.plan.table.grid.format) and width > 2
            self.repairs.add(
                "askew" if is_spaced else "short_row",
                int(short.sum()),
                self.place(int(block.lines[short.argmax()]), None),
            )

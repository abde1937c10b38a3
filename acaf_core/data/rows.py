"""Telling a table's rows from the notes, repeated headings and further tables among them."""

import re
from collections.abc import Callable

import numpy as np

from acaf_core.data.columns import Plan
from acaf_core.data.grid import Block
from acaf_core.data.headings import lone_ticker
from acaf_core.data.numbers import rough_number
from acaf_core.data.repairs import Repairs, shortened
from acaf_core.data.stamps import NONE
from acaf_core.data.vocabulary import MISSING, plain
from acaf_core.errors import InputError

_MOST_NOTES = 20_000


class RowSorter:
    """Looks at the rows that have no date, one block after another."""

    def __init__(self, plan: Plan, repairs: Repairs, place: Callable[[int, int | None], str]) -> None:
        self.plan, self.repairs, self.place = plan, repairs, place
        self.finished = False  # another table has begun
        self.titles: list[tuple[int, str]] = []  # the lines at which a stacked table of another ticker begins
        self._values = [column for strand in plan.strands for column in strand.values]
        self._heading = [plain(cell) for cell in plan.headings.texts]
        self._since_data: list[tuple[int, list[str]]] = []
        self._seen = (np.iinfo(np.int64).max, NONE)
        self._notes = 0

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
            if len(run := clock[position:index][keep[position:index]]):
                if self._since_data and self._another_table(int(run[0])):
                    keep[position:], self.finished = False, True
                    break
                self._seen = (min(self._seen[0], run.min()), max(self._seen[1], run.max()))
            if index < len(keep) and any(row := block.row(index)):
                self._note(int(block.lines[index]), row)
            position = index + 1
        self._check_lengths(block, keep)
        return keep

    def _note(self, line: int, row: list[str]) -> None:
        self._notes += 1
        strand = self.plan.strands[0]
        written = " ".join(row[column] for column in (strand.date, strand.time) if column is not None).strip()
        is_date_like = bool(re.search(r"\d", written)) and len(re.findall(r"[^\W\d]", written)) <= 9
        self._since_data.append((line, row))
        if (is_date_like and self._has_values(row)) or self._notes > _MOST_NOTES:
            if not any(self._is_heading(earlier) for _, earlier in self._since_data[:-1]):
                raise self._no_date(line, row)

    def _has_values(self, row: list[str]) -> bool:
        return any(rough_number(row[column]) is not None for column in self._values) and not self._repeats_heading(row)

    def _repeats_heading(self, row: list[str]) -> bool:
        return any(self._heading) and all(plain(row[column]) == self._heading[column] for column in self._values)

    def _is_heading(self, row: list[str]) -> bool:
        words = [row[c] for c in self._values if row[c] and not MISSING.fullmatch(row[c])]
        if self._repeats_heading(row):
            return True
        return len(words) > len(self._values) / 2 and sum(map(bool, row)) > 1 and not self._has_values(row)

    def _no_date(self, line: int, row: list[str]) -> InputError:
        strand = self.plan.strands[0]
        written = " ".join(row[column] for column in (strand.date, strand.time) if column is not None).strip()
        cause = (
            f'"{shortened(written)}" is not a date that can be read' if written else "The row has numbers but no date"
        )
        return InputError(f"{self.place(line, strand.date)}: {cause}. Correct the date, or delete the row.")

    def _another_table(self, next_stamp: int) -> bool:
        """Data resumes after some other rows: decide what they were."""
        between, self._since_data = self._since_data, []
        headings = [(line, row) for line, row in between if self._is_heading(row)]
        others = [(line, row) for line, row in between if (line, row) not in headings]
        strand = self.plan.strands[0]
        for line, row in others if not headings else []:
            label = row[strand.date] if strand.date is not None else ""
            if self._has_values(row) and (not label or MISSING.fullmatch(label) or re.search(r"\d", label)):
                raise self._no_date(line, row)
        same = all(self._repeats_heading(row) or row in self.plan.table.above for _, row in headings)
        one_series = len(self._values) == 1 and not self.plan.keys and self.plan.headings.title_ticker
        if same and one_series and (title := next((t for _, row in others if (t := lone_ticker(row))), "")):
            self.titles.append((between[0][0], title))
            return False
        starts_again = self._seen[0] <= next_stamp <= self._seen[1] and not self.plan.keys
        if headings and (not same or (starts_again and others)):
            self.repairs.add("second_table", 1, self.place(headings[0][0], None))
            return True
        self._count_notes(between)
        return False

    def finish(self) -> None:
        self._count_notes(self._since_data)

    def _count_notes(self, notes: list[tuple[int, list[str]]]) -> None:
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
            self.repairs.add("short_row", int(short.sum()), self.place(int(block.lines[short.argmax()]), None))

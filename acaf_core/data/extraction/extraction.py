"""Streaming one table into observations: a series, a time and a value each."""

import re
from dataclasses import dataclass
from itertools import filterfalse
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from acaf_core.data.cells.numbers import NumberParser, text_codes, written_ratios
from acaf_core.data.cells.stamps import NONE, SECOND, StampParser, Stamps, with_colons
from acaf_core.data.cells.vocabulary import MISSING_CODES, RETURN_ROLES, role
from acaf_core.data.extraction.observations import Observations, Rectangle, from_rectangles, last_in_interval
from acaf_core.data.extraction.rows import RowSorter
from acaf_core.data.extraction.sections import in_first_order
from acaf_core.data.extraction.tally import Tally
from acaf_core.data.files.grid import Block
from acaf_core.data.limits import Limits
from acaf_core.data.repairs import Repairs, shortened, some
from acaf_core.data.tables import naming
from acaf_core.data.tables.companions import CLOSE, HIGHEST, LOWEST, SPLIT, TERM, only_checks
from acaf_core.data.tables.plan import Plan, Strand
from acaf_core.errors import InputError
from acaf_core.progress import Progress

_DAY = 86_400 * SECOND
_MOST_WAITING = 2**22  # cells


@dataclass(frozen=True)
class Conventions:
    decimal: str | None
    date_order: str | None


class Extraction:
    """After `run`: the observations, their labels, and what the cells showed about their conventions."""

    def __init__(self, plan: Plan, conventions: Conventions, limits: Limits) -> None:
        options = plan.options
        self.plan, self.options, self.limits = plan, options, limits
        self.grid = plan.table.grid
        self.repairs = Repairs()
        self.numbers = NumberParser(conventions.decimal, self.repairs)
        self.dates = StampParser(conventions.date_order, options.time_zone)
        self.labels: dict[naming.Label, int] = {}
        self.series_names: list[str] = []  # for each of the labels, once the tables have been joined
        self.tally = Tally(self.repairs, self.place)
        self.ticker_origin = ""
        self.parts: list[Observations] = []
        self.rows = self.count = 0
        self.has_times = self._is_dense = False
        self._names = plan.names
        self._quiet = NumberParser(conventions.decimal, Repairs())  # a fault in a companion is no cause to refuse
        self._is_reordered = False
        self._waiting: list[Rectangle] = []
        self._other_fields: set[str] = set()
        self._column_codes: dict[Strand, np.ndarray] = {}
        self._key_codes: dict[str, int] = {}
        self._sorter = RowSorter(plan, self.repairs, self.place)
        self._holds_logs = plan.values.role == "log_price" and options.content in (None, "prices")
        self._may_be_returns = plan.values.role in RETURN_ROLES or options.content == "returns"

    def place(self, line: int, column: int | None = None) -> str:
        place = f"{self.grid.name}, {self.grid.unit} {line}"
        if column is None or self.plan.table.turned:
            return place
        named = self.plan.headings.texts[column]
        return f'{place}, column "{shortened(named)}"' if named else f"{place}, {self._names[column]}"

    @property
    def captions(self) -> list[str]:
        """What is said of the whole table: above it, below it, and in a column of units."""
        table, texts = self.plan.table, self.plan.headings.texts
        units = [{*table.cells(c)} for c, heading in enumerate(texts[:40]) if heading.casefold() in ("unit", "units")]
        return [*table.captions, *self._sorter.notes, *(f"unit {said.pop()}" for said in units if len(said) == 1)]

    def run(self, progress: Progress) -> "Extraction":
        plan, table = self.plan, self.plan.table
        self.repairs.add("title", max(0, plan.headings.title_lines), self.grid.name)
        self._weigh_first_rows()
        blocks = self.grid.blocks(table.start, table.width, self._plain_columns)
        for block in in_first_order(blocks, plan.headings.texts, plan.values.columns[0], self._note_reordering):
            stamps = [self._stamps(block, strand) for strand in plan.strands]
            keep = self._sorter.data_rows(block, np.maximum.reduce([stamp.clock for stamp in stamps]))
            self.rows += int(keep.sum())
            if plan.values.only:
                keep &= self._of_wanted_field(block, keep, *plan.values.only)
            for strand, stamp in zip(plan.strands, stamps, strict=True):
                self._take(block, strand, stamp, keep)
            progress(block.fraction, f"Reading {self.grid.name}")
            if self._sorter.finished:
                break
        self._take_waiting()
        self._sorter.finish()
        self.tally.finish()
        self._account_for_values()
        if encoding := self.grid.guessed_encoding():
            self.repairs.add("encoding", 1, f"{self.grid.name}: {encoding}")
        if self.numbers.garbled > max(2, 0.1 * self.count):
            (example,) = (repair.example for repair in self.repairs.listed() if repair.code == "unreadable")
            raise InputError(
                f"{example} is not a number that can be read, nor are {self.numbers.garbled - 1:,} more. "
                + ("They look like prices in 32nds. " if self.numbers.like_32nds else "")
                + "Export plain numbers, or choose another value column."
            )
        self._put_oldest_first()
        return self

    def _weigh_first_rows(self) -> None:
        """A decimal point that the first row proves lets even the first block come as numbers."""
        table, values, evidence = self.plan.table, self.plan.values, self.numbers.evidence
        row, line = self.grid.head[table.start], self.grid.head_lines[table.start]
        if evidence.assumed == "comma" or values.only or row[:3] != table.sample[0][:3]:
            return
        for column in values.columns[:20]:
            if column < len(row) and re.fullmatch(r"[0-9]+\.([0-9]{1,2}|[0-9]{4,})", row[column]):
                evidence.proofs.setdefault("point", (self.place(line, column), row[column]))
                evidence.assumed = "point"

    def _note_reordering(self, line: int) -> None:
        self._is_reordered = True
        self.repairs.add("reordered", 1, self.place(line))

    def _of_wanted_field(self, block: Block, keep: np.ndarray, column: int, wanted: str) -> np.ndarray:
        fields = pc.utf8_trim_whitespace(block.columns[column].cast(pa.string()))
        self._other_fields |= {*fields.filter(keep).unique().drop_null().to_pylist()[:100]} - {wanted}
        if keep.any():  # a ticker that lacks the field must be missed
            self._series(block, self.plan.strands[0], keep, block.lines[keep])
        return pc.equal(fields, wanted).fill_null(False).to_numpy(zero_copy_only=False)

    def _account_for_values(self) -> None:
        values, name = self.plan.values, self.grid.name
        if self.numbers.like_32nds and self.count >= 10:
            self.repairs.add("32nds", 1, name)
        if self._holds_logs:
            self.repairs.add("log_price", 1, f"{name}: {values.description}")
        others = sorted(self._other_fields)
        self.repairs.add("other_field", len(others), some(others))
        if values.role != "adjusted" and not self.options.value_column:
            better = [field for field in others if role(field) == "adjusted"]
            self.repairs.add("adjusted_unused", len(better), f"{name}: {some(better)}")

    def _plain_columns(self) -> tuple[int, ...]:
        """Once the point is proved, the text of plain numbers has nothing more to show."""
        values, evidence = self.plan.values, self.numbers.evidence
        settled = evidence.assumed == "point" and "point" in evidence.proofs
        is_plain = settled and self.plan.is_dated and not values.spare and not self._is_reordered
        return values.columns if is_plain else ()

    def _stamps(self, block: Block, strand: Strand) -> Stamps:
        count, columns = len(block.lines), block.columns
        if not strand.when.kind:  # positions stand in for dates, and a row counts if it has a number
            has_number = pc.match_substring_regex(columns[strand.values[0]].cast(pa.string()), r"^\W*[0-9]")
            counts = has_number.fill_null(False).to_numpy(zero_copy_only=False)
            return Stamps(np.where(counts, (self.rows + np.cumsum(counts)) * _DAY, NONE))
        if strand.when.date is None:
            filled = np.logical_or.reduce([columns[c].is_valid().to_numpy(zero_copy_only=False) for c in strand.values])
            dates = pa.array([naming.date_in_name(self.plan.table)] * count, mask=~filled)
        elif strand.when.parts:
            parts = strand.when.month.split() + [columns[column].cast(pa.string()) for column in strand.when.parts]
            dates = pc.binary_join_element_wise(*parts, *["1"][: 3 - len(parts)], "-")
        else:
            dates = columns[strand.when.date]
        times = None if strand.when.time is None else columns[strand.when.time]
        if times is not None and strand.when.minute is not None:
            minutes = pc.utf8_lpad(pc.utf8_trim_whitespace(columns[strand.when.minute].cast(pa.string())), 2, "0")
            times = pc.binary_join_element_wise(pc.utf8_trim_whitespace(times.cast(pa.string())), minutes, ":")
        elif times is not None and strand.when.time_kind != "clock":
            times = with_colons(times, strand.when.time_kind)
        return self.dates.parse(
            dates, times, strand.when.kind, lambda row: self.place(block.lines[row], strand.when.date)
        )

    def _take(self, block: Block, strand: Strand, stamps: Stamps, keep: np.ndarray) -> None:
        rows: Any = slice(None) if keep.all() else keep
        lines, clock = block.lines[rows], stamps.clock[rows]
        if not len(lines):
            return
        self.has_times = self.has_times or bool((clock[clock != NONE] % _DAY).any())
        self._is_dense = self._is_dense or (
            self.has_times and self.count > 0
        )  # checks would slow a large intraday file
        values, beside = self._values(block, strand, rows)
        present = ~np.isnan(values)
        filled = present.any(axis=0)
        if (undated := filled & (clock == NONE)).any():
            place = self.place(lines[undated.argmax()], strand.when.date)
            raise InputError(f"{place}: There is a price but no date that can be read. Correct or delete it.")
        if len(strand.values) > 1 and len(self.plan.strands) == 1 and (empty := ~filled).any():
            self.repairs.add("empty_date", int(empty.sum()), self.place(lines[empty.argmax()]))
        series = self._series(block, strand, rows, lines)
        if series.min() < 0 and (nameless := present & (series < 0)).any():
            self.repairs.add("no_ticker", int(nameless.sum()), self.place(lines[nameless.any(axis=0).argmax()]))
            present &= ~nameless
        self._note_rows(block, strand, rows, series, clock, values)
        count = int(np.count_nonzero(present))
        self.count += count
        self._may_be_returns |= not self.plan.values.role and bool(np.count_nonzero(values < 0) > 0.05 * count)
        offset = None if stamps.offset is None else np.where(stamps.offset == NONE, 0, stamps.offset)[rows]
        offset = offset.astype(np.int32) if offset is not None and offset.any() else None
        is_plain = not (beside or self.has_times or block.ends_abruptly or offset is not None)
        if is_plain and series.ndim == 2 and len(self.plan.strands) == 1:
            self._waiting.append(Rectangle(series[:, 0], clock, lines, values))
            if sum(part.values.size for part in self._waiting) > _MOST_WAITING:
                self._take_waiting()
            return
        self._take_waiting()
        columns = (series, clock, values, lines.astype(np.int32))
        found = Observations(*(np.broadcast_to(column, values.shape)[present] for column in columns))
        found.beside = {kind: column[present] for kind, column in beside.items()}
        found.offset = None if offset is None else np.broadcast_to(offset, values.shape)[present]
        if not self._may_be_returns and "maxima" not in (self.plan.values.role, self.options.content):
            if block.ends_abruptly and strand.values[-1] == len(block.columns) - 1:
                found = self._without_cut_price(found, block)
            if self.has_times:
                found = last_in_interval(found, self.options.interval or 5)
        self.parts.append(found)

    def _take_waiting(self) -> None:
        if self._waiting:
            self.parts.append(from_rectangles(self._waiting))
            self._waiting = []

    def _values(self, block: Block, strand: Strand, rows: Any) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """With the companions that only the whole series can settle. CLOSE becomes the value's ratio to the close."""
        plan, values = self.plan, self._numbers(block, strand.values, rows)
        if self._holds_logs:
            base = 10.0 if "10" in plan.headings.texts[strand.values[0]][:6] else np.e
            return base ** values.clip(-100, 100), {}
        kinds = [kind for kind in plan.values.beside if not (self._is_dense and only_checks(kind))]
        beside = {kind: self._companions(block, strand, rows, kind) for kind in kinds}
        close, high, low = beside.get(CLOSE, values), beside.pop(HIGHEST, None), beside.pop(LOWEST, None)
        if high is not None and low is not None:
            self.tally.check_bars(np.abs(close[0]), high[0], low[0], block.lines[rows])
        if CLOSE in beside:
            unadjusted = ~(values > 0) & (close > 0)
            if unadjusted.any():  # these closes are used, so they too must show their decimal mark
                used = np.zeros(len(block.lines), bool)
                used[rows] = unadjusted.any(axis=0)
                pairs = plan.values.beside[CLOSE]
                self._numbers(block, tuple(pairs[column] for column in strand.values if column in pairs), used)
            with np.errstate(over="ignore"):
                beside[CLOSE] = np.where(unadjusted, 0, values / np.where(close > 0, close, np.nan))
            values = np.where(unadjusted, close, values)
        if plan.values.divisor is not None:
            divisor = self._numbers(block, (plan.values.divisor,), rows)
            values = values * np.where(divisor > 0, divisor, np.nan) ** -1
        return values, beside

    def _companions(self, block: Block, strand: Strand, rows: Any, kind: str) -> np.ndarray:
        pairs = self.plan.values.beside[kind]
        found = np.full((len(strand.values), len(block.lines[rows])), np.nan)
        if kind.startswith(TERM):
            return (
                text_codes(block.columns[pairs[strand.values[0]]])[None, rows] if strand.values[0] in pairs else found
            )
        if having := [index for index, column in enumerate(strand.values) if column in pairs]:
            if self.numbers.evidence.proofs:
                self._quiet.evidence.assumed = self.numbers.evidence.assumed
            found[having] = self._numbers(block, tuple(pairs[strand.values[i]] for i in having), rows, self._quiet)
            if kind == SPLIT:
                found = np.where(np.isnan(found), written_ratios(block.columns[pairs[strand.values[0]]])[rows], found)
        return found

    def _note_rows(
        self, block: Block, strand: Strand, rows: Any, series: np.ndarray, clock: np.ndarray, values: np.ndarray
    ) -> None:
        plan, every = self.plan, np.broadcast_to(series, values.shape)
        if strand.when.kind and strand.when.date is not None:
            self.tally.check_order(clock, block.lines[rows])
        if plan.group is not None and len(values) == 1:
            cells = block.columns[plan.group]
            self.tally.note_groups(every[0], cells if isinstance(rows, slice) else cells.filter(rows))
        blank = np.isnan(values) if self._may_be_returns or not plan.values.role else ~(values > 0)
        if len(values) > 1 and not plan.headings.has_fields:  # one blank cell is only a series that has ended
            blank = np.broadcast_to(blank.all(axis=0), values.shape)[:1]
        if plan.values.role != "maxima" and blank.any():
            blank = blank & (every[: len(blank)] >= 0)
            self.tally.note_blanks(every[: len(blank)][blank], np.broadcast_to(clock, blank.shape)[blank])

    def _without_cut_price(self, found: Observations, block: Block) -> Observations:
        """A download that stopped within 1018.17 leaves 10, which would be the worst loss of all."""
        if not (block.row(-1)[-1].isdecimal() and len(found) and found.line[-1] == block.lines[-1]):
            return found
        earlier = found.value[found.series == found.series[-1]][-6:-1]
        if len(earlier) < 2 or not 0 < found.value[-1] < 0.15 * earlier.min():
            return found
        self.repairs.add("cut_off", 1, self.place(block.lines[-1]))
        return found[found.line != block.lines[-1]]

    def _numbers(
        self, block: Block, columns: tuple[int, ...], rows: Any, parser: NumberParser | None = None
    ) -> np.ndarray:
        """A row for each column. They are parsed together, since a wide table has thousands of short ones."""
        cells = [block.columns[c] if isinstance(rows, slice) else block.columns[c].filter(rows) for c in columns]
        for index, column in enumerate(columns):
            if column in self.plan.values.spare and pa.types.is_string(cells[index].type):
                is_number = pc.match_substring_regex(cells[index], r"^\PL*[0-9]\PL*$")
                cells[index] = pc.if_else(is_number, cells[index], None)
        if len({column.type for column in cells}) > 1:
            has_text = any(pa.types.is_string(column.type) for column in cells)
            cells = [column.cast(pa.string() if has_text else pa.float64(), safe=False) for column in cells]
        lines, parser = block.lines[rows], parser or self.numbers
        values = parser.parse(
            pa.concat_arrays(cells), lambda cell: self.place(lines[cell % len(lines)], columns[cell // len(lines)])
        )
        if len(low := np.flatnonzero(values <= max(MISSING_CODES))) and self.plan.values.role != "crsp_price":
            coded = low[np.isin(values[low], MISSING_CODES)]
            parser.repairs.add("missing", len(coded), f"such as {values[coded[0]]:g}" if len(coded) else "")
            values[coded] = np.nan
        return values.reshape(len(columns), -1)

    def _series(self, block: Block, strand: Strand, rows: Any, lines: np.ndarray) -> np.ndarray:
        """Codes that broadcast against the values; -1 for a row with no ticker."""
        plan = self.plan
        if plan.keys.columns:
            self.ticker_origin = (
                f'column "{self._names[plan.keys.columns.get("ticker", plan.keys.columns.get("identifier", 0))]}"'
            )
            texts = [block.columns[column].cast(pa.string()).fill_null("") for column in plan.keys.columns.values()]
            joined = pc.binary_join_element_wise(*texts, "\x1f") if len(texts) > 1 else texts[0]
            distinct = (joined if isinstance(rows, slice) else joined.filter(rows)).dictionary_encode()
            return self._codes_of_keys(distinct.dictionary)[distinct.indices.to_numpy()]
        if len(strand.values) > 1 or len(plan.strands) > 1:
            self.ticker_origin = "the headings"
            if strand not in self._column_codes:
                codes = [self._code(self._of_column(name)) for name in strand.tickers]
                self._column_codes[strand] = np.array(codes, np.int32)[:, None]
            return self._column_codes[strand]
        titles = [(0, strand.tickers[0] or plan.headings.title_ticker), *self._sorter.titles]
        self.ticker_origin = "the heading" if strand.tickers[0] else naming.inferred(plan.table, titles[0][1])[1]
        codes = [self._code(self._inferred(title)) for _, title in titles]
        return np.array(codes, np.int32)[np.searchsorted([line for line, _ in titles], lines, "right") - 1]

    def _codes_of_keys(self, distinct: pa.Array) -> np.ndarray:
        """Every block of a file in order of date has all the tickers, so each is named only when first met."""
        keys, is_maxima = self.plan.keys, self.plan.values.role == "maxima"
        texts = distinct.to_numpy(zero_copy_only=False).tolist()
        if keys.doubtful and len(texts) == 1:
            lone = self._inferred(self._label(texts[0]).name)
            if not self.labels.keys() - {lone}:
                return np.array([self._code(lone)], np.int32)
        for text in filterfalse(self._key_codes.__contains__, texts):
            label = self._label(text)
            self._key_codes[text] = self._code(label) if label.name or is_maxima else -1
        return np.fromiter(map(self._key_codes.__getitem__, texts), np.int32, len(texts))

    def _label(self, text: str) -> naming.Label:
        return naming.named(**{"ticker": ""} | dict(zip(self.plan.keys.columns, text.split("\x1f"), strict=False)))

    def _of_column(self, name: str) -> naming.Label:
        return self._inferred(name) if name.startswith("column ") else naming.named(name)

    def _inferred(self, title: str) -> naming.Label:
        return naming.inferred(self.plan.table, title)[0]

    def _code(self, label: naming.Label) -> int:
        code = self.labels.setdefault(label, len(self.labels))
        if code >= 4 * self.limits.series and self.plan.values.role != "maxima":  # several labels may make one series
            self.limits.check("series", code, self.grid.name)
        return code

    def _put_oldest_first(self) -> None:
        """Of ticks with one time stamp, the last must be the latest."""
        balance = 0
        for part in self.parts:
            steps = np.diff(part.clock[:100_000])[np.diff(part.series[:100_000]) == 0]
            balance += int(np.sign(steps).sum())
        if balance < 0:
            self.parts = [part[::-1] for part in self.parts[::-1]]
            self.repairs.add("reversed", 1, self.grid.name)

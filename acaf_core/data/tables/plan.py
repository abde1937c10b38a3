"""What is known of a table's columns, and what is decided about them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from acaf_core.data.cells.dates import stamp_kind
from acaf_core.data.cells.numbers import rough_number
from acaf_core.data.cells.vocabulary import MISSING
from acaf_core.data.options import AmbiguousInput, ImportOptions
from acaf_core.data.repairs import some
from acaf_core.data.tables.headings import Headings, read_headings
from acaf_core.data.tables.table import Table, column_named, column_names, numbers_columns
from acaf_core.data.tables.unnamed import bar_columns, price_like


@dataclass(frozen=True)
class When:
    """Where a row's date and time are."""

    date: int | None
    kind: str  # from `date_kind`; or "parts" (year, month, day), "name" (in the file's name), "" for no dates
    time: int | None = None
    time_kind: str = "clock"
    parts: tuple[int, ...] = ()
    minute: int | None = None  # where `time` holds only the hour
    month: str = ""  # from the file's name, where `parts` holds only the day

    @property
    def columns(self) -> list[int]:
        return [column for column in (*(self.parts or [self.date]), self.time, self.minute) if column is not None]


@dataclass(frozen=True)
class Strand:
    """Dates and the columns of values that go with them."""

    when: When
    values: tuple[int, ...]
    tickers: tuple[str, ...]  # for each of the values; "" where the heading does not say


@dataclass(frozen=True)
class Keys:
    """The columns that say which series a row belongs to."""

    columns: dict[str, int] = field(default_factory=dict)  # by role: identifier, ticker, qualifier
    doubtful: bool = False  # a name or unlabelled text, which may be the same in every file


@dataclass(frozen=True)
class Values:
    columns: tuple[int, ...]
    description: str
    role: str = ""
    are_series: bool = False  # each heading is a ticker
    spare: frozenset[int] = frozenset()  # of the columns: those that show no number yet, but may further down
    only: tuple[int, str] | None = None  # keep the rows that have this field name in this column
    divisor: int | None = None  # a column of cumulative splits
    beside: Mapping[str, Mapping[int, int]] = field(default_factory=dict)  # by kind, each value column's companion


@dataclass(frozen=True)
class LeftOut:
    column: str
    reason: str
    may_be_series: bool


@dataclass(frozen=True)
class Plan:
    table: Table
    headings: Headings
    strands: tuple[Strand, ...]
    keys: Keys
    values: Values
    options: ImportOptions  # with the answers given for these headings
    group: int | None  # the column of sectors
    left_out: tuple[LeftOut, ...]
    other_date: str = ""  # names the column of dates that was used, and one that may as well be the trading day

    @property
    def names(self) -> list[str]:
        return column_names(self.headings.texts)

    @property
    def is_dated(self) -> bool:
        return bool(self.strands[0].when.kind)


class Columns:
    """A table's columns as its headings and first rows show them. `known` has the keys of the series it is to join."""

    def __init__(self, table: Table, options: ImportOptions, known: frozenset[str]) -> None:
        self.table, self.options, self.place, self.known = table, options, table.grid.name, known
        self.every = range(table.width)
        self.contents = [_contents(table.cells(column)) for column in self.every]
        self.numeric = [c for c in self.every if self.contents[c] in ("number", "empty") and c != table.date]
        # A title's column at the side holds no values, and must not pass for a heading.
        headed = [c for c in self.numeric if table.cells(c) or c > (table.date or 0)] or self.numeric
        self.headings = read_headings(table, headed, as_series=False)
        if options.layout == "wide" and not any(self.headings.tickers):
            self.headings = read_headings(table, headed, as_series=True)
        texts = self.headings.texts
        is_numbered = table.date is not None and numbers_columns(texts, table.date)
        if is_numbered and (texts[-1].isdecimal() or bar_columns(table, price_like(table, self.numeric))):
            self.headings = read_headings(replace(table, above=[]), headed, as_series=False)
        self.names = column_names(self.headings.texts)

    def chosen(self, option: str) -> int | None:
        wanted = getattr(self.options, option)
        return column_named(self.table.grid, self.headings.texts, wanted, option) if wanted else None

    def question(self, message: str, option: str, columns: Iterable[int]) -> AmbiguousInput:
        choices = []
        for column in list(columns)[:30]:
            name, cells = self.names[column], self.table.cells(column)[:2]
            label = f"{name} ({some([cell.removesuffix('e0') for cell in cells])})" if cells else name
            choices.append((name if self.names.count(name) == 1 else str(column + 1), label))
        listed = some([value for value, _ in choices], 12)
        return AmbiguousInput(f"{self.place}: {message} The columns: {listed}.", option, choices)


def _contents(cells: list[str]) -> str:
    """Mostly "date", "clock", "number" or "text"; or "empty", which may be numbers further down."""
    cells = [cell for cell in cells[:: 1 + len(cells) // 6] if not MISSING.fullmatch(cell)]
    numbers = sum(rough_number(cell) is not None for cell in cells)
    if numbers >= len(cells) / 2:
        return "number" if cells else "empty"
    kinds = [stamp_kind(cell) for cell in cells]
    if kinds.count("written") > len(cells) / 2:
        return "date"
    return "clock" if kinds.count("clock") > len(cells) / 2 else "text"

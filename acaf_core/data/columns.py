"""Deciding which columns hold the dates, the tickers and the values."""

import re
from dataclasses import dataclass, field, replace
from itertools import groupby

from acaf_core.data.dates import stamp_kind
from acaf_core.data.decoding import NoTable
from acaf_core.data.headings import Headings, read_headings
from acaf_core.data.naming import date_in_name
from acaf_core.data.numbers import rough_number
from acaf_core.data.options import AmbiguousInput, ImportOptions
from acaf_core.data.repairs import some
from acaf_core.data.table import Table, column_named, column_names, date_kind
from acaf_core.data.unnamed import bar_columns, is_counter, price_like
from acaf_core.data.vocabulary import (
    DATE_ROLES,
    MISSING,
    PRICE_ROLES,
    RETURN_ROLES,
    VALUE_ROLES,
    WEEKDAY,
    meaning,
    plain,
    role,
)
from acaf_core.errors import InputError


@dataclass(frozen=True)
class Strand:
    """A column of dates and the columns of values that go with it."""

    date: int | None
    date_kind: str  # from `date_kind`; or "parts" (year, month, day), "name" (in the file's name), "" for no dates
    values: tuple[int, ...]
    tickers: tuple[str, ...]  # for each of the values; "" where the heading does not say
    time: int | None = None
    time_kind: str = "clock"
    parts: tuple[int, ...] = ()


@dataclass(frozen=True)
class Plan:
    table: Table
    headings: Headings
    strands: tuple[Strand, ...]
    value_role: str = ""
    value_name: str = ""
    keys: dict[str, int] = field(default_factory=dict)  # the identifier, ticker and qualifier columns
    guessed_ticker: bool = False
    only: tuple[int, str] | None = None  # keep the rows that have this field name in this column
    factors: tuple[tuple[int, int], ...] = ()  # columns that adjust the price, each with its power
    left_out: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return column_names(self.headings.texts)


def plan_columns(table: Table, options: ImportOptions) -> Plan:
    return _Planner(table, options).plan()


def _contents(cells: list[str]) -> str:
    """Mostly "date", "clock", "number" or "text"; or "empty", which may be numbers further down."""
    cells = cells[:: max(1, len(cells) // 8)]
    if all(rough_number(cell) is not None for cell in cells):
        return "number" if cells else "empty"
    cells = [cell for cell in cells if not MISSING.fullmatch(cell)]
    kinds = [stamp_kind(cell) for cell in cells]
    for kind, name in (("written", "date"), ("clock", "clock")):
        if kinds.count(kind) > len(cells) / 2:
            return name
    numbers = sum(rough_number(cell) is not None for cell in cells)
    return "empty" if not cells else "number" if numbers >= len(cells) / 2 else "text"


class _Planner:
    def __init__(self, table: Table, options: ImportOptions) -> None:
        self.table, self.options, self.name = table, options, table.grid.name
        self.contents = [_contents(table.cells(column)) for column in range(table.width)]
        self.numeric = [c for c, kind in enumerate(self.contents) if kind in ("number", "empty") and c != table.date]
        self.headings = read_headings(table, self.numeric, as_series=False)
        if options.layout == "wide" and not any(self.headings.tickers):
            self.headings = read_headings(table, self.numeric, as_series=True)
        self.names = column_names(self.headings.texts)

    def plan(self) -> Plan:
        dates = self._dates()
        keys, guessed = self._keys(dates)
        taken = {dates.time, *dates.parts, *keys.values()}
        self.numeric = [column for column in self.numeric if column not in taken]
        plan = Plan(self.table, self.headings, (), keys=keys, guessed_ticker=guessed)
        plan, values = self._values(plan)
        if not values:
            raise NoTable(f"{self.name}: There is no column of prices beside the dates. Export the prices too.")
        plan = self._by_field_column(plan)
        if not dates.date_kind and plan.value_role != "maxima" and self.options.content != "maxima":
            self._refuse_undated(len(values))
        if plan.value_role == "maxima" and (source := self.headings.with_role("source")):
            plan = replace(plan, keys={"ticker": source[0]}, guessed_ticker=False)
        return replace(plan, strands=self._strands(dates, values))

    def _named(self, option: str) -> int | None:
        wanted = getattr(self.options, option)
        return column_named(self.table.grid, self.headings.texts, wanted, option) if wanted else None

    def _dates(self) -> Strand:
        table, date = self.table, self.table.date
        if date is None:
            has_tickers = self.headings.with_role("ticker", "identifier") or "clock" in self.contents
            kind = "name" if has_tickers and date_in_name(table) else ""
            return self._with_time(Strand(None, kind, (), ())) if kind else Strand(None, "", (), ())
        heading = self.headings.texts[date] if role(self.headings.texts[date]) in DATE_ROLES else "date"
        kind = date_kind(table.cells(date), heading) or "written"
        parts = [found[0] for part in ("year", "month", "day") if (found := self.headings.with_role(part))]
        if kind == "year" and len(parts) > 1 and parts[0] == date:
            return self._with_time(Strand(date, "parts", (), (), parts=tuple(parts)))
        return self._with_time(Strand(date, kind, (), ()))

    def _with_time(self, strand: Strand, among: range | None = None) -> Strand:
        time = self._named("time_column")
        if time is None and strand.date_kind != "epoch":
            columns = [column for column in among or range(self.table.width) if column != strand.date]
            named = [c for c in self.headings.with_role("time", "date") if c in columns]
            clocks = [column for column in named + columns if self.contents[column] == "clock"]
            numbers = [c for c in named if self.headings.meanings[c][0] == "time" and self._time_kind(c)]
            if not any(self.headings.texts) and strand.date is not None and self._is_bare_time(strand.date + 1):
                numbers = [strand.date + 1]
            time = next(iter(clocks + numbers), None)
        return strand if time is None else replace(strand, time=time, time_kind=self._time_kind(time) or "clock")

    def _time_kind(self, column: int) -> str:
        cells = self.table.cells(column)
        if cells and all(re.fullmatch(r"\d{1,6}", cell) for cell in cells):
            return "hhmm" if 0 < max(map(len, cells)) <= 4 and any(int(cell) % 100 for cell in cells) else "hhmmss"
        return "fraction" if cells and all(re.fullmatch(r"0([.,]\d+)?(e-?\d+)?", cell) for cell in cells) else ""

    def _is_bare_time(self, column: int) -> bool:
        if self.table.date is None or column >= self.table.width or not self._time_kind(column).startswith("hh"):
            return False
        stamps = [(row[self.table.date], row[column]) for row in self.table.sample]
        return (
            len({day for day, _ in stamps}) < len(stamps) / 2
            and len(set(stamps)) == len(stamps)
            and all(int(cell[-2:]) < 60 for _, cell in stamps if cell)
        )

    def _keys(self, dates: Strand) -> tuple[dict[str, int], bool]:
        if (chosen := self._named("ticker_column")) is not None:
            return {"ticker": chosen}, False
        if self.options.layout in ("wide", "single"):
            return {}, False
        headings, keys = self.headings, {}
        for key in ("identifier", "ticker", "qualifier"):
            for column in headings.with_role(key):
                cells = self.table.cells(column)
                # Beside price columns, a number column called ID or SYM is a series, and a rising id counts rows.
                is_label = self.contents[column] != "number" or all(re.fullmatch(r"\d+(\.0)?", c) for c in cells)
                counts = is_counter(cells) and len(set(self._stamps(dates))) > 0.5 * len(self.table.sample)
                if cells and is_label and not counts and column != dates.date:
                    keys[key] = column
                    break
        if "identifier" in keys or "ticker" in keys:
            return keys, False
        texts = [column for column in range(self.table.width) if self._could_be_tickers(column, dates)]
        if texts:
            return {"ticker": max(texts, key=lambda column: len(set(self.table.cells(column))))}, True
        if self.options.layout == "long":
            raise self._question("No column of tickers was found. Choose it.", "ticker_column", range(self.table.width))
        return {}, False

    def _stamps(self, dates: Strand) -> list[tuple[str, ...]]:
        columns = [column for column in (dates.date, dates.time, *dates.parts) if column is not None]
        return [tuple(row[column] for column in columns) for row in self.table.sample]

    def _could_be_tickers(self, column: int, dates: Strand) -> bool:
        cells = self.table.cells(column)
        letters = (
            self.contents[column] == "empty" and cells and all(cell.isalpha() and cell.isupper() for cell in cells)
        )
        if (
            not (self.contents[column] == "text" or letters)
            or self.headings.meanings[column][0]
            or column in dates.parts
        ):
            return False
        if len(cells) < len(self.table.sample) or all(WEEKDAY.fullmatch(plain(cell)) for cell in cells):
            return False
        if {cell.casefold() for cell in cells} <= {"true", "false", "buy", "sell", "b", "s"} or not dates.date_kind:
            return False
        stamps = self._stamps(dates)
        if len(set(stamps)) < 0.7 * len(stamps):
            return len(set(zip(stamps, cells, strict=True))) > 0.9 * len(stamps)
        runs = len(list(groupby(cells)))
        several_series = not self.headings.has_fields and len(self.numeric) > 1 and any(self.headings.texts)
        return runs == len(set(cells)) <= max(1, len(cells) / 4) and not several_series

    def _values(self, plan: Plan) -> tuple[Plan, list[int]]:
        headings, options = self.headings, self.options
        if (chosen := self._chosen_values()) is not None:
            return self._of_field(plan, chosen)
        if headings.has_fields:
            roles = {"prices": PRICE_ROLES, "returns": RETURN_ROLES}.get(
                options.content or "", ("maxima", *VALUE_ROLES)
            )
            if options.content is None and headings.with_role("crsp_price", "identifier"):
                roles = ("crsp_return", *roles)
            found = [column for column in headings.with_role(*roles) if column in self.numeric]
            if found:
                best = found[0]
                same = [c for c in found if headings.meanings[c] == headings.meanings[best]]
                if len(same) > 1 and not any(headings.tickers) and len({self.names[column] for column in same}) > 1:
                    raise self._question("More than one column could be the price. Choose one.", "value_column", same)
                return self._of_field(plan, same)
        unknown = [c for c in self.numeric if self._may_be_series(c)]
        left_out = [self.names[c] for c in range(self.table.width) if headings.texts[c] and c not in unknown]
        if headings.has_fields or plan.keys or options.layout in ("long", "single") or not any(headings.texts):
            return self._unnamed_values(plan, [column for column in unknown if self.contents[column] == "number"])
        if options.layout is None and len(unknown) <= 12 and bar_columns(self.table, unknown):
            message = "The columns look like one series' open, high, low and close. Choose the closing price."
            raise self._question(message, "value_column", unknown)
        others = [
            name for name in left_out if role(name) not in DATE_ROLES and name != self.names[self.table.date or 0]
        ]
        return replace(plan, value_name="each series' own column", left_out=tuple(others)), unknown

    def _chosen_values(self) -> list[int] | None:
        wanted, headings = self.options.value_column, self.headings
        if not wanted or any(
            plain(wanted) == plain(c) for f in headings.with_role("field") for c in self.table.cells(f)
        ):
            return None
        if headings.has_fields and any(headings.tickers):
            same = [c for c in self.numeric if plain(headings.texts[c]) == plain(wanted)]
            if same := same or [c for c in self.numeric if role(wanted) and headings.meanings[c] == meaning(wanted)]:
                return same
        return [column_named(self.table.grid, headings.texts, wanted, "value_column")]

    def _may_be_series(self, column: int) -> bool:
        heading, (kind, _) = self.headings.texts[column], self.headings.meanings[column]
        cells = self.table.cells(column)
        if not heading and (
            not cells or (self.table.date is not None and column < self.table.date and is_counter(cells))
        ):
            return False
        if self.headings.has_fields:
            return kind in ("", "quote")
        if kind in DATE_ROLES and date_kind(cells, heading):
            return False
        is_word = kind in ("other", *DATE_ROLES) and len(heading) > 4
        return not is_word and not (is_counter(cells) and len(cells) > 4 and (not heading or cells[0] in ("0", "1")))

    def _of_field(self, plan: Plan, values: list[int]) -> tuple[Plan, list[int]]:
        headings = self.headings
        kind, name = headings.meanings[values[0]][0] if headings.has_fields else "", self.names[values[0]]
        factors = []
        if kind in ("close", "crsp_price") and len(values) == 1 and not self.options.value_column:
            factors = [(c, -1) for c in headings.with_role("divisor")] + [
                (c, 1) for c in headings.with_role("multiplier")
            ]
        described = f'"{name}"' if headings.texts[values[0]] else name
        if len({headings.texts[column] for column in values}) > 1:
            described = f"columns such as {described}"
        if factors:
            described += " adjusted by " + " and ".join(f'"{self.names[column]}"' for column, _ in factors)
        return replace(plan, value_role=kind, value_name=described, factors=tuple(factors)), values

    def _unnamed_values(self, plan: Plan, columns: list[int]) -> tuple[Plan, list[int]]:
        if len(columns) <= 1 and not (columns and self.headings.with_role("bar")):
            if not columns and self.headings.with_role("bar"):
                raise self._question("No closing price was found. Choose the price.", "value_column", self.numeric)
            return self._of_field(plan, columns) if columns else (plan, [])
        if not any(self.headings.texts):
            steady = price_like(self.table, columns)
            bar = bar_columns(self.table, steady or columns)
            if bar and len(steady) <= 4:
                return self._of_field(plan, [bar[-1]])
            if len(steady) == 1 and len(columns) <= 5 and self.options.layout != "wide":
                return self._of_field(plan, steady)
            one_level = bar or price_like(self.table, columns, alike=True)
            if self.options.layout == "wide" or not (one_level or plan.keys or self.options.layout):
                if self.options.layout or len(steady) in (0, len(columns)):
                    return replace(plan, value_name="each series' own column"), columns
        raise self._question("It is not clear which column holds the price. Choose it.", "value_column", columns)

    def _by_field_column(self, plan: Plan) -> Plan:
        """Rows of ticker, field and value."""
        for column in self.headings.with_role("field") if plan.keys else []:
            fields = sorted(set(self.table.cells(column)))
            wanted = [name for name in fields if plain(name) == plain(self.options.value_column or "")]
            known = [name for name in fields if role(name) in VALUE_ROLES]
            known.sort(key=lambda name: (VALUE_ROLES.index(role(name)), meaning(name)[1]))
            if best := next(iter(wanted + known), None):
                return replace(plan, only=(column, best), value_role=role(best), value_name=f'rows marked "{best}"')
        return plan

    def _strands(self, dates: Strand, values: list[int]) -> tuple[Strand, ...]:
        """Where there are several date columns with values between them, each value goes with the date before it."""
        tickers = self.headings.tickers if len(values) > 1 or self.headings.has_fields else self.headings.texts
        if self.headings.has_fields or self._keys_name_series(values):
            tickers = self.headings.tickers if self.headings.has_fields else [""] * self.table.width
        texts, starts = self.headings.texts, []
        if dates.date is not None and len(values) > 1:
            same_heading = [c for c in range(self.table.width) if texts[c] and texts[c] == texts[dates.date]]
            written = [c for c, kind in enumerate(self.contents) if kind == "date"]
            named = [c for c in self.headings.with_role("date") if c not in values and self.table.cells(c)]
            starts = sorted({dates.date, *same_heading, *written, *named})
        groups = [
            (a, b, [c for c in values if a < c < b])
            for a, b in zip(starts, [*starts[1:], self.table.width], strict=False)
        ]
        groups = [group for group in groups if group[2]]
        if len(groups) < 2:
            return (replace(dates, values=tuple(values), tickers=tuple(self._series_names(tickers, values))),)
        if min(values) < groups[0][0]:
            raise InputError(
                f"{self.name}: There are several date columns, and prices before the first. Put each date first."
            )
        strands = []
        for start, end, columns in groups:
            kind = date_kind(self.table.cells(start), "date") or dates.date_kind
            names = [tickers[column] or (texts[start] if not role(texts[start]) else "") for column in columns]
            named_all = [name or f"column {column + 1}" for name, column in zip(names, columns, strict=True)]
            strands.append(self._with_time(Strand(start, kind, tuple(columns), tuple(named_all)), range(start, end)))
        return tuple(strands)

    def _keys_name_series(self, values: list[int]) -> bool:
        return len(values) == 1 and bool(self.options.value_column or self.options.layout in ("long", "single"))

    @staticmethod
    def _series_names(tickers: list[str], values: list[int]) -> list[str]:
        return [tickers[column] or (f"column {column + 1}" if len(values) > 1 else "") for column in values]

    def _refuse_undated(self, columns: int) -> None:
        message = (
            f"{self.name}: There are no dates: no column holds any that can be read. Add a column such as 2024-03-28"
        )
        if columns > 1:
            raise NoTable(f"{message}, or choose the date column.")
        raise UndatedNumbers(f"{message}, or say that these are ready maxima.", "content", [("maxima", "Ready maxima")])

    def _question(self, message: str, option: str, columns: "list[int] | range") -> AmbiguousInput:
        names = [self.names[column] for column in columns][:30]
        values = [name if self.names.count(name) == 1 else str(c + 1) for name, c in zip(names, columns, strict=False)]
        labels = [f"{name} ({some(self.table.cells(c)[:2])})" for name, c in zip(names, columns, strict=False)]
        return AmbiguousInput(
            f"{self.name}: {message} The columns: {some(names, 12)}.", option, list(zip(values, labels, strict=True))
        )


class UndatedNumbers(AmbiguousInput, NoTable):
    """A question when it is all there is; among other files, one to pass over."""

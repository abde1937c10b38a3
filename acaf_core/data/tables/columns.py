"""Deciding which columns hold the dates and the tickers, and tying the values to them."""

import re
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from acaf_core.data.cells.dates import rough_moments
from acaf_core.data.cells.numbers import rough_number
from acaf_core.data.cells.vocabulary import (
    DATE_ROLES,
    EARLIER,
    FIELD_ROLES,
    SINCE_MIDNIGHT,
    VALUE_ROLES,
    WEEKDAY,
    plain,
    role,
)
from acaf_core.data.files.decoding import NoTable
from acaf_core.data.options import AmbiguousInput, ImportOptions
from acaf_core.data.tables.companions import left_out
from acaf_core.data.tables.date_column import date_kind
from acaf_core.data.tables.naming import date_in_name, month_in_name
from acaf_core.data.tables.plan import Columns, Keys, Plan, Strand, Values, When
from acaf_core.data.tables.table import Table
from acaf_core.data.tables.unnamed import sample_numbers
from acaf_core.data.tables.value_columns import choose_values
from acaf_core.errors import InputError


class UndatedNumbers(AmbiguousInput, NoTable):
    """A question when it is all there is; among other files, one to pass over."""


def plan_columns(table: Table, options: ImportOptions, known: frozenset[str], without: tuple[int, ...] = ()) -> Plan:
    """`without` lists value columns that have proved empty."""
    columns = Columns(table, options, known)
    when = _when(columns)
    keys = _keys(columns, when)
    taken = {*when.columns, *keys.columns.values(), *without}
    columns.numeric = [column for column in columns.numeric if column not in taken]
    values = choose_values(columns, keys)
    if not when.kind and values.role != "maxima" and options.content != "maxima":
        message = f"{columns.place}: There are no dates that can be read. Add a column of dates such as 2024-03-28"
        if len(values.columns) > 1 or keys.columns or columns.headings.has_fields:
            raise NoTable(f"{message}, or choose the date column.")
        raise UndatedNumbers(f"{message}, or say that these are ready maxima.", "content", [("maxima", "Ready maxima")])
    if values.role == "maxima":
        keys = Keys({"ticker": found[0]} if (found := columns.headings.with_role("source", "ticker")) else {})
    strands = _strands(columns, when, values)
    taken |= {column for strand in strands for column in strand.when.columns}
    groups = (c for c in columns.headings.with_role("group") if c not in values.columns and c not in taken)
    unused, other_date = left_out(columns, values, taken), _other_date(columns, when, taken)
    return Plan(table, columns.headings, strands, keys, values, options, next(groups, None), unused, other_date)


def _other_date(columns: Columns, when: When, taken: set[int]) -> str:
    table, headings = columns.table, columns.headings
    if (
        when.date is None
        or columns.options.date_column
        or re.search("trad|deal|handel", columns.names[when.date], re.I)
    ):
        return ""
    for column in columns.every:
        is_aside = headings.meanings[column][0] in ("aside", "calendar") or EARLIER.search(headings.texts[column])
        if columns.contents[column] == "date" and column not in taken and not is_aside:
            other = rough_moments([row[column] for row in table.sample])
            apart = np.abs(other - table.moments // 1)
            if np.mean((apart >= 1) & (apart <= 7) & (other % 1 == 0)) > 0.5 and len(table.sample) > 2:
                return f'"{columns.names[when.date]}" was used, not "{columns.names[column]}"'
    return ""


def _when(columns: Columns) -> When:
    table, headings, date = columns.table, columns.headings, columns.table.date
    if date is None:
        for day in headings.with_role("day", "date") if (month := month_in_name(table)) else ():
            if table.cells(day) and all(re.fullmatch("[0-3]?[0-9]", cell) for cell in table.cells(day)):
                return _with_time(columns, When(day, "parts", parts=(day,), month=month))
        is_keyed = headings.with_role("ticker", "identifier", "name", "time") or columns.options.ticker_column
        is_one_day = is_keyed or "clock" in columns.contents or (headings.has_fields and len(table.sample) == 1)
        return _with_time(columns, When(None, "name")) if is_one_day and date_in_name(table) else When(None, "")
    heading = headings.texts[date] if role(headings.texts[date]) in DATE_ROLES else "date"
    kind = date_kind(table.cells(date), heading) or "written"
    parts = [found[0] for part in ("year", "month", "day") if (found := headings.with_role(part))]
    if kind == "year" and len(parts) > 1 and parts[0] == date:
        return _with_time(columns, When(date, "parts", parts=tuple(parts)))
    return _with_time(columns, When(date, "minguo" if _counts_minguo_years(table, date, heading) else kind))


def _counts_minguo_years(table: Table, date: int, heading: str) -> bool:
    """Taiwan's year 98 is 2009, where the file's name says so, or a Chinese heading and the weekdays do."""
    found = [re.fullmatch(r"([6-9]\d)[-/年](\d\d?)[-/月](\d\d)日?", cell) for cell in table.cells(date)]
    dates = [match.groups() for match in found if match]
    if not dates or not found[0]:
        return False
    if re.search(rf"(?<!\d){int(dates[0][0]) + 1911}(\d\d){{0,2}}(?!\d)", table.grid.name) and not heading.isascii():
        return True
    readings = (rough_moments([f"{int(y) + base}-{m}-{d}" for y, m, d in dates]) for base in (1900, 1911))
    sundays, as_minguo = (np.sum(days % 7 == 3) for days in readings)
    return bool(heading == "日期" and sundays > 1 and not as_minguo)


def _with_time(columns: Columns, when: When, among: range | None = None) -> When:
    time = columns.chosen("time_column")
    if time is None and when.kind != "epoch":
        others = [column for column in among or columns.every if column != when.date]
        named = [column for column in columns.headings.with_role("time", "date") if column in others]
        if not columns.headings.has_fields:  # ORA is a ticker, whose prices may be whole numbers
            named = [column for column in named if not re.fullmatch("[A-Z]{3}", columns.headings.texts[column])]
        clocks = [column for column in named + others if columns.contents[column] == "clock"]
        numbers = [c for c in named if columns.headings.meanings[c][0] == "time" and _time_kind(columns, c)]
        if not any(columns.headings.texts) and when.date is not None and _is_bare_time(columns, when.date):
            numbers = [when.date + 1]
        time = next(iter(clocks + numbers), None)
        hours, minutes = ([c for c in columns.headings.with_role(part) if c in others] for part in ("hour", "minute"))
        if time is None and hours and (minutes or columns.headings.has_fields):
            return replace(when, time=hours[0], time_kind="hour", minute=next(iter(minutes), None))
    return when if time is None else replace(when, time=time, time_kind=_time_kind(columns, time) or "clock")


def _time_kind(columns: Columns, column: int) -> str:
    """How a column of bare numbers holds times of day, or "" if it does not."""
    cells = columns.table.cells(column)

    def all_are(pattern: str) -> bool:
        return bool(cells) and all(re.fullmatch(pattern, cell) for cell in cells)

    if (said := SINCE_MIDNIGHT.fullmatch(plain(columns.names[column]))) and all_are(r"[0-9]+([.,][0-9]+(e0)?)?"):
        return {"milli": "ms", "micro": "us", "nano": "ns"}.get(said["unit"], said["unit"])
    if all_are(r"[0-9]{1,9}(\.0)?"):
        whole = [int(float(cell)) for cell in cells]
        digits = max(len(cell.removesuffix(".0")) for cell in cells)
        kind = "hhmmssfff" if digits > 6 else "hhmm" if digits <= 4 and any(n % 100 for n in whole) else "hhmmss"
        clocks = [n // 1000 if kind == "hhmmssfff" else n for n in whole]
        if sum(n % 100 >= 60 or (kind != "hhmm" and n // 100 % 100 >= 60) for n in clocks) <= 0.1 * len(clocks):
            return kind
        return "min" if max(whole) <= 1440 else "s" if max(whole) <= 86_400 else "ms"  # no clock shows 3:60
    spellings = {
        "dotted": r"[0-2]?[0-9]\.[0-5][0-9]\.[0-5][0-9]",
        "fraction": r"0([.,]\d+)?(e-?\d+)?",
        "hh.mm": r"[0-2]?[0-9]\.[0-5][0-9]",
        "hour": r"[01]?[0-9][ -]?[AaPp][Mm]",
        "s": r"[1-7][0-9]{4}\.[0-9]+(e0)?",
    }
    kind = next((kind for kind, pattern in spellings.items() if all_are(pattern)), "")
    return "" if kind == "s" and np.ptp(sample_numbers(columns.table, [column])) < 31 else kind  # or Excel's days


def _is_bare_time(columns: Columns, date: int) -> bool:
    """With no heading, 930 after a date is a time if dates repeat and no minute passes 59."""
    table = columns.table
    if date + 2 >= table.width or not _time_kind(columns, date + 1).startswith("hh"):
        return False
    stamps = [(row[date], row[date + 1].removesuffix(".0")) for row in table.sample]
    days_repeat = len({day for day, _ in stamps}) < len(stamps) / 2
    return days_repeat and len(set(stamps)) == len(stamps) and all(int(t[-2:] or 0) < 60 for _, t in stamps)


def _keys(columns: Columns, when: When) -> Keys:
    chosen = columns.chosen("ticker_column")
    if chosen is None and columns.options.layout in ("wide", "single"):
        return Keys()
    of_time = when.columns
    stamps = [tuple(map(row.__getitem__, of_time)) for row in columns.table.sample]
    found = {}
    for key in ("identifier", "ticker", "qualifier", "name"):
        labels = [c for c in columns.headings.with_role(key) if c != when.date and _is_label(columns, c, stamps)]
        if labels:
            varied = [c for c in labels if key == "qualifier" and len(set(columns.table.cells(c))) > 1]
            found[key] = (varied + labels)[0]
    name = found.pop("name", None)
    if chosen is not None:  # a permanent number and a board still tell series apart
        is_confirmed = columns.options.columns and chosen == found.get("ticker", found.get("identifier"))
        return Keys(found if is_confirmed else {"ticker": chosen})
    if "identifier" in found or "ticker" in found:
        return Keys(found | _second_key(columns, when, found))
    texts = [column for column in columns.every if when.kind and _could_be_tickers(columns, column, stamps)]
    if name is None and texts:
        name = max(texts, key=lambda column: len(set(columns.table.cells(column))))
    if name is not None:
        return Keys({key: column for key, column in found.items() if column != name} | {"ticker": name}, doubtful=True)
    if columns.options.layout == "long":
        raise columns.question("No column of tickers was found. Choose it.", "ticker_column", columns.every)
    return Keys()


def _second_key(columns: Columns, when: When, keys: dict[str, int]) -> dict[str, int]:
    """What tells apart the rows of one ticker and day is a venue, a class or a currency, whatever its heading."""
    table = columns.table
    rows = [tuple(row[column] for column in (*when.columns, *keys.values())) for row in table.sample]
    if len({*rows}) > 0.8 * len(rows) or not when.kind or when.time is not None or np.any(table.moments % 1 > 0):
        return {}
    for column in sorted({*columns.every} - {*keys.values()}, key=lambda c: (columns.contents[c] == "number", c)):
        cells, kind = [row[column] for row in table.sample], columns.headings.meanings[column][0]
        is_field = kind in ("field", *VALUE_ROLES, "bar") or any(role(cell) in FIELD_ROLES for cell in cells)
        if not is_field and len({*cells}) <= len(rows) / 4 and len({*zip(rows, cells, strict=True)}) == len(rows):
            return {"qualifier": column}
    return {}


def _is_label(columns: Columns, column: int, stamps: list[tuple[str, ...]]) -> bool:
    """Among prices, SYM and COIN are series; among trades, an id that never repeats counts rows."""
    cells = columns.table.cells(column)
    if not cells or (len(cells) > 10 and min(len(set(cells)) / len(cells), len(set(stamps)) / len(stamps)) > 0.5):
        return False
    if columns.contents[column] != "number":
        return True
    repeats = len(set(stamps)) < len(stamps) or len(set(cells)) == 1 < len(cells)
    codes = all(re.fullmatch(r"\d+(\.0)?", cell) or rough_number(cell) is None for cell in cells)  # 7203 and 130A
    return (columns.headings.has_fields or repeats) and codes


def _could_be_tickers(columns: Columns, column: int, stamps: list[tuple[str, ...]]) -> bool:
    """Text that tells apart rows of one date, or that comes in long runs."""
    cells, kind = columns.table.cells(column), columns.headings.meanings[column][0]
    is_text = columns.contents[column] == "text" or all(cell.isalpha() and cell.isupper() for cell in cells)
    holds_fields = kind == "field" and any(role(cell) in VALUE_ROLES for cell in cells)
    dates_repeat = len(set(stamps)) < 0.7 * len(stamps)
    # The cells count for more than the heading: T may head tickers, and sectors may be the series.
    is_free = kind in ("", "field", "qualifier") or len(columns.headings.texts[column]) == 1
    if not is_text or not (is_free or (dates_repeat and kind == "group")) or holds_fields or len(cells) < len(stamps):
        return False
    words = {plain(cell) for cell in cells}
    if words <= {"true", "false", "buy", "sell", "b", "s"} or (len(words) > 4 and all(map(WEEKDAY.fullmatch, words))):
        return False
    if dates_repeat:
        return len(words) > 1 and len(set(zip(stamps, cells, strict=True))) > 0.9 * len(stamps)
    is_wide = len({columns.headings.tickers[column] for column in columns.numeric} - {""}) > 1
    return len(list(groupby(cells))) == len(set(cells)) <= max(1, len(cells) / 4) and not is_wide


def _strands(columns: Columns, when: When, values: Values) -> tuple[Strand, ...]:
    """Where there are several date columns with values between them, each value goes with the date before it."""
    headings, texts = columns.headings, columns.headings.texts
    tickers = headings.tickers if headings.has_fields or values.are_series else [""] * len(texts)

    def names(group: list[int], otherwise: str) -> tuple[str, ...]:
        several = len(values.columns) > 1
        return tuple(tickers[c] or otherwise or (f"column {c + 1}" if several else "") for c in group)

    starts = []
    if when.date is not None:
        twins = [c for c in columns.every if texts[c] == texts[when.date] != "" or columns.contents[c] == "date"]
        named = [c for c in headings.with_role("date") if c not in values.columns and columns.table.cells(c)]
        starts = sorted({when.date, *twins, *named})
    groups = {
        range(start, end): group
        for start, end in pairwise([*starts, len(texts)])
        if set(group := [c for c in values.columns if start < c < end]) - values.spare
    }
    if len(groups) < 2:
        return (Strand(when, values.columns, names(list(values.columns), "")),)
    if min(set(values.columns) - values.spare) < next(iter(groups)).start:
        raise InputError(
            f"{columns.place}: There are several date columns, and prices before the first. "
            "Put each column of dates before its prices."
        )
    strands = []
    for span, group in groups.items():
        own = When(span.start, date_kind(columns.table.cells(span.start), "date") or when.kind)
        title = "" if role(texts[span.start]) else texts[span.start]
        strands.append(Strand(_with_time(columns, own, span), tuple(group), names(group, title)))
    return tuple(strands)

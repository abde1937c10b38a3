"""Deciding which columns hold the values."""

import re
from dataclasses import replace

import numpy as np

from acaf_core.data.cells.vocabulary import (
    DATE_ROLES,
    LOGARITHM,
    PRICE_ROLES,
    RETURN_ROLES,
    SUMMARY,
    VALUE_ROLES,
    meaning,
    plain,
    role,
    spaced,
)
from acaf_core.data.files.decoding import NoTable
from acaf_core.data.tables.answers import pointed_prices
from acaf_core.data.tables.companions import with_companions
from acaf_core.data.tables.date_column import date_kind
from acaf_core.data.tables.naming import named
from acaf_core.data.tables.plan import Columns, Keys, Values
from acaf_core.data.tables.table import column_named
from acaf_core.data.tables.unnamed import (
    bar_columns,
    erratic,
    follows_calendar,
    is_counter,
    move_as_one,
    price_like,
    sample_numbers,
    shadow_each_other,
    sums_up,
)

_OWN_COLUMNS = "each series' own column"
_OR_WIDE = "or, if each is a series of its own, the layout with a column for each series (wide)."


def choose_values(columns: Columns, keys: Keys) -> Values:
    headings, options = columns.headings, columns.options
    only = _field_rows(columns, keys) if keys.columns else None
    chosen = None if only and not options.columns else _chosen(columns)
    if chosen and len(chosen) > 1 and not (headings.has_fields and any(headings.tickers)):
        values = Values(tuple(chosen), _OWN_COLUMNS, are_series=True)
    elif found := chosen or (_best_field(columns) if headings.has_fields else []):
        values = _of_field(columns, found)
    else:
        candidates = [column for column in columns.numeric if _may_be_series(columns, column)]
        is_one_series = headings.has_fields or keys.columns or options.layout in ("long", "single")
        if is_one_series or not any(headings.texts):
            values = _unnamed(columns, candidates, bool(is_one_series))
        else:
            values = _wide(columns, candidates)
    if not set(values.columns) - values.spare:
        raise NoTable(f"{columns.place}: There is no column of prices beside the dates. Export the prices too.")
    if len(values.columns) > 1 and not options.layout and not chosen:
        _refuse_fields_as_series(columns, [column for column in values.columns if column not in values.spare])
    return replace(values, only=only, role=role(only[1]), description=f'rows marked "{only[1]}"') if only else values


def _field_rows(columns: Columns, keys: Keys) -> tuple[int, str] | None:
    """In rows of ticker, field and value: the field to keep."""
    texts = [c for c in columns.every if columns.contents[c] == "text" and c not in keys.columns.values()]
    unlabelled = [c for c in texts if len(words := set(columns.table.cells(c))) > 1 and all(map(role, words))]
    for column in columns.headings.with_role("field") + unlabelled:
        fields = sorted(set(columns.table.cells(column)))
        wanted = [name for name in fields if plain(name) == plain(columns.options.value_column or "")]
        known = [name for name in fields if role(name) in VALUE_ROLES]
        known.sort(key=lambda name: (VALUE_ROLES.index(role(name)), meaning(name)[1]))
        if wanted or (known and (columns.options.columns or not columns.options.value_column)):
            return column, (wanted + known)[0]
    return None


def _chosen(columns: Columns) -> list[int] | None:
    wanted, headings = columns.options.value_column, columns.headings
    if len(pointed := pointed_prices(columns.options)) > 1:
        numbers = {f"column {column + 1}": column for column in columns.every}
        grid = columns.table.grid
        return sorted({numbers.get(p) or column_named(grid, headings.texts, p, "value_column") for p in pointed})
    if wanted and headings.has_fields and any(headings.tickers):
        same = [c for c in columns.numeric if plain(headings.texts[c]) == plain(wanted)]
        if same := same or [c for c in columns.numeric if role(wanted) and headings.meanings[c] == meaning(wanted)]:
            return same
    column = columns.chosen("value_column")
    return None if column is None else [column]


def _best_field(columns: Columns) -> list[int]:
    headings, content = columns.headings, columns.options.content
    roles = {"prices": PRICE_ROLES, "returns": RETURN_ROLES}.get(content or "", ("maxima", *VALUE_ROLES))
    if content is None and headings.with_role("crsp_price", "identifier"):  # its prices are not adjusted for splits
        roles = ("crsp_return", *roles)
    found = [column for column in headings.with_role(*roles) if column in columns.numeric]
    found = [column for column in found if not _is_flag(columns.table.cells(column))] or found
    if not found:
        return []
    if any(headings.tickers):  # each ticker has its own best: yfinance gives Adj Close only to those that failed
        family = PRICE_ROLES if headings.meanings[found[0]][0] in PRICE_ROLES else RETURN_ROLES
        best: dict[str, tuple[str, int]] = {}
        found = [column for column in found if headings.meanings[column][0] in family]
        chosen = [
            c for c in found if best.setdefault(headings.tickers[c], headings.meanings[c]) == headings.meanings[c]
        ]
        return sorted(chosen, key=lambda column: (columns.contents[column] == "empty", column))
    same = [column for column in found if headings.meanings[column] == headings.meanings[found[0]]]
    if len({re.sub(r"\.\d+$", "", columns.names[column]).casefold() for column in same}) > 1:
        message = f"More than one column could be the price. Choose one, {_OR_WIDE}"
        raise columns.question(message, "value_column", same)
    return same


def _is_flag(cells: list[str]) -> bool:
    """A column headed "adjusted" may only say whether the close is."""
    return "1" in cells and {*cells} <= {"0", "1"}


def _of_field(columns: Columns, found: list[int]) -> Values:
    headings, first = columns.headings, found[0]
    kind = headings.meanings[first][0] if headings.has_fields else ""
    description = f'"{columns.names[first]}"' if headings.texts[first] else columns.names[first]
    if len({headings.texts[column] for column in found}) > 1:
        description = f"columns such as {description}"
    values = Values(tuple(sorted(found)), description, kind)
    return with_companions(columns, values) if kind in PRICE_ROLES else values


def _may_be_series(columns: Columns, column: int) -> bool:
    heading, (kind, _) = columns.headings.texts[column], columns.headings.meanings[column]
    cells = [cell.removesuffix(".0") for cell in columns.table.cells(column)]
    if (not heading and not cells) or (is_counter(cells) and (not heading or {cells[0], cells[-1]} & {"0", "1"})):
        return False
    is_whole = all(cell.isdecimal() for cell in cells)
    if kind in ("calendar", "aside", "group", "year", "hour", "minute") and len(heading) > 4:
        return not is_whole  # above fractions, Industry is a sector's index
    if cells and is_whole and columns.options.content != "maxima" and follows_calendar(columns.table, column):
        return False
    if columns.headings.has_fields:
        return kind in ("", "quote")
    if kind not in ("other", "split", *DATE_ROLES):
        return True
    if columns.options.layout == "wide" and kind == "other" and cells and price_like(columns.table, [column]):
        return True
    # Short words such as NET, VAR and DAY are tickers too, unless they head counts or dates.
    counts = cells and is_whole and not price_like(columns.table, [column])
    return len(heading) <= 4 and not counts and not (kind in DATE_ROLES and date_kind(cells, heading))


def _spare(columns: Columns, used: list[int]) -> list[int]:
    """Columns that begin with words such as "not listed", or with nothing at all. Numbers further down must count."""
    if columns.options.content == "maxima":
        return []
    words = [c for c in columns.every if columns.contents[c] == "text" and not columns.headings.meanings[c][0]]
    blank = [c for c in columns.numeric if not columns.headings.texts[c] and columns.contents[c] == "empty"]
    return [column for column in words + (blank if len(used) > 1 else []) if column not in used]


def _wide(columns: Columns, candidates: list[int]) -> Values:
    worded = [
        c
        for c in candidates[:1] + candidates[-3:]
        if not columns.names[c].isupper() or SUMMARY.search(columns.names[c])
    ]
    summaries = [
        column for column in worded if sums_up(columns.table, column, [c for c in candidates if c not in worded])
    ]
    candidates = [column for column in candidates if column not in summaries]
    spare = _spare(columns, candidates)
    description = _OWN_COLUMNS if len(candidates) != 1 else f'"{columns.names[candidates[0]]}"'
    role = "log_price" if _are_log_prices(columns, candidates) else ""
    return Values(tuple(sorted(candidates + spare)), description, role, True, frozenset(spare))


def _are_log_prices(columns: Columns, found: list[int]) -> bool:
    """As every heading says, or a title, the sheet or the file's name."""
    table = columns.table
    said = all(LOGARITHM.search(spaced(columns.names[column])) for column in found) or any(
        LOGARITHM.search(text) and re.search("price|close|level|kurs", text, re.IGNORECASE) for text in table.captions
    )
    return said and bool(found) and price_like(table, found) == found and np.nanmax(sample_numbers(table, found)) < 15


def _unnamed(columns: Columns, candidates: list[int], is_one_series: bool) -> Values:
    table, headings = columns.table, columns.headings
    filled = [column for column in candidates if columns.contents[column] == "number"]
    if headings.with_role("bar") and columns.numeric:
        raise columns.question(
            "No closing price was found. Choose the price.", "value_column", filled or columns.numeric
        )
    if len(filled) <= 1:
        return _of_field(columns, filled) if filled else Values((), "")
    if not any(headings.texts):
        steady = price_like(table, filled)
        bar = bar_columns(table, steady or filled)
        if columns.options.layout != "wide":
            if bar and len(steady) <= 4:
                return _of_field(columns, bar[-1:])
            if len(steady) == 1 and len(filled) <= 5:
                return _of_field(columns, steady)
        all_alike = len(steady) in (0, len(filled)) or len(filled) > 12
        if columns.options.layout == "wide" or (all_alike and not (is_one_series or shadow_each_other(table, filled))):
            spare = _spare(columns, filled)
            return Values(tuple(sorted(filled + spare)), _OWN_COLUMNS, are_series=True, spare=frozenset(spare))
    raise columns.question("It is not clear which column holds the price. Choose it.", "value_column", filled)


def _is_word(heading: str) -> bool:
    return heading.isalpha() and not heading.isupper() and (len(heading) > 3 or not heading.isascii())


def _refuse_fields_as_series(columns: Columns, found: list[int]) -> None:
    """Under headings in an unknown language, a volume taken for a price would set nearly every maximum."""
    if len(found) > 12 or columns.contents.count("date") > 1:
        return
    if sum(named(columns.headings.tickers[column]).key in columns.known for column in found) > len(found) / 2:
        return  # on a row or two, any series on similar levels look like one day's prices
    if bar_columns(columns.table, found):
        look = "open, high, low and close"
    elif len(found) <= 6 and price_like(columns.table, found) and erratic(columns.table, found):
        look = "price and volume"
    elif (
        len(found) in (2, 3)
        and all(map(_is_word, (columns.names[c] for c in found)))
        and move_as_one(columns.table, found)
    ):
        look = "prices of one day"
    else:
        return
    message = f"The columns look like one series' {look}. Choose the closing price, {_OR_WIDE}"
    raise columns.question(message, "value_column", found)

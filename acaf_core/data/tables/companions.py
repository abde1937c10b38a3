"""The columns beside a price that adjust it or check it, and the reason why each other column is left out."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from acaf_core.data.cells.vocabulary import (
    ADJUSTED,
    DATE_ROLES,
    EARLIER,
    HIGH,
    LOW,
    RETURN_ROLES,
    SCALES,
    TERMS,
    VALUE_ROLES,
    plain,
    spaced,
)
from acaf_core.data.tables.plan import Columns, LeftOut, Values
from acaf_core.data.tables.unnamed import follows_calendar, is_counter, price_like, sample_numbers, sums_up

# The kinds of companion. One that may be the adjusted close under an unknown name is RIVAL followed by that name.
CLOSE, FACTOR, SPLIT, HIGHEST, LOWEST, RIVAL = "close", "factor", "split", "high", "low", "rival "
RETURN, PREVIOUS = "return", "previous"  # these say how far the price moved
TERM = "term "  # followed by the heading of a currency, a contract or the like
SCALE = "scale "  # followed by the heading of a count of shares, a nominal amount or the like
_MOST_RIVALS = _MOST_TERMS = 2
_SPLIT = re.compile("(stock.?)?split", re.IGNORECASE)
_REASONS = dict.fromkeys(VALUE_ROLES, "a better value is there") | dict.fromkeys(DATE_ROLES, "about the date")
_REASONS |= dict.fromkeys(("calendar", "aside", "hour", "minute"), "about the date")
_REASONS |= dict.fromkeys(("bar", "quote"), "not the closing price") | {"": "heading not known"}


def only_checks(kind: str) -> bool:
    return kind in (HIGHEST, LOWEST, RETURN, PREVIOUS) or kind.startswith((TERM, SCALE))


def with_companions(columns: Columns, values: Values) -> Values:
    # Whoever points at a price still wants it adjusted. Whoever names the value column wants it as it stands.
    headings, is_chosen = columns.headings, bool(columns.options.value_column and not columns.options.columns)

    def numeric(*roles: str) -> list[int]:
        return [column for column in headings.with_role(*roles) if column in columns.numeric]

    beside: dict[str, dict[int, int]] = {}
    if values.role == "adjusted" and not is_chosen:
        closes = numeric("close") + price_like(columns.table, numeric("price"))
        best = {headings.tickers[column]: column for column in reversed(closes)}
        if pairs := {c: best[headings.tickers[c]] for c in values.columns if headings.tickers[c] in best}:
            beside[CLOSE] = pairs
    if len(values.columns) > 1 or values.role == "log_price":
        return replace(values, beside=beside)
    (price,) = values.columns
    found = {}
    if values.role != "adjusted" or beside:
        bars = [column for column in numeric("bar") if not ADJUSTED.search(spaced(headings.texts[column]))]
        for kind, word in ((HIGHEST, HIGH), (LOWEST, LOW)):
            found[kind] = [column for column in bars if word.search(plain(headings.texts[column]))]
    divisor, description = None, values.description
    if values.role != "adjusted" and not is_chosen:
        unknown = [column for column in columns.numeric if headings.texts[column] and not headings.meanings[column][0]]
        ratios = [column for column in unknown if re.search("fa[ck]t[oe]u?r|split", headings.texts[column], re.I)]
        divisor, found[FACTOR] = next(iter(numeric("divisor")), None), numeric("multiplier")
        if factors := [*numeric("divisor")[:1], *found[FACTOR][:1]]:
            description += " adjusted by " + " and ".join(f'"{columns.names[column]}"' for column in factors)
        else:
            worded = [c for c in columns.every if columns.contents[c] != "number" and _SPLIT.match(headings.texts[c])]
            found[SPLIT] = numeric("split") + ratios + worded
            found[RETURN] = numeric(*RETURN_ROLES)
            found[PREVIOUS] = [c for c in numeric("bar") if EARLIER.search(headings.texts[c]) and not found[RETURN]]
            rivals = [column for column in unknown if _may_be_adjusted(columns, price, column)]
            rivals = [] if columns.options.value_column else rivals
            found |= {RIVAL + headings.texts[column]: [column] for column in rivals[:_MOST_RIVALS]}
    for kind, words in ((TERM, TERMS), (SCALE, SCALES)):
        terms = [c for c in columns.every if words.search(plain(headings.texts[c])) and c != price]
        found |= {kind + headings.texts[column]: [column] for column in terms[:_MOST_TERMS]}
    beside |= {kind: {price: candidates[0]} for kind, candidates in found.items() if candidates}
    return replace(values, description=description, divisor=divisor, beside=beside)


def _may_be_adjusted(columns: Columns, price: int, column: int) -> bool:
    """An adjusted close keeps one ratio to the close for days on end, so the first rows show few ratios."""
    table = columns.table
    close, other = sample_numbers(table, [price, column])
    both = (close > 0) & (other > 0)
    if both.mean() < 0.9 or np.ptp(other[both]) == 0 or np.median(np.abs(np.log(other[both] / close[both]))) > 9:
        return False
    is_mixed = np.mean(np.diff(table.moments) == 0) > 0.5  # neighbouring rows are different series
    return bool(is_mixed or both.sum() < 3 or np.median(np.abs(np.diff(np.log(other[both] / close[both])))) < 0.002)


def left_out(columns: Columns, values: Values, taken: Collection[int]) -> tuple[LeftOut, ...]:
    """Every column of numbers that is not used."""
    headings, table = columns.headings, columns.table
    used = {*taken, *values.columns, values.divisor, *values.beside.get(FACTOR, {}).values()}
    is_bar = headings.with_role("bar") or columns.options.value_column or values.role == "maxima"
    found = []
    for column in columns.every:
        kind = headings.meanings[column][0]
        if column in used or columns.contents[column] != "number":
            continue
        reason = _REASONS.get(kind, "not a price")
        if not kind and (is_counter(table.cells(column)) or follows_calendar(table, column)):
            reason = "counts rows or days"
        elif values.are_series and sums_up(table, column, values.columns):
            reason = "sums up the other columns"
        elif not kind and not headings.texts[column]:
            reason = "not taken for the price"
        among_series = (
            values.are_series and kind in ("other", "split", "") and not reason.startswith(("counts", "sums"))
        )
        beside_one = len(taken) == 1 and not is_bar and reason == _REASONS[""]  # the date alone, with no ticker
        is_doubtful = (among_series or beside_one) and len({*table.cells(column)}) > 2 and price_like(table, [column])
        found.append(LeftOut(columns.names[column], reason, bool(is_doubtful)))
    return tuple(found)

"""The record of everything that was left out, mended or assumed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

# A caution may change what the result means; the rest is housekeeping.
_CAUTIONS = {
    "future": "Dates in the future, kept; time counted from 1960, as in SAS, reads ten years late",
    "swapped": "Dates whose day and month seem to be swapped, kept; use the file from before a spreadsheet saved it",
    "weekdays": "Series that trade at the weekend and rest on a weekday, kept; unless their market does, "
    "choose its time zone or check the dates",
    "32nds": "Files whose prices look like points and 32nds, but were read as thousands; export decimal prices",
    "log_price": "Tables that say they hold logarithms of prices, turned back into prices",
    "implausible": "Series whose usual move is too large or too small to believe, kept; check the column and its units",
    "outside_bar": "Closing prices outside their row's high and low, kept; check the columns",
    "reordered": "Further tables with the columns in another order, each read by its own headings",
    "empty_series": "Series with no usable number, left out",
    "no_return_series": "Series with no return at all, which count for nothing",
    "lost_column": "Columns that move like prices, left out; point them out if they are series",
    "newest_days": "Series whose newest days have no usable value, so they end early",
    "mostly_blank": "Tables whose price is blank or zero in many rows; another column may be the one to use",
    "unadjusted": "Series with no adjusted close, read from the close, so a split would count as a fall",
    "unadjusted_end": "Series whose adjusted close stops early, continued by the moves of the close",
    "unadjusted_start": "Series whose adjusted close starts late; the closes before it were left out",
    "adjusted_jumps": "Jumps in the adjusted close that the close does not have, kept",
    "adjusted_stuck": "Days on which the adjusted close stands still and the close does not, kept; "
    "it may be rounded to few digits, or carried forward",
    "adjusted_by_look": "Columns used in place of the close, since they follow it but for splits and dividends",
    "adjusted_unused": "Adjusted prices that begin far down the table, left out; choose them as the value column",
    "venues": "Tickers on several boards or venues; keep only the main one, as thin trading makes false falls",
    "terms": "Jumps just where a series changes its currency, contract, ISIN, scale or price column, kept",
    "renamed": "Tickers that take over from another with the same ISIN or a like name, kept apart with no return "
    "between them; give them one name",
    "contradicted": "Jumps in the close that the file's own return or previous close lacks, as at a split, kept; "
    "export adjusted prices, or choose the return as the value column",
    "other_date": "Tables with a second column of dates that differs; check that the right one was used",
    "not_a_price": "Series whose heading or numbers are not like a price's, kept; point at the ones that are",
    "assumed_returns": "Numbers taken for each day's return, though their heading does not plainly say so",
    "cumulative": "Returns that build on the day before, as cumulative or overlapping ones do, taken for daily ones",
    "askew": "Rows of aligned text that lack a cell, so that the others may have moved left; export it as CSV",
    "unreadable": "Cells that are not numbers, treated as missing",
    "impossible_return": "Returns of -100% or worse, left out",
    "conflict": "Rows that disagreed with another for the same time, left out",
    "cut_off": "Last lines that were cut short, left out",
    "second_table": "Further tables below the first, left out",
    "skipped_file": "Files or sheets with no table of prices, left out",
    "no_ticker": "Rows with no ticker, left out",
    "calendars": "Series that lose many returns because other series have dates that they lack",
    "encoding": "Files whose encoding was guessed; choose it if names are garbled",
    "erratic": "Series that jump up and down as volumes do, kept",
    "not_daily": "Dates that are more than a day apart, so each loss covers the whole period",
    "halt": "Falls across a halt longer than the longest gap allowed, left out",
    "long_gap": "Returns that span over ten days with no price in any series, kept",
}
_HOUSEKEEPING = {
    "pointed": "Tables read by the columns that were pointed out for their headings",
    "title": "Lines above the table, skipped",
    "note": "Lines of text within or below the table, skipped",
    "short_row": "Rows with fewer cells than the table, read as missing at the end",
    "missing": "Cells marked as missing",
    "empty_date": "Dates with no value in any series, taken as holidays",
    "other_column": "Columns of numbers that are not needed, left out",
    "other_field": "Fields other than the price, left out",
    "hidden_sheet": "Hidden sheets, left out",
    "chained": "Series whose files take up where the last left off, joined",
    "ended": "Series that end before the others",
    "factor": "Splits and dividends in a column of factors, taken out of the prices",
    "factor_unused": "Changes of an adjustment factor that the prices already allow for, not applied",
    "unadjusted_day": "Closes with no adjusted close, between days that have one, left out",
    "not_positive": "Prices of zero or less, treated as missing",
    "midpoint": "Negative CRSP prices, read as the bid-ask midpoints that they are",
    "repeat": "Rows that repeat another exactly, left out",
    "earlier_in_day": "Prices followed by a later one on the same day, left out",
    "reversed": "Tables with the newest row first, turned round",
    "holiday": "Days on which no price moved (padded holidays), left out",
    "gap": "Returns from a price older than the longest gap allowed, left out",
    "empty_interval": "Returns across intervals with no price, left out",
    "overnight": "Overnight returns, left out",
    "outside_session": "Returns outside the session hours, left out",
    "no_return": "Days with prices but no return, left out",
}
_WORDING = _CAUTIONS | _HOUSEKEEPING
# The cautions that pointing at other columns may mend.
ABOUT_COLUMNS = {"future", "weekdays", "log_price", "implausible", "outside_bar", "lost_column", "mostly_blank"}
ABOUT_COLUMNS |= {"adjusted_jumps", "adjusted_by_look", "erratic", "no_ticker", "unadjusted_start", "newest_days"}
ABOUT_COLUMNS |= {"adjusted_stuck", "contradicted", "other_date", "not_a_price", "assumed_returns", "cumulative"}


@dataclass(frozen=True)
class Repair:
    code: str
    description: str
    count: int
    example: str = ""  # the first case, or the one with the largest loss
    largest_loss: float | None = None
    caution: bool = False

    def __str__(self) -> str:
        return f"{self.description}: {self.count:,}" + (f" ({self.example})" if self.example else "")


class Repairs:
    def __init__(self) -> None:
        self._found: dict[str, Repair] = {}

    def add(self, code: str, count: int = 1, example: str = "", largest_loss: float | None = None) -> None:
        self.extend([Repair(code, _WORDING[code], int(count), example, largest_loss, code in _CAUTIONS)])

    def extend(self, repairs: Sequence[Repair]) -> None:
        for new in repairs:
            if old := self._found.get(new.code):
                shown = new if (new.largest_loss or 0) > (old.largest_loss or 0) else old
                self._found[new.code] = replace(shown, count=old.count + new.count)
            elif new.count:
                self._found[new.code] = new

    def listed(self) -> tuple[Repair, ...]:
        return tuple(self._found[code] for code in _WORDING if code in self._found)


def some(names: Sequence[str], most: int = 5) -> str:
    """A list short enough for a message."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(shortened, names[:most])) + rest


def shortened(text: str) -> str:
    text = "".join(c if c.isprintable() else " " for c in text[:61])
    return text if len(text) <= 60 else text[:59] + "…"

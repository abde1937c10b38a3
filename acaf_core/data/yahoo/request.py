"""What to ask Yahoo for, and what to know before asking."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any, NamedTuple

from acaf_core.data.repairs import shortened
from acaf_core.errors import InputError


class Interval(NamedTuple):
    label: str
    minutes: int | None
    reach: int | None  # days of history that Yahoo keeps


INTERVALS = {
    "1d": Interval("Daily", None, None),
    "1h": Interval("Hourly", 60, 730),
    "15m": Interval("15-minute", 15, 60),
    "5m": Interval("5-minute", 5, 60),
}
_EARLIEST = date(1950, 1, 1)
_TICKER = re.compile(r"\^?[A-Z0-9][A-Z0-9._&=-]{0,29}")


def parse_tickers(text: str) -> tuple[str, ...]:
    """Typed or pasted, with any separators, in Yahoo's spelling and without repeats."""
    tickers, text = [], re.sub(r" +U[SNWQ] +EQUITY\b", "", text.upper())  # as Bloomberg writes them
    if foreign := re.search(r"\S+ +\S+ +(EQUITY|INDEX|CURNCY)\b", text):
        raise InputError(f'"{shortened(foreign[0])}" is a Bloomberg name. Write it as Yahoo does: VOD.L, ^GSPC.')
    for word in re.findall(r"""[^\s,;|"'\[\]]+""", text):
        # A share class takes a hyphen (BRK-B); an exchange keeps its dot (VOD.L), and none is called A, B or C.
        ticker = re.sub(r"^([A-Z]+)[./]([ABC])(\.[A-Z]+)?$", r"\1-\2\3", word.removeprefix("$").rstrip("."))
        if not _TICKER.fullmatch(ticker):
            raise InputError(
                f'"{shortened(word)}" is not a ticker. Write them as Yahoo does: AAPL, VOD.L, ^GSPC, BTC-USD.'
            )
        tickers.append(ticker)
    if tickers[:1] in (["TICKER"], ["TICKERS"], ["SYMBOL"], ["SYMBOLS"]):  # the heading of a pasted column
        del tickers[0]
    if not tickers:
        raise InputError("No ticker was given. Type some, such as AAPL MSFT JPM, or choose a ready list.")
    return tuple(dict.fromkeys(tickers))


def _today() -> date:
    return datetime.now(UTC).date()


@dataclass(frozen=True)
class YahooRequest:
    tickers: tuple[str, ...]
    start: str | None = None  # None: as far back as there is
    end: str | None = None  # included; None: up to now
    interval: str = "1d"

    def __post_init__(self) -> None:
        if not isinstance(self.tickers, str | list | tuple):
            raise InputError("The tickers must be given as text or a list.")
        text = self.tickers if isinstance(self.tickers, str) else " ".join(map(str, self.tickers))
        object.__setattr__(self, "tickers", parse_tickers(text))
        if not isinstance(self.interval, str) or self.interval not in INTERVALS:
            raise InputError(f'The interval "{self.interval}" is not offered. Choose one of: {", ".join(INTERVALS)}.')
        for name in ("start", "end"):
            value = getattr(self, name)
            try:
                object.__setattr__(self, name, date.fromisoformat(str(value)[:10]).isoformat() if value else None)
            except ValueError:
                raise InputError(f'The {name} date "{value}" cannot be read. Write it as YYYY-MM-DD.') from None
        if self.start and self.end and self.start > self.end:
            raise InputError(f"The start, {self.start}, is after the end, {self.end}. Swap them.")

    def span(self) -> tuple[date, date]:
        """The first and last day that Yahoo can be asked for."""
        interval, today = INTERVALS[self.interval], _today()
        # Two days short, since the limit is counted in seconds and the exchange may be a day ahead.
        earliest = today - timedelta(interval.reach - 2) if interval.reach else _EARLIEST
        first = max(earliest, date.fromisoformat(self.start) if self.start else earliest)
        last = min(today + timedelta(1), date.fromisoformat(self.end) if self.end else date.max)
        if first > today + timedelta(1):
            raise InputError(f"The start, {self.start}, is in the future. Choose an earlier one.")
        if last < first:
            raise InputError(f"{interval.label} history at Yahoo starts on {earliest}. Choose a later end.")
        return first, last

    def check(self) -> None:
        """Refuse at once what could only fail after the download."""
        self.span()
        if len(self.tickers) == 1 and not INTERVALS[self.interval].minutes:
            raise InputError(
                "One daily series has no worst loss to choose. Add more tickers, or choose intraday prices."
            )

    def caution(self) -> str | None:
        """What the user should know before starting."""
        interval = INTERVALS[self.interval]
        if interval.reach and interval.reach < 100:
            return (
                f"Yahoo's {interval.label} history reaches back only {interval.reach} days, too few to fit the model, "
                "which needs at least 100 and does best with over 1,000. Refresh the analysis at least monthly and "
                "the downloads will accumulate, or upload a longer history."
            )
        if interval.reach:
            return f"Yahoo's hourly history reaches back only {interval.reach} days, a short sample for this model."
        if (
            self.start
            and (min(_today(), date.fromisoformat(self.end or "9999-01-01")) - date.fromisoformat(self.start)).days
            < 150
        ):
            return "The model needs at least 100 trading days, and does best with over 1,000. Choose an earlier start."
        return None

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"tickers": list(self.tickers)}

    @classmethod
    def from_json(cls, record: Mapping[str, Any]) -> "YahooRequest":
        if not isinstance(record, Mapping) or "tickers" not in record or record.keys() - {*cls.__annotations__}:
            raise InputError("A download takes tickers and, if you wish, start, end and interval.")
        return cls(**record)

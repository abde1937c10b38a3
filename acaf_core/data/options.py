"""What a user may say about their files. Flags and forms are both generated from `OPTIONS`."""

import codecs
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any, Literal, NamedTuple
from zoneinfo import ZoneInfo

from acaf_core.errors import InputError

Kind = Literal["choice", "text", "column", "integer", "switch", "list", "date"]
COLUMN_USES = ("date", "time", "ticker", "price")
USUAL_MAX_GAP = 14  # days: longer than any market's holidays


class Choice(NamedTuple):
    value: str
    label: str


@dataclass(frozen=True)
class Option:
    name: str
    label: str
    help: str
    kind: Kind
    group: str
    choices: tuple[Choice, ...]


def _option(group: str, label: str, kind: Kind, help: str, choices: Mapping[str, str] | None = None) -> Any:
    default = {"switch": False, "list": ()}.get(kind)
    listed = tuple(Choice(*pair) for pair in (choices or {}).items())
    return field(
        default=default, metadata={"label": label, "help": help, "kind": kind, "group": group, "choices": listed}
    )


@dataclass(frozen=True)
class ImportOptions:
    """None means: work it out from the files."""

    content: str | None = _option(
        "Content",
        "The numbers are",
        "choice",
        "What the numbers in the files are.",
        {"prices": "Prices", "returns": "Returns", "maxima": "Ready maxima, used as they are"},
    )
    return_units: str | None = _option(
        "Content",
        "Returns are written as",
        "choice",
        "How returns are written.",
        {
            "fraction": "Fractions (-0.02 is a 2% fall)",
            "percent": "Percent (-2 is a 2% fall)",
            "basis-points": "Basis points (-200 is a 2% fall)",
            "log": "Log returns",
            "log-percent": "Log returns times 100",
            "gross": "Price ratios (0.98 is a 2% fall)",
        },
    )
    maxima_are_losses: bool = _option(
        "Content", "Ready maxima are log losses", "switch", "Ready maxima are log losses, to be shown as price falls."
    )
    spacing: str | None = _option(
        "Content",
        "Spacing",
        "choice",
        "Daily keeps only each day's last price, even of intraday data.",
        {"daily": "One price a day", "intraday": "Many prices a day"},
    )
    layout: str | None = _option(
        "Table",
        "Layout",
        "choice",
        "How the table is arranged.",
        {
            "wide": "A column for each series",
            "long": "A ticker column and a value column",
            "single": "One series in each file or sheet",
            "across": "A row for each series, dates across the top",
        },
    )
    sheet: str | None = _option("Table", "Sheet", "text", "The one sheet of a workbook to read. Otherwise all are.")
    header_row: int | None = _option("Table", "Heading row", "integer", "The line with the column names; 0 for none.")
    date_column: str | None = _option("Table", "Date column", "column", "The column of dates, by name or number.")
    time_column: str | None = _option("Table", "Time column", "column", "A separate column of times of day.")
    value_column: str | None = _option("Table", "Value column", "column", "The column of prices, returns or maxima.")
    ticker_column: str | None = _option("Table", "Ticker column", "column", "The column that names each row's series.")
    duplicates: str | None = _option(
        "Table",
        "Rows that disagree",
        "choice",
        "Which to keep of two rows that give one series different values for one date.",
        {"first": "Keep the first", "last": "Keep the last"},
    )
    date_order: str | None = _option(
        "Spelling",
        "Order of dates",
        "choice",
        "How to read a date such as 03/04/05.",
        {"day-first": "Day first", "month-first": "Month first", "year-first": "Year first"},
    )
    decimal: str | None = _option(
        "Spelling",
        "Decimal mark",
        "choice",
        "The mark before the decimals.",
        {"point": "Point (1,234.56)", "comma": "Comma (1.234,56)"},
    )
    separator: str | None = _option(
        "Spelling",
        "Column separator",
        "choice",
        "What stands between the columns of a text file.",
        {"comma": "Comma", "semicolon": "Semicolon", "tab": "Tab", "pipe": "Vertical bar", "space": "Spaces"},
    )
    encoding: str | None = _option(
        "Spelling", "Text encoding", "text", "Such as utf-8, cp1252, gbk, cp949 or shift_jis."
    )
    tickers: tuple[str, ...] = _option("Selection", "Only these tickers", "list", "Keep only these series.")
    first_date: str | None = _option("Selection", "First date", "date", "Leave out earlier days (YYYY-MM-DD).")
    last_date: str | None = _option("Selection", "Last date", "date", "Leave out later days (YYYY-MM-DD).")
    interval: int | None = _option(
        "Intraday", "Interval in minutes", "integer", "Minutes in each return: 5, or the bars' own length if longer."
    )
    session: str | None = _option("Intraday", "Session hours", "text", "Keep only these hours, such as 09:30-16:00.")
    time_zone: str | None = _option(
        "Intraday",
        "Time zone",
        "text",
        "Convert epochs and times with an offset to this zone, such as America/New_York. Other times stay as written.",
    )
    overnight: bool = _option(
        "Intraday", "Count overnight returns", "switch", "Count the move from one day's last price to the next's first."
    )
    bridge_gaps: bool = _option(
        "Intraday", "Bridge empty intervals", "switch", "Count the move across intervals of a day that have no price."
    )
    max_gap: int | None = _option(
        "Daily",
        "Longest gap in days",
        "integer",
        f"A return runs from a series' own last price if that is at most this many calendar days old: {USUAL_MAX_GAP} "
        "unless given. With 0, only from the date before.",
    )
    columns: str | None = _option(
        "Columns",
        "Columns",
        "text",
        'Point at columns by heading or number, as in "date=Tag,ticker=Papier,price=5". Only tables that have them '
        "are read so. Repeat price, or give a range such as 2-9, for a series in each column.",
    )

    def __post_init__(self) -> None:
        for option in OPTIONS:
            object.__setattr__(self, option.name, _checked(option, getattr(self, option.name)))
        if self.first_date and self.last_date and self.first_date > self.last_date:
            raise InputError(f"The first date, {self.first_date}, is after the last, {self.last_date}. Swap them.")

    def to_json(self) -> dict[str, Any]:
        changed = {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name) != f.default}
        return {name: list(value) if isinstance(value, tuple) else value for name, value in changed.items()}

    @classmethod
    def from_json(cls, record: Mapping[str, Any]) -> "ImportOptions":
        """Empty values, as a form sends them, mean the default."""
        if not isinstance(record, Mapping):
            raise InputError("Import options must be given as names with values.")
        names = [option.name for option in OPTIONS]
        for name in record:
            if name not in names:
                raise InputError(f'There is no import option "{name}". The options are: {", ".join(names)}.')
        return cls(**record)


OPTIONS = tuple(Option(name=f.name, **f.metadata) for f in fields(ImportOptions))


class AmbiguousInput(InputError):
    """More than one reading fits. Setting `option` to the value of one of `choices` settles it."""

    def __init__(self, message: str, option: str, choices: Sequence[tuple[str, str]]) -> None:
        super().__init__(message)
        self.option = option
        self.choices = tuple(Choice(*choice) for choice in choices)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.option, self.choices)


def choices_of(name: str, *values: str) -> list[Choice]:
    (option,) = (option for option in OPTIONS if option.name == name)
    return [choice for choice in option.choices if not values or choice.value in values]


def session_seconds(session: str) -> tuple[int, int]:
    """The session's start and end, from midnight."""
    match = re.fullmatch(r"(\d\d?):([0-5]\d) *[-–] *(\d\d?):([0-5]\d)", session)
    if not match:
        raise ValueError(session)
    start, end = (int(match[i]) * 3600 + int(match[i + 1]) * 60 for i in (1, 3))
    if start == end or max(start, end) > 86400:
        raise ValueError(session)
    return start, end


def pointed_columns(text: str) -> dict[str, list[str]]:
    """The option `columns`, by use. "headings" confines it to one fingerprint, and "auto" points at nothing."""
    found: dict[str, list[str]] = {}
    for part in re.split(r",\s*(?=\w+\s*=)|,(?=auto$)", text):  # a heading may hold a comma
        use, _, column = map(str.strip, part.partition("="))
        if use == "auto" and not column:
            continue
        if use not in ("headings", *COLUMN_USES) or not column or (use in found and use != "price"):
            raise ValueError(part)
        found.setdefault(use, []).append(column)
    return found


def _checked(option: Option, value: Any) -> Any:
    if value is None or value == "":
        return {"switch": False, "list": ()}.get(option.kind)
    try:
        return _converted(option, value)
    except (ValueError, TypeError, LookupError, OSError):
        mend = {
            "choice": "Choose one of: " + ", ".join(choice.value for choice in option.choices) + ".",
            "switch": "It is either true or false.",
            "date": "Write it as YYYY-MM-DD.",
            "integer": "Give a whole number" + (" from 1 to 720." if option.name == "interval" else ", 0 or more."),
        }.get(option.kind, option.help)
        raise InputError(f'{option.label}: "{value}" cannot be used. {mend}') from None


def _converted(option: Option, value: Any) -> Any:
    if option.kind == "switch":
        if not isinstance(value, bool):
            raise TypeError
        return value
    if option.kind == "list":
        items = re.split(r"[,;\n]", value) if isinstance(value, str) else value
        return tuple(dict.fromkeys(name for item in items if (name := str.strip(item))))
    if isinstance(value, bool) or not isinstance(value, str | int | date):
        raise TypeError
    text = str(value).strip()
    if option.kind == "integer":
        if not (1 <= int(text) <= 720 if option.name == "interval" else int(text) >= 0):
            raise ValueError
        return int(text)
    if option.kind == "date":
        return date.fromisoformat(text).isoformat()
    if option.kind == "choice" and text not in dict(option.choices):
        raise ValueError
    if option.name == "encoding":
        "a".encode(text)  # refuses codecs that are not for text, such as zlib
        codecs.getincrementaldecoder(text)
    elif option.name == "session":
        session_seconds(text)
    elif option.name == "columns":
        pointed_columns(text)
    elif option.name == "time_zone":
        ZoneInfo(text)
    return text or None

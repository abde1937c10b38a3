"""From the rows above a table to a field and a ticker for each column."""

import re
from dataclasses import dataclass

from acaf_core.data.cells.vocabulary import (
    DATATYPES,
    DATE_ROLES,
    FIELD_ROLES,
    LETTERS,
    MISSING,
    VALUE_ROLES,
    meaning,
    plain,
    role,
)
from acaf_core.data.files.grid import Row
from acaf_core.data.tables.table import Table

_BARE = ("price", 1000)  # a heading that is only a ticker, beside others that name a field
_TITLE_TICKER = re.compile(r"[A-Z0-9^][A-Z0-9.=^/-]{0,11}( [A-Z]{2})?( (Equity|Index|Curncy|Comdty))?")


@dataclass(frozen=True)
class Headings:
    texts: Row  # the row that names the columns
    meanings: list[tuple[str, int]]  # each column's role and rank, or ("", 0)
    tickers: Row  # the series that each column belongs to, where the heading says
    has_fields: bool  # columns are fields such as open and close, rather than series
    title_ticker: str = ""
    title_lines: int = 0

    def with_role(self, *roles: str) -> list[int]:
        """Best first."""
        found = [(roles.index(kind), rank, c) for c, (kind, rank) in enumerate(self.meanings) if kind in roles]
        return [column for *_, column in sorted(found)]


def read_headings(table: Table, numeric: list[int], as_series: bool) -> Headings:
    """`numeric` lists the columns that may hold values. `as_series` rules out reading them as fields."""
    blank = [""] * table.width
    rows = [row for row in table.above[-12:] if any(row[column] for column in numeric)][::-1]
    candidates = [] if as_series else [row for row in rows if not _is_title(row, rows, numeric)]
    fields = max(candidates, key=lambda row: _field_score(table, row, numeric), default=None)
    if fields is not None and _field_score(table, fields, numeric):
        others = [row for row in table.above[-12:][::-1] if row is not fields]
        if _spans_columns(fields, rows, numeric):
            fields = _spread(fields)
        texts = list(fields)
        for row in others[:3]:  # pandas names the index on a row of its own, and vendors split headings over two
            for column, cell in enumerate(row):
                if cell and column not in numeric and (not texts[column] or (column == table.date and _is_date(cell))):
                    texts[column] = cell if not _is_date(texts[column]) else texts[column]
        tickers, title = _tickers_above(others, fields, numeric), title_ticker(others)
        for row in [] if any(tickers) else others[:2]:  # "Adj" or "Prev." on a line above "Close"
            for column in numeric:
                if role(texts[column]) in ("close", "price") and role(both := f"{row[column]} {texts[column]}") in (
                    "adjusted",
                    "bar",
                ):
                    texts[column] = both
        return Headings(texts, _meanings(texts), tickers, True, title, len(others) - any(tickers))
    names = max(rows, key=lambda row: _name_score(row, numeric, table.date), default=blank)
    if sum(bool(names[column]) for column in numeric) < len(numeric) / 2 and not any(map(_is_date, names[:40])):
        names = blank  # only a title
    titles = len(table.above) - (names is not blank)
    if not as_series and (pairs := _tickers_and_fields(names, numeric)):
        return Headings(names, [found for _, found in pairs], [ticker for ticker, _ in pairs], True, "", titles)
    return Headings(names, [meaning(name) for name in names], names, False, title_ticker(table.above), titles)


def _spans_columns(row: Row, rows: list[Row], numeric: list[int]) -> bool:
    """Does a row below it tell apart at least twice as many columns? `rows` run upwards from the table."""
    own = sum(bool(row[column]) for column in numeric)
    below = ([other[column] for column in numeric if other[column]] for other in rows[: rows.index(row)])
    return any(len(names) >= 2 * own and len({*names}) > 1 for names in below)


def _is_title(row: Row, rows: list[Row], numeric: list[int]) -> bool:
    """A lone "Close" above a row of tickers says what all the columns are, and is not the heading of one."""
    return sum(bool(row[column]) for column in numeric) == 1 and _spans_columns(row, rows, numeric)


def _spread(row: Row) -> Row:
    """A merged cell keeps its text in its first column only."""
    current = ""
    return [current := cell or current for cell in row]


def _is_date(heading: str) -> bool:
    return role(heading) in DATE_ROLES


def _meanings(row: Row) -> list[tuple[str, int]]:
    letters = [plain(cell) for cell in row]
    meanings = [meaning(cell) for cell in row]
    if {*"ohlc"} <= {*letters} and (len(row) <= 14 or any(kind in ("adjusted", "multiplier") for kind, _ in meanings)):
        return [(LETTERS[k], 0) if k in LETTERS else found for k, found in zip(letters, meanings, strict=True)]
    if len(row) <= 60 and (bare := _without_prefix(row)) and {*map(role, bare)} & {*VALUE_ROLES}:
        return [found if found[0] else meaning(cell) for found, cell in zip(meanings, bare, strict=True)]
    if len(row) <= 60 and not any(kind in ("adjusted", "close") for kind, _ in meanings):
        meanings = [
            found if found[0] else plainer for found, plainer in zip(meanings, _without_affix(row), strict=True)
        ]
    if any(kind == "bar" for kind, _ in meanings):  # "Máxima" is the day's high in Portuguese
        return [("bar", 0) if word == "maxima" else found for word, found in zip(letters, meanings, strict=True)]
    return meanings


def _without_prefix(row: Row) -> Row:
    """A database may begin every heading alike, the date's and the ticker's too. Empty if it does not."""
    prefixes, _, rests = zip(*(cell.partition("_") for cell in row), strict=True)
    return list(rests) if len({*prefixes}) == 1 and all(rests) and any(map(_is_date, rests)) else []


def _without_affix(row: Row) -> list[tuple[str, int]]:
    """Beside marketHigh and marketLow, marketClose is the close."""
    matches = (re.fullmatch(r"(.*[a-z])Close()|()[Cc]lose([A-Z][a-z].*)", cell) for cell in row)
    affixes = [(match[1] or "", match[4] or "") for match in matches if match]
    lower = [cell.lower() for cell in row]
    whole = [pair for pair in affixes if all(word.join(pair).lower() in lower for word in ("high", "low"))]
    before, after = whole[0] if len(whole) == 1 else ("", "")
    return [meaning(cell.removeprefix(before).removesuffix(after)) for cell in row]


def _field_score(table: Table, row: Row, numeric: list[int]) -> int:
    """Above zero if the row names fields. LOW, RET and Q are tickers too, so one known word among many is too few."""
    meanings = _meanings(row)
    named = [column for column in numeric if row[column]]
    roles = [meanings[column][0] for column in named]
    known = sum(kind not in ("", "aside", "calendar") for kind in roles)
    if "maxima" in roles:
        beside = {plain(cell) for cell in row} & {"source", "sigma"}
        others = [kind for kind in roles if kind not in ("maxima", "other", "calendar", "group", *DATE_ROLES)]
        if beside or not others or (any(row[c] == "q" for c in named) and len(named) <= 4):
            return 100 + known
    fields = sum(kind in FIELD_ROLES for kind in roles)
    words = [c for c in named if meanings[c][0] in VALUE_ROLES and not re.fullmatch("[A-Z]{1,4}", row[c])]
    has_ticker = any(
        kind in ("ticker", "identifier", "name")
        and column != table.date
        and not _heads_prices(table, row, column, numeric)
        for column, (kind, _) in enumerate(meanings)
    )
    is_crsp = "crsp_price" in roles and (has_ticker or len(named) <= 8)
    unmistakable = is_crsp or any(meanings[c][0] in ("adjusted", "close") for c in words)
    if unmistakable or (words and len(named) <= 8) or (has_ticker and fields and len(named) <= 40):
        return known
    could_be_tickers = all(re.fullmatch("[A-Z]{1,4}", row[c]) for c in named) and not {*roles} & {*VALUE_ROLES, "quote"}
    bar = [plain(row[column]) for column in named if meanings[column][0] == "bar"]
    has_bar = len(bar) >= 3 and (len(named) <= 40 or {"open", "high", "low"} == {*bar[:3]})
    return known if (fields > len(named) / 2 and not could_be_tickers) or has_bar else 0


def _heads_prices(table: Table, row: Row, column: int, numeric: list[int]) -> bool:
    """COIN and SYM name the ticker's column only above text or whole numbers."""
    cells = table.cells(column)
    return column in numeric and len(row[column]) <= 4 and not (cells and all(map(str.isdecimal, cells)))


def _name_score(row: Row, numeric: list[int], date: int | None) -> tuple[float, ...]:
    """Tickers differ from each other, as units and group names do not."""
    names = {row[column] for column in numeric if row[column] and not row[column].startswith("#")}
    label = row[date] if date is not None else ""
    return len(names), _is_date(label), role(label) == "ticker", sum(map(bool, row))


def _tickers_above(rows: list[Row], fields: Row, numeric: list[int]) -> Row:
    """For fields that repeat across the table: the row that tells the repeats apart, spread over each one's columns."""
    meanings = _meanings(fields)
    values = [plain(fields[column]) for column in numeric if meanings[column][0] in VALUE_ROLES]
    repeats = max(map(values.count, set(values)), default=0)
    labelled = [row for row in rows if role(row[0]) in ("ticker", "name") and sum(map(bool, row)) > 2]
    if repeats < 2 and not labelled:
        return [""] * len(fields)

    def names(row: Row) -> Row:
        return [cell if column or not role(cell) else "" for column, cell in enumerate(row)]

    distinct = [(len({*names(row)} - {""}), row) for row in labelled + rows]
    row = min(distinct, key=lambda pair: abs(pair[0] - repeats), default=(0, []))[1]
    if len({*names(row)} - {""}) < min(repeats, 2):
        return [""] * len(fields)
    return _spread(names(row))


def title_ticker(rows: list[Row]) -> str:
    for row in rows:
        cells = [cell for cell in row if cell]
        pair = cells if len(cells) == 2 else cells[0].split(":", 1) if len(cells) == 1 else []
        if len(pair) == 2 and role(pair[0]) in ("ticker", "name") and not role(pair[1]) and pair[1].strip():
            return pair[1].strip()
    return next((ticker for row in rows if (ticker := _lone_ticker(row))), "")


def _lone_ticker(row: Row) -> str:
    cells = [cell for cell in row if cell]
    is_ticker = len(cells) == 1 and _TITLE_TICKER.fullmatch(cells[0]) and not re.fullmatch(r"[\d./-]{8,}", cells[0])
    return cells[0] if is_ticker and not (MISSING.fullmatch(cells[0]) and len(cells[0]) > 2) else ""


def _tickers_and_fields(names: Row, numeric: list[int]) -> list[tuple[str, tuple[str, int]]] | None:
    """For headings that hold both. None if they are only names, such as Close Brothers and Gold Price."""
    split = {column: _ticker_and_field(names[column]) for column in numeric if names[column]}
    tickers = {ticker for ticker, _ in split.values() if ticker}
    split |= {column: (names[column], _BARE) for column in split if names[column] in tickers}
    found = [pair for pair in split.values() if pair[0]]
    kinds = {kind for _, kind in found}
    consistent = len(tickers) < len(found) or (len(found) == len(split) and len(kinds) == 1)
    if not (consistent and len(found) > 0.6 * len(split) and any(kind in VALUE_ROLES for kind, _ in kinds)):
        return None
    for column in [column for column, (ticker, _) in split.items() if not ticker]:
        name = names[column]
        is_series = not role(name) and not tickers & {*re.split(r"[\W_]+", name)} and not name.startswith("#")
        split[column] = (name, _BARE) if is_series and not name.startswith((*tickers,)) else ("", meaning(name))
    return [split.get(column) or ("", meaning(name)) for column, name in enumerate(names)]


def _ticker_and_field(name: str) -> tuple[str, tuple[str, int]]:
    """AAPL.Adjusted, Close_AAPL, ('Close', 'AAPL') and @AAPL(RI) each hold both."""
    if (match := re.fullmatch(r"(.+)\((\w{1,2})\)(~\w+\$?)?", name)) and match[2].lower() in DATATYPES:
        return match[1], (DATATYPES[match[2].lower()], 0)
    cuts = list(re.finditer(r"[\s._:|,/()\[\]'-]+", name[:80]))
    suffixes = [(name[: cut.start()], name[cut.end() :]) for cut in cuts]
    prefixes = [(name[cut.end() :], name[: cut.start()]) for cut in cuts]
    pairs = [pair for pair in suffixes + prefixes if role(pair[1]) in FIELD_ROLES and plain(pair[0])]
    if not pairs or role(name):
        return "", ("", 0)
    ticker, field = max(pairs, key=lambda pair: (len(plain(re.sub(r"\(.*?\)", "", pair[1]))), -len(pair[1])))
    return ticker.strip(" ()[]'\","), meaning(field)

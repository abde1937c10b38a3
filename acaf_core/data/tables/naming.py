"""What a series is called, and when two names mean one series."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import PurePosixPath
from urllib.parse import unquote

import numpy as np

from acaf_core.data.cells.dates import parse_day
from acaf_core.data.cells.vocabulary import FILE_NOISE, month_number, role
from acaf_core.data.tables.table import Table

_EXTENSIONS = re.compile(
    r"(\.(csv|tsv|txt|dat|prn|xls[xmb]?|ods|parquet|pq|(nd)?jsonl?|html?|xml|snappy|gz|bz2|xz|zstd?|lz4|zip|tar|tgz))+$",
    re.IGNORECASE,
)
_PERIODS = re.compile(
    r"(?<![^\W_])(\d\d?[-.]\d\d?[-.]\d{4}|(19|20)\d\d([-_.]?\d\d){0,2}|\d{8,}|(part|chunk)[-_ ]?\d+(-[0-9a-f]{8}-.*)?"
    r"|(19|20)\d\d[qhmw]\d\d?|[qh][1-4](19|20)\d\d|q[1-4]|fy\d{2,4})"
    r"(?![^\W_])|\(\d+\)",
    re.IGNORECASE,
)
_MONTH = re.compile(r"(?<![^\W_])(\d{2,4})?([^\W\d_]{3,9})(\d{2,4})?(?![^\W_])")
_AS_OF = re.compile(r"\b(as (of|at|on)|(trade|trading|price|business) (date|day))\b", re.I)  # not the day of export
_DEFAULT_SHEET = re.compile(r"(sheet|worksheet|tabelle|feuil|hoja|foglio|planilha|blad|лист|工作表|シート) ?\d*", re.I)


@dataclass(frozen=True)
class Label:
    """Labels with one key are one series, unless they give different values for the same dates.

    That joins a ticker's yearly files, and a share that changes trading segment, yet keeps apart files whose
    names say nothing, and two securities that share a symbol.
    """

    key: str
    name: str
    variant: str = ""
    full_name: str = ""  # used if it proves to be a series of its own
    inferred: bool = False  # from a file's name or a title, so that one clash discredits the whole key


def tidy(text: str) -> str:
    if text.isascii() and (text.isalnum() or not text):
        return text
    if not (text.isascii() and text.isprintable()):
        text = "".join(c if c.isprintable() else " " for c in unicodedata.normalize("NFKC", text))
    if re.fullmatch(r"\d+\.0", text):  # a number that has been through a column of floats
        return text[:-2]
    # Undo what protects text in spreadsheets: ="000991" and a leading apostrophe.
    return " ".join(re.sub(r"""^="(.*)"$|^'(?=[\s=+@\d-])""", r"\1", text.strip()).split())


def _key(name: str) -> str:
    """A spreadsheet drops the zeros before a code, and price lists mark a name with a star for a while."""
    name = name.casefold().rstrip(".*#†") or name
    return name.lstrip("0") or name if name.isdecimal() else name


def named(ticker: str, identifier: str = "", qualifier: str = "") -> Label:
    ticker, identifier, qualifier = tidy(ticker), tidy(identifier), tidy(qualifier)
    name = ticker or identifier
    if identifier:  # tickers change and are reused; a permanent number is not
        return Label(f"#{identifier}", name, qualifier, f"{name} ({qualifier})" if qualifier else name)
    return Label(_key(name), name, f"{name} {qualifier}", f"{name} ({qualifier})" if qualifier else name)


def inferred(table: Table, title: str = "") -> tuple[Label, str]:
    """For a table of one series with no ticker column. Also says where the name came from."""
    grid = table.grid
    parts = [_EXTENSIONS.sub("", part) for part in PurePosixPath(grid.file).parts[::-1]]
    sheet = grid.sheet if grid.sheet and not _DEFAULT_SHEET.fullmatch(grid.sheet) else ""
    keys = path_keys(table)
    candidates = [(tidy(keys.get(kind, "")), "folder name") for kind in ("ticker", "identifier", "name")]
    candidates += [(tidy(title), "a title"), (_gist(sheet, table), "sheet name")]
    dated = [
        part for part in parts if re.fullmatch(r"\d\d?", part) and re.search(rf"\d/{part}\b", grid.file)
    ]  # 2024/03
    candidates += [(_gist(part, table), "file name") for part in parts if not (_keyed(part) or part in dated)]
    name, origin = next(((name, origin) for name, origin in candidates if name), (tidy(sheet or parts[0]), "file name"))
    key = _key(name) if any(name for name, _ in candidates) else ""
    full_name = tidy(grid.sheet or parts[0])
    return Label(key, name, grid.name, full_name, inferred=True), origin


def _keyed(part: str) -> re.Match[str] | None:
    """EURUSD=X and CL=F are tickers."""
    pair = re.fullmatch(r"([^\W\d]\w*)=(.+)", part)
    return pair if pair and (role(pair[1]) or not re.match(r"[XF](?![^\W_])", pair[2], re.IGNORECASE)) else None


def path_keys(table: Table) -> dict[str, str]:
    """What folders such as symbol=AAPL/year=2024 say, by the role of each key."""
    pairs = (_keyed(_EXTENSIONS.sub("", part)) for part in PurePosixPath(table.grid.file).parts)
    return {role(pair[1]): unquote(pair[2]) for pair in pairs if pair}


def _gist(name: str, table: Table) -> str:
    if re.fullmatch(r"\d{4}\.[A-Za-z]{1,3}", name):  # 2020.HK is a ticker, not a year
        return name
    words = FILE_NOISE.sub(" ", _PERIODS.sub(" ", re.sub(r"(?<=[a-z])(?=Data)", " ", tidy(name))).replace("_", " "))
    words = _MONTH.sub(lambda word: " " if _is_own_month(word, table) else word[0], words.strip(" -.,"))
    return " ".join(words.split()).strip(" -.,")


def _is_own_month(word: re.Match[str], table: Table) -> bool:
    """Mar is the month where the rows are of March. At the start of a name, MAR and mar are still a ticker."""
    month = month_number(word[2])
    if not month or (word.start() == 0 and len(word[0]) <= 4 and not word[0].istitle()):
        return False
    days = table.moments[~np.isnan(table.moments)].astype("datetime64[D]")
    return not len(days) or bool(np.mean(days.astype("datetime64[M]").astype(int) % 12 + 1 == month) > 0.7)


def month_in_name(table: Table) -> str:
    """The year and the month that the sheet, the file or its folders are named after, with a space between."""
    keys = path_keys(table)
    for text in (f"{keys.get('year')}-{keys.get('month', '').zfill(2)}", table.grid.sheet or "", table.grid.file):
        if found := re.findall(r"(?<!\d)((?:19|20)\d\d)[-_./]?(0[1-9]|1[0-2])(?![-_./]?\d)", text):
            return " ".join(found[-1])
    return ""


def date_in_name(table: Table) -> str:
    """For a table of one day's prices: the date that its sheet, title, file or folders are named after."""
    titles = [" ".join(row) for row in table.above[:-1]]
    keys, path = path_keys(table), PurePosixPath(table.grid.file)
    keyed = "-".join(keys.get(part, "").zfill(2) for part in ("year", "month", "day"))
    stated = [title[said.end() :] for title in titles if (said := _AS_OF.search(title))]
    named = [*stated, keys.get("date", ""), keyed, table.grid.sheet or "", path.name, *titles]
    for text in (*named, *path.parent.parts[::-1], re.sub(r"/(?=\d\b)", "/0", str(path))):
        for pattern, spelling in (
            (r"((?:19|20)\d\d)[-_./]?(\d\d)[-_./]?(\d\d)", "{}-{}-{}"),
            (r"(\d\d)[-_./]?(\d\d)[-_./]?((?:19|20)\d\d)", "{}/{}/{}"),
            (r"(?<=[A-Za-z])(\d\d)(\d\d)(\d\d)", "{}/{}/{}"),
            (r"(\d\d?)[-_ ]?([A-Za-z]{3,9})[-_ ]?((?:19|20)\d\d)", "{} {} {}"),
            (r"([A-Za-z]{3,9})\.? (\d\d?),? ((?:19|20)\d\d)", "{1} {0} {2}"),
        ):
            for match in re.finditer(rf"(?<!\d){pattern}(?!\d)", text):
                if parse_day(written := spelling.format(*match.groups())):
                    return written
    return ""

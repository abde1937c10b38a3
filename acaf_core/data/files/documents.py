"""JSON, web pages and Excel's XML as grids."""

import json
import re
from collections.abc import Iterable, Iterator
from email import message_from_bytes
from typing import Any

from lxml import etree

from acaf_core.data.cells.dates import stamp_kind
from acaf_core.data.cells.vocabulary import EARLIER, FIELD_ROLES, LETTERS, role
from acaf_core.data.files.decoding import NoTable, Text
from acaf_core.data.files.grid import Grid, Row, grid_of_rows, number_text

JSON, WEB_PAGE, EXCEL_XML = FORMATS = ("JSON", "HTML table", "Excel XML")
_MEMORY_PER_BYTE = 8  # unlike delimited text, a document is held whole
_LONGEST_SPAN = 1000
_SHARED = ("ticker", "group", "date")  # said once, beside the records, of them all
_SPACE = re.compile(r"[\s,]*")
Record = dict[str, str]


def document_grids(text: Text, start: bytes) -> list[Grid] | None:
    """None for text that is no such document."""
    if re.match(rb'\s*((```|//|#).*\s*)?(\{\s*"|\[\s*[\[{])', start):  # after a remark, it is refused as JSON
        return [_json_grid(text.source.name, _whole(text))]
    if re.match(
        rb"\s*<(!doctype|!--|\?xml|(html|table|head|body|meta|style|div|link|title|h\d|workbook)\b)", start, re.I
    ):
        return _markup_grids(text.source.name, _whole(text))
    if start.startswith(b"MIME-Version:"):  # a web page in a single file
        parts = message_from_bytes(_whole(text).encode()).walk()
        pages = [
            bytes(part.get_payload(decode=True)).decode(errors="replace")
            for part in parts
            if part.get_content_type() == "text/html"
        ]
        return _markup_grids(text.source.name, max(pages, key=lambda page: page.lower().count("<tr"), default="<p>"))
    return None


def _whole(text: Text) -> str:
    source, content = text.source, bytearray()
    for piece, _ in text.utf8(2**20):
        content += piece
        source.allowance.unpack(source, _MEMORY_PER_BYTE * len(content), source.name)
    return content.decode(errors="replace")


def _json_grid(name: str, content: str) -> Grid:
    try:
        values = list(_json_values(content))
        records = _records(values[0] if len(values) == 1 and not _is_record(values[0]) else values)
    except (ValueError, RecursionError) as error:
        place = f", line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise NoTable(
            f"{name}{place}: The JSON is damaged or incomplete, or has other text in it. Download it again."
        ) from None
    headings = list(dict.fromkeys(key for record in records for key in record))
    if len(records) < 1 or len(headings) < 2:
        raise NoTable(
            f"{name}: The JSON holds no records of prices: perhaps it is an error message. Download it again."
        )
    rows = [headings, *([record.get(key, "") for key in headings] for record in records)]
    return grid_of_rows(name, None, JSON, rows, "record", range(len(rows)))


def _unwrapped(node: dict[str, Any]) -> Any:
    """MongoDB writes a date as {"$date": ...}."""
    return next(iter(node.values())) if len(node) == 1 and re.match(r"\$[a-z]", next(iter(node))) else node


def _json_values(content: str) -> Iterator[Any]:
    """One, or one on each line."""
    decoder, position = json.JSONDecoder(object_hook=_unwrapped), 0
    while (gap := _SPACE.match(content, position)) and gap.end() < len(content):
        value, position = decoder.raw_decode(content, gap.end())
        yield value


def _cell(value: Any) -> str:
    if isinstance(value, str) and (stamp := re.fullmatch(r"/Date\((\d+)([+-]\d\d)?(\d\d)?\)/", value)):  # .NET's
        hours = int(stamp[2] or 0)
        return str(int(stamp[1]) + 60_000 * (60 * hours + int(stamp[3] or 0) * (1 if hours >= 0 else -1)))
    return "" if value is None else number_text(value) if isinstance(value, float) else str(value)


def _is_plain(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _is_record(node: Any) -> bool:
    """Named values, perhaps in a few named groups, and not a table keyed by dates or tickers."""
    if not isinstance(node, dict) or _are_dates(node) or next(iter(node), "").isdecimal():
        return False
    inner = [value for value in node.values() if not _is_plain(value)]
    if any(isinstance(value, list) and (len(value) > 8 or not all(map(_is_label, value))) for value in inner):
        return False
    groups = {key: value for key, value in node.items() if isinstance(value, dict) and value}
    is_keyed = any(key.isupper() or key.isdecimal() or next(iter(value)).isdecimal() for key, value in groups.items())
    return not is_keyed and all(map(_is_record, groups.values()))


def _is_label(value: Any) -> bool:
    return isinstance(value, str) and not stamp_kind(value)


def _are_dates(keys: Iterable[str]) -> bool:
    return stamp_kind(next(iter(keys), "")) in ("written", "compact", "epoch")


def _flat(record: dict[str, Any], prefix: str = "") -> Record:
    flat: Record = {}
    for key, value in record.items():
        if isinstance(value, dict):  # a bid's close is not the close, but a group such as "quote" says nothing
            flat = _flat(value, f"{key} " if role(key) in FIELD_ROLES or EARLIER.search(key) else prefix) | flat
        elif not isinstance(value, list):
            flat[prefix + key] = _cell(value)
    return flat


def _records(node: Any) -> list[Record]:
    """The table in a JSON value, however it is wrapped and whether it runs by rows or by columns."""
    if isinstance(node, list):
        if all(isinstance(item, list) and all(map(_is_plain, item)) for item in node):
            return [{str(column): _cell(value) for column, value in enumerate(item)} for item in node]
        return [record for item in node for record in ([_flat(item)] if _is_record(item) else _records(item))]
    if not isinstance(node, dict) or _is_record(node):
        return []
    if _are_dates(node):
        return [{"date": date} | record for date, item in node.items() for record in _on_one_date(item)]
    if "0" in node and all(map(_is_record, node.values())):
        return _records(list(node.values()))
    inner = {key: value for key, value in node.items() if value and not _is_plain(value) and not _is_record(value)}
    said = _flat({key: value for key, value in node.items() if key not in inner})
    about = {key: value for key, value in said.items() if role(key) in _SHARED or key in ("unit", "units")}
    records = _under_named_columns(inner) or _by_columns(inner) or _largest_or_all(inner)
    if records and any(
        role(key) in ("date", "time") or key == "t" or stamp_kind(records[0][key]) for key in records[0]
    ):
        about = {key: value for key, value in about.items() if role(key) != "date"}
    return [about | record for record in records] if about else records


def _on_one_date(item: Any) -> list[Record]:
    if _is_plain(item):
        return [{"value": _cell(item)}]
    return [_flat(item)] if _is_record(item) else _records(item)


def _under_named_columns(inner: dict[str, Any]) -> list[Record]:
    """A list of headings beside a list of rows, and perhaps a list of their dates."""
    lists = [value for value in inner.values() if isinstance(value, list)]
    rows: list[Any] = next((value for value in lists if all(isinstance(item, list) for item in value)), [[]])
    named = [value for key, value in inner.items() if re.search("col|field|head", key, re.I) and value is not rows]
    names = next((value for value in named if isinstance(value, list) and len(value) == len(rows[0])), None)
    if not names:
        return []
    headings = [_cell(name.get("name") if isinstance(name, dict) else name) for name in names]
    records = [dict(zip(headings, map(_cell, row), strict=False)) for row in rows]
    index = inner.get("index")
    if isinstance(index, list) and len(index) == len(rows) and _are_dates(map(_cell, index)):
        return [{"date": _cell(date)} | record for date, record in zip(index, records, strict=True)]
    return records


def _by_columns(inner: dict[str, Any]) -> list[Record]:
    """Lists of one length, or mappings from a row's date or number to its value."""
    keyed = {key: v for key, v in inner.items() if isinstance(v, dict) and all(map(_is_plain, v.values()))}
    if len(keyed) > 1:
        labels = dict.fromkeys(label for column in keyed.values() for label in column)
        dated = "date" if _are_dates(labels) else "row"
        return [{dated: label} | {key: _cell(column.get(label)) for key, column in keyed.items()} for label in labels]
    columns = dict(_lists(inner))
    length = max(map(len, columns.values()), default=0)
    columns = {key: column for key, column in columns.items() if len(column) == length}
    has_own = any(inner.get(key) is column for key, column in columns.items())
    if not has_own or len(columns) < 2:
        return []
    return [dict(zip(columns, map(_cell, row), strict=True)) for row in zip(*columns.values(), strict=True)]


def _lists(node: dict[str, Any]) -> Iterator[tuple[str, list[Any]]]:
    for key, value in node.items():
        value = value[0] if isinstance(value, list) and len(value) == 1 and isinstance(value[0], dict) else value
        if isinstance(value, dict):
            yield from _lists(value)
        elif isinstance(value, list) and all(map(_is_plain, value)):
            yield key, value


def _largest_or_all(inner: dict[str, Any]) -> list[Record]:
    """Tables with like headings under tickers are all kept; otherwise the prices are wrapped among lesser things."""
    tables = {key: records for key, value in inner.items() if (records := _records(value))}
    if not tables:
        return []
    best = max(
        tables, key=lambda key: (_has_price(tables[key][0]) or role(key) in ("price", "close"), len(tables[key]))
    )
    alike = {key: records for key, records in tables.items() if records[0].keys() & tables[best][0].keys()}
    are_tickers = (
        best.isupper()
        or best.isdecimal()
        or (
            len(alike) > 1
            and not role(best)
            and all(_has_price(records[0]) == _has_price(tables[best][0]) for records in alike.values())
        )
    )
    if not are_tickers:
        return tables[best]
    return [{"ticker": key} | record for key, records in alike.items() for record in records]


def _has_price(record: Record) -> bool:
    return any((role(key) or LETTERS.get(key)) in ("adjusted", "close", "price") for key in record)


def _markup_grids(name: str, content: str) -> list[Grid]:
    markup = re.sub(r"^\s*<\?xml.*?\?>", "", content).encode()
    if re.search(rb"<(\w+:)?Workbook\b", markup[:2000]) and not re.search(rb"<html", markup[:2000], re.IGNORECASE):
        book = etree.fromstring(markup, etree.XMLParser(resolve_entities=False, recover=True))
        sheets = {} if book is None else {_attribute(s, "Name"): _sheet_rows(s) for s in book.iter("{*}Worksheet")}
        grids = [grid_of_rows(name, sheet if len(sheets) > 1 else None, EXCEL_XML, sheets[sheet]) for sheet in sheets]
    else:
        page = etree.fromstring(markup, etree.HTMLParser(encoding="utf-8", huge_tree=True))
        rows = [] if page is None else list(_page_rows(page))
        grids = [grid_of_rows(name, None, WEB_PAGE, rows)] if any(len(row) > 1 for row in rows) else []
    if not grids:
        raise NoTable(
            f"{name}: This is a web page or XML with no table in it: perhaps a login or error page. Download it again, "
            "or open it in a spreadsheet and save it as CSV."
        )
    return grids


def _attribute(element: Any, name: str) -> str:
    return next((str(value) for key, value in element.items() if key.rpartition("}")[2] == name), "")


def _count(text: str | None, otherwise: int) -> int:
    return min(int(text), _LONGEST_SPAN) if text and text.isdecimal() and len(text) < 9 else otherwise


def _shown(element: Any) -> str:
    return " ".join("".join(element.itertext()).split())


def _page_rows(page: Any) -> Iterator[Row]:
    """Titles and tables one below another, as a spreadsheet opens them."""
    etree.strip_elements(page, "script", "style", "sup", with_tail=False)
    for line_break in page.iter("br"):
        line_break.tail = f" {line_break.tail or ''}"
    spanning: dict[int, tuple[str, int]] = {}  # cells that reach down from a row above, and how much further
    for element in page.iter("tr", "caption", "p", "h1", "h2", "h3", "h4"):
        if element.tag != "tr":
            yield from [] if next(element.iterancestors("td", "th"), None) is not None else [[_shown(element)]]
        elif element.find(".//tr") is None:
            cells = {column: text for column, (text, _) in spanning.items()}
            spanning = {column: (text, more - 1) for column, (text, more) in spanning.items() if more > 1}
            column = 0
            for cell in element.iter("td", "th"):
                while column in cells:
                    column += 1
                cells[column] = _shown(cell)
                if (more := _count(cell.get("rowspan"), 1) - 1) > 0:
                    spanning[column] = (cells[column], more)
                column = min(column + max(1, _count(cell.get("colspan"), 1)), len(cells) + _LONGEST_SPAN)
            yield [cells.get(column, "") for column in range(max(cells, default=-1) + 1)]


def _sheet_rows(sheet: Any) -> list[Row]:
    rows = []
    for element in sheet.iter("{*}Row"):
        row: Row = []
        for cell in element.iter("{*}Cell"):
            row += [""] * (_count(_attribute(cell, "Index"), 0) - 1 - len(row))
            data = cell.find("{*}Data")
            text = "" if data is None else _shown(data)
            is_number = data is not None and _attribute(data, "Type") == "Number" and re.fullmatch(r"-?\d+\.\d+", text)
            row += [number_text(float(text)) if is_number else text]
            row += [""] * min(_count(_attribute(cell, "MergeAcross"), 0), max(0, _LONGEST_SPAN - len(row)))
        rows.append(row)
    return rows

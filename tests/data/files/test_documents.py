"""JSON, web pages saved as .xls, and workbooks with stray cells."""

import io
import json

import openpyxl
import pytest

from acaf_core import InputError
from acaf_core.data import Limits, read_panel
from tests.data.market import assert_maxima, expected_daily, read, repairs, write
from tests.data.vendors import PRICES, bars, rows_of

EXPECTED = expected_daily(PRICES)
LONG = PRICES.stack().dropna().rename("close").rename_axis(["date", "symbol"]).reset_index()
ROWS = {ticker: list(bars(PRICES[ticker])) for ticker in PRICES}


def each(shape):
    return {f"{number}.json": json.dumps(shape(t, rows)) for number, (t, rows) in enumerate(ROWS.items())}


def column(rows, field):
    return [row[field] for row in rows]


def letters(row):
    return {"t": f"{row['d']:%F}T05:00:00Z"} | {letter: row[letter] for letter in "ohlcv"}


def chart(ticker, rows):
    quotes = {"quote": [{"close": column(rows, "raw")}], "adjclose": [{"adjclose": column(rows, "c")}]}
    result = {"meta": {"symbol": ticker, "validRanges": ["1d"]}, "timestamp": column(rows, "s"), "indicators": quotes}
    return {"chart": {"result": [result], "error": None}}


def by_date(ticker, rows):
    days = {f"{row['d']:%F}": {"1. open": f"{row['o']}", "4. close": f"{row['c']}"} for row in rows}
    return {"Meta Data": {"2. Symbol": ticker, "3. Last Refreshed": "2024-04-11"}, "Time Series (Daily)": days}


def sheet_xml(rows):
    def cell(value):
        kind = "Number" if isinstance(value, float) else "String"
        return f'<ss:Cell><ss:Data ss:Type="{kind}">{value}</ss:Data></ss:Cell>' if value == value else "<ss:Cell/>"

    table = "".join(f"<ss:Row>{''.join(map(cell, row))}</ss:Row>" for row in rows)
    sheet = f'<ss:Worksheet ss:Name="Prices"><ss:Table>{table}</ss:Table></ss:Worksheet>'
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return f'<?xml version="1.0"?>\n<ss:Workbook xmlns:ss="{space}">{sheet}</ss:Workbook>'


GERMAN = PRICES.to_html(decimal=",", na_rep="&nbsp;", escape=False, index_names=False)
DOCUMENTS = {
    "records": LONG.to_json(orient="records", date_format="iso"),
    "lines": LONG.to_json(orient="records", lines=True, date_format="iso"),
    "columns": LONG.to_json(date_format="iso"),
    "numbered_rows": LONG.to_json(orient="index", date_format="iso"),
    "with_schema": LONG.to_json(orient="table", index=False),
    **{f"wide_{how}": PRICES.to_json(orient=how, date_format="iso") for how in ("columns", "index", "split")},
    "wide_lines_that_omit_blanks": "\n".join(
        json.dumps({"date": f"{d:%F}", **r.dropna()}) for d, r in PRICES.iterrows()
    ),
    "keyed_by_ticker": json.dumps({"bars": {t: [*map(letters, rows)] for t, rows in ROWS.items()}, "next": None}),
    "list_of_tickers": json.dumps([{"symbol": t, "historical": [*map(letters, rows)]} for t, rows in ROWS.items()]),
    "wrapped": each(lambda t, rows: {"ticker": t, "count": len(rows), "results": [*map(letters, rows)]}),
    "lists": each(
        lambda t, rows: {"symbol": t, "s": "ok", "t": column(rows, "s")} | {k: column(rows, k) for k in "ohlc"}
    ),
    "nested_lists": each(chart),
    "keyed_by_date": each(by_date),
    "nested_records": each(
        lambda t, rows: {"instrument": t, "candles": [{"time": r["s"], "mid": {k: r[k] for k in "ohlc"}} for r in rows]}
    ),
    "named_columns": each(
        lambda t, rows: {"code": t, "column_names": ["Date", "Close"], "data": [[f"{r['d']:%F}", r["c"]] for r in rows]}
    ),
    "bare_rows": {
        f"{t}.json": json.dumps([[r["s"] * 1000, *(r[k] for k in "ohlcv")] for r in rows]) for t, rows in ROWS.items()
    },
    "table": {"export.xls": LONG.to_html(index=False)},
    "table_with_spans": {"export.xls": LONG.set_index(["symbol", "date"]).sort_index().to_html()},
    "page": {
        "Kurse.xls": f"<html><style>td {{}}</style><h1>Börse</h1><table><tr><td>{GERMAN}</table>".encode("cp1252")
    },
    "page_in_utf16_without_end_tags": {"export.xls": GERMAN.replace("</td>", "").replace("</tr>", "").encode("utf-16")},
    "excel_xml": {"fund.xls": sheet_xml(rows_of(PRICES))},
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_document(name, tmp_path):
    panel = read(tmp_path, DOCUMENTS[name])
    assert_maxima(panel, EXPECTED)
    assert panel.names == ("ZQA", "ZQB", "ZQC")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (DOCUMENTS["lines"][:-9], "line 89: The JSON is damaged"),
        ('{"error": "The key has expired", "status": 401}', "no dates|error message"),
        ("// Prices\n" + DOCUMENTS["lines"], "line 1: The JSON is damaged or incomplete, or has other text"),
        ("[" * 100_000, "JSON is damaged"),
        ("<html><body>Please log in</body></html>", "login or error page"),
    ],
    ids=["cut", "error", "remark", "deep", "login"],
)
def test_a_document_without_prices_is_refused(content, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


def test_a_document_that_only_describes_the_tables_does_not_stop_them(tmp_path):
    about = json.dumps([{"date": "2024-03-04", "symbol": "ZQA", "price": 1}])
    panel = read(tmp_path, {"prices.csv": PRICES.to_csv(), "about.json": about})
    assert_maxima(panel, EXPECTED)
    assert repairs(panel)["skipped_file"].example == "about.json"


def with_stray_cell(place, value):
    book = openpyxl.Workbook()
    for row in rows_of(PRICES):
        book.active.append([None if cell != cell else cell for cell in row])
    book.active[place] = value
    book.save(buffer := io.BytesIO())
    return {"book.xlsx": buffer.getvalue()}


@pytest.mark.parametrize("place", ["A1048576", "C1048576", "XFD1048576", "XFD1"])
def test_a_stray_cell_costs_nothing(place, tmp_path):
    panel = read_panel([write(tmp_path, with_stray_cell(place, "x"))], limits=Limits(unpacked_bytes=200_000))
    assert_maxima(panel, EXPECTED)
    assert place == "XFD1" or "row 1048576" in repairs(panel)["note"].example

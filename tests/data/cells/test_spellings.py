"""One table saved in many ways gives one result."""

import pandas as pd
import pytest

from acaf_core import InputError
from acaf_core.data import AmbiguousInput, daily_maxima
from acaf_core.data.files import delimited
from tests.data.market import assert_maxima, daily_prices, expected_daily, read, repairs
from tests.data.vendors import Number

PRICES = daily_prices()
EXPECTED = expected_daily(PRICES)
WIDE = PRICES.to_csv()
LONG = PRICES.stack().dropna().rename("close").rename_axis(["date", "ticker"]).to_csv()


def spelled(spec, separator=";", prices=PRICES):
    return prices.map(lambda price: spec.format(Number(price)), na_action="ignore").to_csv(sep=separator)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *(
            (encoding, "Société 平安")
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("cp1252", "Société Générale"),
        ("cp1251", "Газпром нефть"),
        ("gbk", "中国平安保险"),
        ("cp932", "トヨタ自動車"),
        ("cp949", "삼성전자"),
    ],
)
def test_encoding(encoding, name, tmp_path):
    panel = read(tmp_path, LONG.replace("ZQA", name).encode(encoding))
    assert_maxima(panel, EXPECTED)
    assert panel.names[0] == name


def test_a_guessed_code_page_is_said_to_be_one(tmp_path):
    content = LONG.replace("ZQA", "厚寄碉丁").encode("gbk")  # valid Korean too
    assert repairs(read(tmp_path, content))["encoding"].caution
    chosen = read(tmp_path, content, encoding="gbk")
    assert chosen.names[0] == "厚寄碉丁"
    assert "encoding" not in repairs(chosen)


def test_a_stray_windows_byte_does_not_split_a_ticker(tmp_path):
    content = LONG.replace("ZQA", "Nestlé").encode().replace("é".encode(), b"\xe9", 1)
    assert read(tmp_path, content).names == ("Nestlé", "ZQB", "ZQC")


def test_a_chosen_encoding_is_held_to(tmp_path):
    with pytest.raises(InputError, match="not valid in the encoding utf-8"):
        read(tmp_path, LONG.replace("ZQA", "Nestlé").encode("cp1252"), encoding="utf-8")


@pytest.mark.parametrize("separator", [";", "\t", "|", ", ", " ", "   "])
def test_separator(separator, tmp_path):
    assert_maxima(read(tmp_path, LONG.replace(",", separator)), EXPECTED)


@pytest.mark.parametrize("end", ["\r\n", "\r", "\r\r\n", "\n\n", ",\n"])
def test_line_end(end, tmp_path):
    assert_maxima(read(tmp_path, WIDE.replace("\n", end)), EXPECTED)


@pytest.mark.parametrize("heading", ["DATE,TICKER,CLOSE", " Date , Ticker , Close ", "<date>,<ticker>,<close>"])
def test_heading_case_and_padding(heading, tmp_path):
    assert_maxima(read(tmp_path, LONG.replace("date,ticker,close", heading)), EXPECTED)


@pytest.mark.parametrize("slip", ["zqa", " ZQA ", "ＺＱＡ", "ZQA."])
def test_a_ticker_typed_another_way_is_the_same_series(slip, tmp_path):
    panel = read(tmp_path, LONG.replace("2024-03-06,ZQA", f"2024-03-06,{slip}"))
    assert_maxima(panel, EXPECTED)
    assert panel.names == ("ZQA", "ZQB", "ZQC")


def test_tickers_that_look_like_numbers_are_kept_as_written(tmp_path):
    content = LONG.replace("ZQA", "0005").replace("ZQB", "NA").replace("ZQC", "7203.0")
    assert read(tmp_path / "long", content).names == ("0005", "NA", "7203")
    files = {
        f"{name}.csv": PRICES[[t]].set_axis(["Close"], axis=1).to_csv()
        for name, t in (("2020.HK", "ZQA"), ("VOD.L", "ZQB"))
    }
    assert read(tmp_path / "files", files).names == ("2020.HK", "VOD.L")


@pytest.mark.parametrize(
    "spec",
    [
        "{:,.2f}",
        "{:.2feu}",
        "{:,.2feu}",
        "{:,.2ffr}",
        "{:,.2fch}",
        "${:,.2f}",
        "{:,.2feu} €",
        "USD {}",
        "{:.8e}",
        '="{}"',
    ],
)
def test_number_spelling(spec, tmp_path):
    assert_maxima(read(tmp_path, spelled(spec)), EXPECTED)


@pytest.mark.parametrize("spec", ["{:,.0f}", "{:,.0feu}"])
def test_whole_prices_that_cross_a_thousand(spec, tmp_path):
    assert_maxima(read(tmp_path, spelled(spec)), expected_daily(PRICES.round()))


def test_mixed_decimal_marks_are_refused_with_both_places(tmp_path):
    content = spelled("{}").replace("48.62", "48,62")
    with pytest.raises(InputError, match=r'line 2.*"49.58" has a decimal point.*"48,62".*line 3'):
        read(tmp_path, content)


def test_maxima_such_as_1_234_are_asked_about(tmp_path):
    content = "date;q\n2024-03-01;1,234\n2024-03-04;2,500\n"
    with pytest.raises(AmbiguousInput) as asked:
        read(tmp_path, content)
    assert asked.value.option == "decimal"
    assert list(daily_maxima(read(tmp_path, content, decimal="comma"))["q"]) == [1.234, 2.5]
    assert list(daily_maxima(read(tmp_path, content, decimal="point"))["q"]) == [1234, 2500]


@pytest.mark.parametrize("mark", ["null", "NaN", "#N/A N/A", "#DIV/0!", "-", "n/a", "-99.99", "0", "C", "inf"])
def test_missing_price(mark, tmp_path):
    assert_maxima(read(tmp_path, PRICES.to_csv(na_rep=mark)), EXPECTED)


def test_an_unreadable_cell_is_missing_and_named(tmp_path):
    panel = read(tmp_path, PRICES.to_csv(na_rep="about 120"))
    assert_maxima(panel, EXPECTED)
    assert repairs(panel)["unreadable"].caution
    assert 'line 13, column "ZQC": "about 120"' in repairs(panel)["unreadable"].example


@pytest.mark.parametrize(
    "spelling",
    [
        *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%y/%m/%d", "%Y/%m/%d", "%Y%m%d", "%d %b %Y", "%d-%b-%y"),
        *("%B %d, %Y", "%a %d %B %Y", "%Y年%m月%d日", "%Y-%m-%d 00:00:00-05:00", "%Y-%m-%dT23:00:00+09:00"),
    ],
)
def test_date_spelling(spelling, tmp_path):
    assert_maxima(read(tmp_path, PRICES.set_axis(PRICES.index.strftime(spelling)).to_csv()), EXPECTED)


def test_day_and_month_that_fit_both_ways_are_asked_about(tmp_path):
    early = PRICES[:"2024-03-12"]
    content = early.to_csv(date_format="%d/%m/%Y")
    with pytest.raises(AmbiguousInput, match="01/03/2024 could be 2024-03-01 or 2024-01-03"):
        read(tmp_path, content)
    assert_maxima(read(tmp_path, content, date_order="day-first"), expected_daily(early))


def test_a_late_row_settles_the_conventions_of_earlier_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 100)
    assert_maxima(read(tmp_path, PRICES.to_csv(date_format="%m/%d/%Y")), EXPECTED)


@pytest.mark.parametrize("mark", ["", "null", "-99.99", "inf"])
def test_a_missing_price_after_blocks_of_plain_numbers(mark, tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 100)
    assert_maxima(read(tmp_path, PRICES.to_csv(na_rep=mark) + "Average,48,1000,170\n"), EXPECTED)
    with pytest.raises(InputError, match="decimal comma"):
        read(tmp_path, spelled("{}") + "2024-04-12;48,5;1000;170\n")


def test_mixed_date_orders_are_refused(tmp_path):
    content = PRICES.to_csv(date_format="%d/%m/%Y").replace("25/03/2024", "03/25/2024")
    with pytest.raises(InputError, match=r"day first.*03/25/2024.*month first"):
        read(tmp_path, content)


def test_dates_half_swapped_by_a_spreadsheet_are_refused(tmp_path):
    dates = [f"{day:%d/%m/%Y}" if day.day > 12 else f"{day:%Y-%d-%m}" for day in PRICES.index]
    with pytest.raises(InputError, match="swapped day and month"):
        read(tmp_path, PRICES.set_axis(pd.Index(dates, name="date")).to_csv())


def test_an_impossible_date_is_refused_with_its_line(tmp_path):
    with pytest.raises(InputError, match=r'line 4, column "date": "2024-02-30" is not a date'):
        read(tmp_path, WIDE.replace("2024-03-05", "2024-02-30"))


@pytest.mark.parametrize("table", [WIDE, LONG])
@pytest.mark.parametrize(
    ("above", "below"),
    [
        ("Closing prices\n\n", ""),
        ("Exported:,2024-05-02\nRows:,30\n\n", ""),
        ("Details,Values,,\n", ""),
        ("sep=,\n", ""),
        ("```csv\n", "```\n"),
        ("\n\n", ",,,\n,,,\n"),
        ("", "\nSource: a vendor, 2024\n"),
    ],
)
def test_text_around_the_table(table, above, below, tmp_path):
    assert_maxima(read(tmp_path, above + table + below), EXPECTED)


@pytest.mark.parametrize("last_line", ["2024-04-12,48.1,10", "2024-04-12,48.1,1003.5,1"])
def test_a_download_that_stopped_within_a_price_is_no_crash(last_line, tmp_path):
    panel = read(tmp_path, WIDE + last_line)
    assert_maxima(panel, EXPECTED)
    assert repairs(panel)["cut_off"].example == "prices.csv, line 32"


def test_a_whole_last_line_needs_no_line_end(tmp_path):
    panel = read(tmp_path, PRICES.round().to_csv(float_format="%d").rstrip())
    assert_maxima(panel, expected_daily(PRICES.round()))

"""The option `columns`."""

import pytest

from acaf_core import InputError
from acaf_core.data import AmbiguousInput, ImportOptions
from tests.data.market import assert_maxima, daily_prices, expected_daily, read, repairs
from tests.support.samples import under_odd_headings

PRICES = daily_prices()
ODD = under_odd_headings(PRICES)


def test_a_refusal_carries_the_first_rows_and_what_was_found_in_them(tmp_path):
    with pytest.raises(AmbiguousInput) as asked:
        read(tmp_path, ODD)
    shown = asked.value.first_rows
    assert shown["headings"] == ["Kdy", "Papir", "Prvni", "Druha"]
    assert shown["rows"][0][:2] == ["2024-03-01", "ZQA"]
    assert shown["uses"][0] == "date"


@pytest.mark.parametrize("columns", ["price=Druha", "date=1,ticker=2,price=4", "date=kdy, ticker=Papir, price=4"])
def test_columns_are_given_by_heading_or_number(columns, tmp_path):
    panel = read(tmp_path, ODD, columns=columns)
    assert_maxima(panel, expected_daily(PRICES))
    assert repairs(panel)["pointed"].example == "prices.csv"


def test_tables_without_those_headings_are_read_as_usual(tmp_path):
    files = {"odd.csv": under_odd_headings(PRICES[["ZQA", "ZQB"]]), "ZQC.csv": PRICES["ZQC"].rename("Close").to_csv()}
    assert_maxima(read(tmp_path, files, columns="price=Druha"), expected_daily(PRICES))


@pytest.mark.parametrize("columns", ["price=2-3", "price=2,price=3"])
def test_several_prices_are_a_series_each_even_under_numbers_for_headings(columns, tmp_path):
    panel = read(tmp_path, PRICES.set_axis(["3", "700", "2"], axis=1).to_csv(), columns=columns)
    assert panel.names == ("3", "700")
    assert_maxima(panel, expected_daily(PRICES[["ZQA", "ZQB"]]))


def test_a_price_that_is_pointed_at_is_still_adjusted(tmp_path):
    rows = PRICES.stack().rename("close").rename_axis(["date", "ticker"]).reset_index()
    rows["adj_factor"] = 1 + (rows["date"] > "2024-03-25")
    rows["close"] /= rows["adj_factor"]
    panel = read(tmp_path, rows.to_csv(index=False), columns="date=1,ticker=2,price=3")
    assert_maxima(panel, expected_daily(PRICES))


@pytest.mark.parametrize(
    ("columns", "cause"),
    [("price=Treti", "No table has"), ("price=9", "No table has"), ("ticker=2,price=3-4", "only one")],
)
def test_columns_that_do_not_fit_are_refused(columns, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, ODD, columns=columns)


@pytest.mark.parametrize("columns", ["close=4", "price=", "date=1,date=2", "4"])
def test_a_misspelt_option_is_refused_with_an_example(columns):
    with pytest.raises(InputError, match="date=Tag"):
        ImportOptions(columns=columns)

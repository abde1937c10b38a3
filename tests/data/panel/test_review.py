import numpy as np
import pandas as pd
import pytest
from pytest import approx

from acaf_core import InputError
from acaf_core.data import Exclusion, daily_maxima, frequent_sources, price_window, read_panel, suspects
from tests.data.market import assert_maxima, daily_prices, expected_daily, minute_prices, read

ROW = 60


@pytest.fixture
def prices():
    return daily_prices(100)[20:].copy()


def scaled(prices, factors, start=ROW, stop=None):
    prices.iloc[start:stop, 0] *= factors
    return prices


def stale(prices):
    prices.iloc[ROW - 8 : ROW, 0] = prices.iloc[ROW - 8, 0]
    return scaled(prices, 0.88)


def after_a_gap(prices):
    prices.iloc[ROW - 16 : ROW - 1, 0] = np.nan
    return scaled(prices, 0.75)


@pytest.mark.parametrize(
    ("code", "spoil", "words"),
    [
        ("split", lambda prices: scaled(prices, 0.5), "2-for-1 split"),
        ("unit_switch", lambda prices: scaled(prices, 0.01), "pence and pounds"),
        ("spike", lambda prices: scaled(prices, 0.6, stop=ROW + 1), "undone 1 day later"),
        ("spike", lambda prices: scaled(prices, 1.7, ROW - 2, ROW), "jump made 2 days earlier"),
        ("stale", stale, "had not moved for 7 days"),
        ("gap", after_a_gap, "after missing prices"),
        ("lone_fall", lambda prices: scaled(prices, 0.6), "No aftershock"),
        ("unconfirmed", lambda prices: scaled(prices, 0.6)[: ROW + 1], "too few later prices"),
    ],
)
def test_each_kind_of_suspect_comes_first_with_its_reason(code, spoil, words, prices, tmp_path):
    prices = spoil(prices)
    panel = read(tmp_path, prices.to_csv())
    first = suspects(panel)[0]
    assert (first.code, first.ticker, first.stamp) == (code, "ZQA", f"{prices.index[ROW]:%Y-%m-%d}")
    assert words in first.reason
    assert [first.previous_price, first.price] == approx(list(prices["ZQA"].iloc[ROW - 1 : ROW + 1]))
    assert_maxima(panel, expected_daily(prices))


def test_ordinary_prices_and_a_crash_with_aftershocks_are_not_suspect(prices, tmp_path):
    assert suspects(read(tmp_path, prices.to_csv())) == []
    moves = np.r_[0.6, 0.85, 1.2, 0.9, 1.12, 0.93, np.ones(len(prices) - ROW - 6)]
    found = suspects(read(tmp_path, scaled(prices, np.cumprod(moves)).to_csv()))
    assert f"{prices.index[ROW]:%Y-%m-%d}" not in [suspect.stamp for suspect in found]


def test_a_fall_that_the_whole_market_shares_is_not_suspect_unless_it_is_a_change_of_unit(prices, tmp_path):
    prices.iloc[ROW:] *= 0.55
    assert suspects(read(tmp_path, prices.to_csv())) == []
    prices.iloc[ROW:] *= 0.01 / 0.55
    assert [suspect.code for suspect in suspects(read(tmp_path, prices.to_csv()))] == ["unit_switch"]


def test_an_illiquid_price_is_measured_by_the_days_on_which_it_moves(prices, tmp_path):
    prices["ZQA"] = np.repeat([10, 12.5, 10.5, 13, 11, 14, 9, 10.5], 10)
    assert suspects(read(tmp_path, prices.to_csv())) == []


def test_a_run_of_bad_prices_does_not_hide_itself(prices, tmp_path):
    spoilt = [ROW, ROW + 2, ROW + 4]
    prices.iloc[spoilt, 0] /= 2
    found = suspects(read(tmp_path, prices.to_csv()))
    assert sorted((one.stamp, one.code) for one in found) == [(f"{day:%F}", "spike") for day in prices.index[spoilt]]


def test_the_newest_fall_is_provisional_until_its_aftermath_clears_it(prices, tmp_path):
    crashed = scaled(prices, np.cumprod(np.r_[0.6, 0.95, 1.1, 0.9, 1.08, np.ones(len(prices) - ROW - 5)]))
    (newest,) = suspects(read(tmp_path, crashed[: ROW + 1].to_csv()))
    assert newest.provisional and "no aftermath yet" in newest.reason
    assert suspects(read(tmp_path, crashed[: ROW + 5].to_csv())) == []
    crashed.iloc[ROW + 1 :, 0] = np.nan  # the series has ended, so none will come
    assert [one.provisional for one in suspects(read(tmp_path, crashed.to_csv()))] == [False]


def test_a_bad_tick_is_found_and_excluded_by_its_time(tmp_path):
    prices = minute_prices()
    prices["2024-03-12 10:04"] /= 10
    panel = read(tmp_path, prices.to_csv())
    (suspect,) = suspects(panel)
    assert (suspect.code, suspect.stamp) == ("spike", "2024-03-12 10:00")
    assert 0 < daily_maxima(panel, [suspect.exclusion])["q"]["2024-03-12"] < 0.01
    assert pd.Timestamp("2024-03-12") not in daily_maxima(panel, [Exclusion("ZQA", "2024-03-12")]).index


def test_the_next_worst_loss_replaces_an_excluded_one_reversibly(prices, tmp_path):
    panel, day = read(tmp_path, scaled(prices, 0.5).to_csv()), prices.index[ROW]
    exclusion = Exclusion.from_json(suspects(panel)[0].exclusion.to_json())
    expected = expected_daily(prices)
    expected[day] = expected_daily(prices[["ZQB", "ZQC"]])[day]
    assert list(daily_maxima(panel, [exclusion])["q"]) == approx(list(expected))
    assert suspects(panel, [exclusion]) == []
    assert_maxima(panel, expected_daily(prices))


def test_excluding_tickers(prices, tmp_path):
    panel = read(tmp_path, prices.to_csv())
    assert list(daily_maxima(panel, [Exclusion("ZQB")])["q"]) == approx(list(expected_daily(prices[["ZQA", "ZQC"]])))
    with pytest.raises(InputError, match="leave no loss"):
        daily_maxima(panel, map(Exclusion, prices))


def test_frequent_sources(prices, tmp_path):
    table = frequent_sources(read(tmp_path, prices.to_csv()))
    counts = np.log(prices).diff()[1:].idxmin(axis=1).value_counts()
    assert dict(zip(table["source"], table["days"], strict=True)) == counts.to_dict()
    assert table["days"].is_monotonic_decreasing
    assert table["share"].sum() == approx(1)


def test_price_window(prices, tmp_path):
    window = price_window(read(tmp_path, prices.to_csv()), "ZQB", f"{prices.index[2]:%Y-%m-%d}", around=5)
    assert window["price"].to_dict() == prices["ZQB"][:8].to_dict()


def test_corporate_actions_in_the_papers_data_are_suspect_and_real_crashes_are_not(real_data):
    found = suspects(read_panel([real_data / "prices" / "sp500.csv.gz"]))
    listed = [str(suspect.exclusion) for suspect in found]
    assert set(listed[:3]) == {"WY 2010-07-20", "JCI 2007-07-02", "UA 2016-03-23"}
    assert not {"AIG 2008-09-15", "STT 2009-01-20", "ETFC 2007-11-12", "APA 2020-03-09"} & set(listed)


@pytest.mark.parametrize("name", ["us_financials", "us_banks"])
def test_lehman_and_illiquid_banks_are_not_accused(real_data, name):
    assert suspects(read_panel([real_data / "prices" / f"{name}.csv.gz"])) == []

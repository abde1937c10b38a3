import numpy as np
import pandas as pd
import pytest
from pytest import approx

from acaf_core.data import Exclusion, daily_maxima, daily_moves
from tests.data.market import (
    assert_maxima,
    daily_prices,
    expected_daily,
    expected_intraday,
    expected_losses,
    minute_prices,
    read,
    repairs,
)


def halted(days):
    """ZQA's last price is `days` calendar days old when it comes back 30% lower, on 2024-04-04."""
    prices = daily_prices()
    last = pd.Timestamp("2024-04-04") - pd.Timedelta(days=days)
    prices.loc["2024-04-04":, "ZQA"] *= 0.7 * prices.at[last, "ZQA"] / prices.at["2024-04-04", "ZQA"]
    prices.loc[last + pd.Timedelta(days=1) : "2024-04-03", "ZQA"] = np.nan
    return prices


@pytest.mark.parametrize(("days", "max_gap", "span"), [(2, None, 2), (14, None, 10), (15, 15, 11)])
def test_a_fall_after_a_holiday_or_short_halt_counts(tmp_path, days, max_gap, span):
    panel = read(tmp_path, halted(days).to_csv(), max_gap=max_gap)
    day = daily_maxima(panel).loc["2024-04-04"]
    assert (day["q"], day["ticker"], day["span"]) == (approx(-np.log(0.7)), "ZQA", span)
    assert "halt" not in repairs(panel)


@pytest.mark.parametrize(("days", "max_gap"), [(15, 14), (2, 0)])
def test_a_fall_across_a_longer_halt_is_a_caution(tmp_path, days, max_gap):
    panel = read(tmp_path, halted(days).to_csv(), max_gap=max_gap)
    assert_maxima(panel, expected_daily(halted(days), max_gap))
    assert daily_maxima(panel).loc["2024-04-04", "q"] < 0.1
    assert repairs(panel)["halt"].caution and repairs(panel)["halt"].largest_loss >= -np.log(0.7) - 1e-9


def test_stocks_beside_a_coin_keep_their_mondays(tmp_path):
    prices = daily_prices().asfreq("D").assign(COIN=lambda table: 100 * 1.001 ** np.arange(len(table)))
    maxima = daily_maxima(read(tmp_path, prices.to_csv()))
    assert (maxima.loc[maxima.index.day_of_week == 0, "series"] == 4).sum() == 5  # ZQC lacks one of the six
    assert set(maxima.loc[(maxima.index.day_of_week == 0) & (maxima["ticker"] != "COIN"), "span"]) == {3}


def test_daily_moves_are_each_names_losses_on_the_days_of_the_maxima(tmp_path):
    prices = daily_prices()
    prices.iloc[20] = prices.iloc[19]
    panel = read(tmp_path, prices.to_csv())
    losses, sizes = daily_moves(panel, [Exclusion("ZQA", "2024-04-02")], since="2024-03-12")
    expected = expected_losses(prices).drop(prices.index[20])["2024-03-12":]
    expected.loc["2024-04-02", "ZQA"] = np.nan
    assert list(losses.index) == list(expected.index)
    np.testing.assert_allclose(losses, expected)
    np.testing.assert_allclose(sizes, expected.abs())


def test_intraday_moves_are_the_worst_bar_and_the_mean_bar(tmp_path):
    losses, sizes = daily_moves(read(tmp_path, minute_prices().to_csv()))
    np.testing.assert_allclose(losses.iloc[:, 0], expected_intraday(minute_prices()))
    bars = np.log(minute_prices()["2024-03-11":"2024-03-11"].resample("5min").last()).diff()
    assert sizes.iloc[0, 0] == approx(bars.abs().mean())

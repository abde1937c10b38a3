import numpy as np
import pandas as pd
import pytest
from pytest import approx

from acaf_core import InputError
from acaf_core.data import append_panel
from tests.data.market import assert_maxima, daily_prices, expected_daily, expected_intraday, minute_prices, read

PRICES = daily_prices()
EXPECTED = expected_daily(PRICES)


@pytest.fixture
def appended(tmp_path):
    def append(stored, newer, spelling=None, **how):
        panel = read(tmp_path / "stored", stored.to_csv(date_format=spelling))
        return append_panel(panel, read(tmp_path / "newer", newer.to_csv(date_format=spelling), panel), **how)

    return append


def test_an_overlap_on_a_readjusted_level_agrees(appended):
    panel, report = appended(PRICES[:20], PRICES[15:] * 0.5)
    assert_maxima(panel, EXPECTED)
    assert (report.days_added, report.compared, report.disagreeing, report.bridged) == (10, 12, 0, 0)


def test_one_row_takes_its_return_from_the_stored_prices(appended):
    panel, report = appended(PRICES[:-1], PRICES[-1:], "%m/%d/%Y")  # 04/11/2024 alone would fit both orders
    assert_maxima(panel, EXPECTED)
    assert report.bridged == 3


def converging(names):
    """Four series that start far apart and end as close together as one day's open, high, low and close."""
    days = pd.bdate_range("2024-01-01", periods=60, name="date")
    levels = np.geomspace([20, 300, 60, 150], [100, 104, 97, 101], 55)
    noise = np.random.default_rng(0).normal(0, 0.002, (60, 4))
    return pd.DataFrame(np.pad(levels, ((0, 5), (0, 0)), "edge") * np.exp(noise), days, names)


@pytest.mark.parametrize("rows", [1, 2, 5])
@pytest.mark.parametrize("names", [["AAA", "BBB", "CCC", "DDD"], ["Energy", "Banks", "Mining", "Retail"]])
def test_stored_series_on_similar_levels_are_not_taken_for_one_bar(appended, names, rows):
    table = converging(names)
    panel, report = appended(table[:-rows], table[-rows:])
    assert_maxima(panel, expected_daily(table))
    assert report.days_added == rows


def test_a_bar_under_unknown_headings_is_still_asked_about(appended):
    stored, newer = converging(["AAA", "BBB", "CCC", "DDD"]), converging(["Prvni", "Horni", "Dolni", "Druha"])
    with pytest.raises(InputError, match="look like one series' open, high, low and close"):
        appended(stored[:-1], newer[-1:])


def test_without_bridging_the_first_new_day_has_no_return(appended):
    panel, report = appended(PRICES[:21], PRICES[21:], bridge=False)
    assert_maxima(panel, EXPECTED.drop(PRICES.index[21]))
    assert report.days_added == 8


def test_a_hole_is_a_caution_and_its_return_is_that_of_one_file(appended):
    panel, report = appended(PRICES[:15], PRICES[22:])
    assert_maxima(panel, expected_daily(PRICES.drop(PRICES.index[15:22])))
    assert any("hole between 2024-03-21 and 2024-04-02" in note for note in report.cautions)


@pytest.mark.parametrize("replace", [False, True])
def test_a_disagreeing_overlap_is_reported_and_replaces_only_on_request(replace, appended):
    revised = PRICES.copy()
    revised.loc["2024-03-26":, "ZQB"] *= 0.8
    panel, report = appended(PRICES[:20], revised[15:], replace_overlap=replace)
    (case,) = report.disagreements
    assert (case.ticker, case.stamp, case.newer - case.stored) == ("ZQB", "2024-03-26", approx(-np.log(0.8)))
    assert report.changed_days == (("2024-03-26",) if replace else ())
    assert "1 of 12 overlapping losses disagree" in report.notes[1]
    assert_maxima(panel, expected_daily(revised) if replace else EXPECTED)


def test_the_same_days_again_change_nothing(appended):
    panel, report = appended(PRICES, PRICES)
    assert_maxima(panel, EXPECTED)
    assert (report.days_added, report.changed_days) == (0, ())


def test_tickers_that_come_and_go_are_named_and_bring_their_history(appended):
    panel, report = appended(PRICES[["ZQA", "ZQB"]][:20], PRICES[["ZQB", "ZQC"]])
    assert (report.new_tickers, report.absent_tickers) == (("ZQC",), ("ZQA",))
    assert_maxima(panel, expected_daily(PRICES.assign(ZQA=PRICES["ZQA"][:20])))


@pytest.mark.parametrize(
    ("end", "start"), [("12 09:44", "12 09:45"), ("12 09:42", "12 09:30"), ("12 10:30", "13 09:30")]
)
def test_a_partial_intraday_day_is_completed(end, start, appended):
    prices = minute_prices()
    panel, _ = appended(prices[: f"2024-03-{end}"], prices[f"2024-03-{start}" :])
    assert_maxima(panel, expected_intraday(prices))


def test_ready_maxima(appended):
    maxima = EXPECTED.rename("q")
    panel, report = appended(maxima[:20], maxima[18:])
    assert_maxima(panel, maxima)
    assert (report.compared, report.disagreeing) == (2, 0)


@pytest.mark.parametrize(
    ("newer", "cause"),
    [
        (minute_prices(), "daily prices, but the newer data is 5-minute prices"),
        (EXPECTED.rename("q"), "the newer data is ready maxima"),
        (PRICES.add_prefix("X"), "no ticker in common"),
    ],
)
def test_data_of_another_kind_is_refused(newer, cause, appended):
    with pytest.raises(InputError, match=cause):
        appended(PRICES[:20], newer)

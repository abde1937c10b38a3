"""However the same values are split into files, and in whatever order these come, the panel is the same."""

from itertools import count, permutations

import numpy as np
import pandas as pd
import pytest

from acaf_core.data import append_panel, daily_maxima
from tests.data.market import assert_maxima, daily_prices, expected_daily, minute_prices, read

PRICES = daily_prices()


@pytest.fixture
def arrived(tmp_path):
    """The panel after tables have come one by one, and the report of each but the first."""
    folders = (tmp_path / str(number) for number in count())

    def arrive(first, *later, replace=False, **options):
        panel, reports = read(next(folders), first.to_csv(), **options), []
        for table in later:
            newer = read(next(folders), table.to_csv(), panel, **options)
            panel, report = append_panel(panel, newer, replace_overlap=replace)
            reports.append(report)
        return panel, reports

    return arrive


def market(rng, days=60):
    """With holidays of its own for each series, a long halt, a late listing and a week's closure of all."""
    index = pd.bdate_range("2024-01-01", periods=days + 5, name="date").delete(slice(20, 25))
    prices = pd.DataFrame(50 * np.exp(rng.normal(0, 0.02, (days, 4)).cumsum(axis=0)), index, list("ABCD"))
    prices = prices.mask(rng.random(prices.shape) < 0.1)
    prices.iloc[30:44, 1] = prices.iloc[:9, 3] = np.nan
    return prices.dropna(how="all")


def dealt(table, rng, files=5):
    """Runs of rows, some of them in two files, with stray cells held back for other files."""
    ends = np.sort(rng.choice(np.arange(8, len(table) - 8), files - 1, replace=False))
    home = np.repeat(np.searchsorted(ends, np.arange(len(table)))[:, None], table.shape[1], axis=1)
    home = np.where(rng.random(table.shape) < 0.05, rng.integers(files, size=table.shape), home)
    parts = [table.where((home == file) | (np.roll(home, -rng.integers(3), axis=0) == file)) for file in range(files)]
    parts = [parts[file].dropna(how="all") for file in rng.permutation(files)]
    parts[0] = parts[0].combine_first(table.iloc[rng.integers(len(table) - 15) :][:15])  # enough to start from
    return [part for part in parts if len(part)]


def assert_same(panel, whole):
    columns = ["q", "source", "series", "span"]
    pd.testing.assert_frame_equal(daily_maxima(panel)[columns], daily_maxima(whole)[columns], rtol=0, atol=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_daily_prices(seed, arrived):
    rng = np.random.default_rng(seed)
    prices, max_gap = market(rng), [14, 0, 3][seed % 3]
    options = {"content": "prices", "layout": "wide", "max_gap": max_gap}
    panel, reports = arrived(*dealt(prices, rng), replace=bool(seed % 2), **options)
    assert_maxima(panel, expected_daily(prices, max_gap), 1e-12)
    assert_same(panel, arrived(prices, **options)[0])
    assert not any(report.disagreeing or report.rescaled_tickers for report in reports)


@pytest.mark.parametrize("seed", range(12))
def test_a_history_rescaled_between_files(seed, arrived):
    """Two dividends or splits, so three levels. Files overlap where the level changes, and only there."""
    rng = np.random.default_rng(seed)
    prices = market(rng).ffill().bfill() * np.exp(rng.normal(0, 0.001, (1, 4)))
    second, third = (rng.choice([1, 0.99, 0.93, 0.5, 0.1, 3], 4) for _ in range(2))
    late = prices.iloc[[5], :2]
    files = [
        prices[:15].drop(late.index).combine_first(prices.iloc[[5], 2:]),
        prices[15:28],
        prices[22:36] * second,
        prices[36:44] * second,
        prices[40:52] * second * third,
        prices[52:] * second * third,
    ]
    files = [files[place] for place in rng.permutation(len(files))]
    files.insert(rng.integers(1, len(files)), late)
    panel, reports = arrived(*files, replace=bool(seed % 2), content="prices", layout="wide")
    assert_maxima(panel, expected_daily(prices))
    assert not any(report.disagreeing for report in reports)


@pytest.mark.parametrize("seed", range(8))
def test_intraday_prices_and_returns(seed, arrived):
    rng = np.random.default_rng(seed)
    table = pd.concat([minute_prices(seed), minute_prices(seed + 50).rename("ZQB")], axis=1)
    options = {"content": "prices", "overnight": seed % 4 == 1, "bridge_gaps": seed % 4 == 2}
    parts = dealt(table, rng)
    if seed % 4 == 3:
        table, options = table.pct_change()[1:], {"content": "returns", "return_units": "fraction"}
        parts = [table[start : start + 41] for start in rng.permutation(range(0, len(table), 41))]
    options |= {"spacing": "intraday", "interval": 5, "layout": "wide"}
    panel, reports = arrived(*parts, **options)
    assert_same(panel, arrived(table, **options)[0])
    assert not any(report.disagreeing for report in reports)


@pytest.mark.parametrize("seed", range(4))
def test_daily_returns_and_ready_maxima(seed, arrived):
    rng = np.random.default_rng(seed)
    table, options = market(rng).pct_change()[1:], {"content": "returns", "return_units": "fraction", "layout": "wide"}
    if seed % 2:
        table, options = table.max(axis=1).dropna().to_frame("q"), {"content": "maxima"}
    assert_same(arrived(*dealt(table, rng), **options)[0], arrived(table, **options)[0])


def test_a_split_between_single_days_is_mended_by_any_history_that_spans_it(arrived):
    adjusted = PRICES * [1, 0.5, 1]
    for order in permutations([adjusted[20:21], adjusted[21:], adjusted[17:23]]):
        panel, reports = arrived(PRICES[:20], *order)
        assert_maxima(panel, expected_daily(PRICES))
        assert [report.rescaled_tickers for report in reports if report.rescaled_tickers] == [("ZQB",)]


@pytest.mark.parametrize("replace", [False, True])
@pytest.mark.parametrize("factors", [[1, 0.5, 1], [0.97, 0.97, 0.97]])
def test_one_day_of_overlap_is_enough_for_a_split_or_a_whole_table(factors, replace, arrived):
    panel, [report] = arrived(PRICES[:20], PRICES[19:] * factors, replace=replace)
    assert_maxima(panel, expected_daily(PRICES))
    assert report.disagreeing == 0


def test_a_rescaled_history_rounded_to_cents_contradicts_nothing(arrived):
    panel, [report] = arrived(PRICES[:20], (PRICES[5:] * [0.1, 0.987, 1]).round(2))
    assert (report.disagreeing, report.changed_days, report.rescaled_tickers) == (0, (), ("ZQA", "ZQB"))
    assert_maxima(panel, expected_daily(PRICES), 3e-3)


@pytest.mark.parametrize("level", [1, 0.9])
@pytest.mark.parametrize(("row", "factor"), [(15, 0.8), (17, 1.3), (19, 0.01), (19, 100), (19, 0.6)])
def test_a_wrong_price_anywhere_in_the_overlap_is_a_revision(row, factor, level, arrived):
    wrong = PRICES.copy()
    wrong.iloc[row, 0] *= factor
    for stored, newer in ((wrong, PRICES), (PRICES, wrong)):
        files = stored[:20], newer[15:] * [level, 1, 1]
        (kept, [report]), (replaced, _) = (
            arrived(*files, content="prices"),
            arrived(*files, replace=True, content="prices"),
        )
        assert report.disagreements[0].ticker == "ZQA"
        assert_maxima(replaced, expected_daily(newer))
        # A last stored price that is kept, though wrong, must not make the next day's return wrong too.
        expected = expected_daily(stored)[: PRICES.index[19]].combine_first(expected_daily(PRICES))
        assert_maxima(kept, expected)


def test_a_history_adjusted_for_a_split_on_its_second_day_takes_the_false_loss_away(arrived):
    unadjusted = PRICES.copy()
    unadjusted.iloc[:16, 0] *= 2
    panel, _ = arrived(unadjusted[:20], PRICES[15:], replace=True)
    assert_maxima(panel, expected_daily(PRICES))


def test_one_corrected_price_on_its_own_is_a_revision(arrived):
    corrected = PRICES.copy()
    corrected.iloc[9, 1] *= 0.5
    panel, [report] = arrived(PRICES, corrected.iloc[[9], [1]], replace=True, layout="wide")
    assert_maxima(panel, expected_daily(corrected))
    assert report.disagreeing == 2


def test_a_fall_across_a_long_halt_is_a_caution_on_an_update(arrived):
    prices = PRICES.copy()
    prices.iloc[14:28, 0] = np.nan
    prices.iloc[28:, 0] = 0.6 * prices.iloc[13, 0]
    panel, [report] = arrived(prices[:28], prices[28:])
    assert_maxima(panel, expected_daily(prices))
    [caution] = report.cautions
    assert "halt" in caution and "40.0%: ZQA, 2024-03-20 to 2024-04-10" in caution


def test_a_join_in_batches_is_the_same(arrived, monkeypatch):
    monkeypatch.setattr("acaf_core.data.panel.joining._BATCH", 7)
    revised = PRICES * [0.5, 1, 1]
    revised.iloc[17, 2] *= 0.7
    panel, [report] = arrived(PRICES[:20], revised[15:], replace=True)
    assert_maxima(panel, expected_daily(revised))
    assert {case.ticker for case in report.disagreements} == {"ZQC"}

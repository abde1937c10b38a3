import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from acaf_core.risk import SIGNIFICANCE, leads, stress_spells, waves

DAYS = pd.date_range("2020-01-01", periods=2000)


def market(*starts, length=10):
    level = np.full(len(DAYS), 40.0)
    for start in starts:
        level[start : start + length] = 97
    return paths(level)


def paths(level):
    return pd.DataFrame({"risk_percentile": level, "q": np.arange(len(level)) / 1e4, "source": "A"}, DAYS[: len(level)])


def gathered(watched_from=None, **markets):
    since = dict.fromkeys(markets, DAYS[0]) | (watched_from or {})
    return waves({name: stress_spells(table) for name, table in markets.items()}, since)


def test_a_spell_lasts_until_calm_and_a_short_one_counts_only_while_it_runs():
    level = [np.nan, 85, 96, 85, 81, 99, 80, 79, 90, 97, 97, 10, 95]
    found = stress_spells(paths(level))
    assert found["start"].tolist() == [DAYS[2], DAYS[12]]
    assert found[["length", "worst_loss", "ongoing"]].to_numpy().tolist() == [[5, 0.0006, False], [1, 0.0012, True]]


def test_near_spells_are_one_wave_with_each_markets_lag():
    found = gathered(a=market(100, 120, 500), b=market(103, 900), calm=market())
    assert found[["wave", "market", "length", "lag"]].to_numpy().tolist() == [
        [0, "a", 20, 0],
        [0, "b", 10, 3],
        [1, "a", 10, 0],
        [2, "b", 10, 0],
    ]
    assert found["worst_loss"].tolist() == [0.0129, 0.0112, 0.0509, 0.0909]


def test_a_market_that_was_not_watched_yet_is_not_called_late():
    found = gathered({"b": DAYS[105]}, a=market(100), b=market(105))
    assert found["lag"].isna().tolist() == [False, True]
    assert leads(found) == leads(gathered(a=market(), b=market())) == []


def test_a_steady_leader_is_named_with_a_sign_test():
    starts = np.arange(100, 1900, 150)
    (lead,) = leads(gathered(a=market(*starts), b=market(*(starts + np.array([-4] * 10 + [0, 2])))))
    assert (lead.first, lead.second, lead.led, lead.followed, lead.together) == ("b", "a", 10, 1, 1)
    assert (lead.median_days, lead.p_value) == (4, pytest.approx(binomtest(10, 11).pvalue))


def test_markets_that_share_shocks_in_no_order_seldom_get_a_leader():
    random, starts = np.random.default_rng(0), np.arange(100, 1900, 60)
    surest = [
        leads(gathered(**{name: market(*(starts + random.integers(0, 8, len(starts)))) for name in "abcd"}))[0]
        for _ in range(40)
    ]
    assert np.mean([lead.p_value < SIGNIFICANCE for lead in surest]) <= 0.1

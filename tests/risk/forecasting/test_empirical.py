import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acaf_core.risk import LEVELS
from acaf_core.risk.forecasting.empirical import filtered, historical, trailing_tail


def test_the_rivals_match_pandas(q):
    scale = q.abs().ewm(alpha=0.06).mean().shift()
    for column, level in enumerate(LEVELS):
        rescaled = (q / scale).expanding().quantile(level).shift() * scale
        assert filtered(q.to_numpy(), 600).var[:-1, column] == pytest.approx(rescaled[600:].to_numpy(), rel=1e-12)
        rolling = q.rolling(500).quantile(level).shift()
        assert historical(q.to_numpy(), 600).var[:-1, column] == pytest.approx(rolling[600:].to_numpy(), rel=1e-12)


def test_shortfall_is_the_mean_of_the_worst_days():
    values = np.random.default_rng(0).pareto(3, 500)
    worst = np.sort(values)[::-1]
    assert historical(values, 500).es[0] == pytest.approx([worst[:25].mean(), worst[:5].mean()])


def test_the_unbiased_quantile_is_broken_as_often_as_promised():
    values = np.random.default_rng(1).random(60_000)
    var = trailing_tail(values, 99, 99, unbiased=True).var[:-1]
    assert (values[99:, None] > var).mean(axis=0) == pytest.approx([0.05, 0.01], rel=0.06)


@given(st.lists(st.sampled_from([np.nan, -1, 0, 0.1, 0.3, 7]), min_size=60, max_size=150), st.integers(0, 60))
def test_a_window_with_gaps_and_ties_matches_numpy_from_any_first_row(values, first):
    tail = trailing_tail(np.array(values, float), 40, first, unbiased=True)
    for day, var in enumerate(tail.var, first):
        known = pd.Series(values[max(0, day - 40) : day], dtype=float).dropna()
        expected = np.quantile(known, LEVELS, method="weibull") if len(known) >= 20 else [np.nan] * 2
        assert var == pytest.approx(expected, nan_ok=True)
    assert not (tail.es < tail.var).any()


@pytest.mark.parametrize("trend", [-1, 1])
def test_steering_brings_a_drifting_series_closer_to_its_level(trend):
    values = np.random.default_rng(2).normal(size=20_000) + trend * np.arange(20_000) / 3000
    loose, steered = (
        np.abs((values[2000:, None] > trailing_tail(values, 1250, 2000, steering=gain).var[:-1]).mean(axis=0)[0] - 0.05)
        for gain in (0, 0.06)
    )
    assert steered < 0.7 * loose

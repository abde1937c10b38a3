"""The verdict on forecasts whose quality is known."""

import numpy as np
import pytest

from acaf_core.risk.backtesting import statistics
from benchmarks.verdict import grades


@pytest.mark.slow
def test_a_perfect_forecast_is_graded_good_nine_times_in_ten():
    assert (grades("perfect", 1000, 200) == "good").mean() >= 0.9


@pytest.mark.parametrize("forecast", ["15% too low", "25% too high", "constant"])
def test_a_poor_forecast_is_seldom_graded_good(forecast):
    assert (grades(forecast, 2000, 10) == "good").mean() <= 0.1


def test_the_dynamic_quantile_test_keeps_its_size_with_few_breaches():
    rng = np.random.default_rng(1)
    records = [(rng.random(500) < 0.01, 1 + rng.random(500)) for _ in range(300)]
    p_values = np.array([statistics.dynamic_quantile(*record, 0.99).p_value for record in records])
    assert 0.02 <= np.mean(p_values < 0.05) <= 0.08

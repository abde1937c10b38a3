import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.api import OLS

from acaf_core.risk.backtesting import statistics


def breached(days, *at):
    breaches = np.zeros(days, bool)
    breaches[list(at)] = True
    return breaches


@pytest.mark.parametrize(("count", "level"), [(0, 0.99), (3, 0.99), (19, 0.99), (51, 0.95), (1000, 0.95)])
def test_kupiec_is_the_g_test_of_the_breach_count(count, level):
    expected = np.array([1 - level, level]) * 1000
    reference = stats.power_divergence([count, 1000 - count], expected, lambda_="log-likelihood")
    outcome = statistics.kupiec(breached(1000, *range(count)), level)
    assert outcome.statistic == pytest.approx(reference.statistic, abs=1e-7)
    counts = np.arange(1001)
    every = stats.power_divergence([counts, 1000 - counts], expected[:, None], lambda_="log-likelihood").statistic
    assert outcome.p_value == pytest.approx(stats.binom.pmf(counts, 1000, 1 - level) @ (every >= reference.statistic))


def test_kupiec_accepts_the_textbook_range():
    accepted = [n for n in range(99) if statistics.kupiec(breached(1000, *range(n)), 0.95).p_value > 0.05]
    assert accepted == list(range(37, 65))


def test_independence_is_the_g_test_of_the_transition_table():
    breaches = breached(300, 10, 11, 12, 50, 90, 91, 200)
    table = stats.contingency.crosstab(breaches[:-1], breaches[1:]).count
    reference = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood")
    assert statistics.independence(breaches, 0.99).statistic == pytest.approx(reference.statistic)
    assert statistics.independence(breaches, 0.99).p_value < 0.004
    joint = reference.statistic + statistics.kupiec(breaches, 0.99).statistic
    assert statistics.christoffersen(breaches, 0.99).statistic == pytest.approx(joint)


def test_isolated_breaches_pass():
    breaches = breached(500, 40, 150, 260, 370, 480)
    assert statistics.christoffersen(breaches, 0.99).p_value > 0.9
    assert statistics.dynamic_quantile(breaches, np.linspace(1, 2, 500), 0.99).p_value > 0.9


def test_no_breaches_leave_only_the_count_to_test():
    none, var = breached(500), np.linspace(1, 2, 500)
    assert statistics.kupiec(none, 0.99).statistic == pytest.approx(-1000 * np.log(0.99))
    assert statistics.christoffersen(none, 0.99) is None
    assert statistics.shortfall_test(var - 1, var, var + 1) is None
    assert statistics.dynamic_quantile(none, var, 0.99).statistic == pytest.approx(496 / 99)


@pytest.mark.parametrize("rate", [0.06, 0.5])
def test_dynamic_quantile_matches_a_regression(rate):
    rng = np.random.default_rng(1)
    breaches, var = rng.random(800) < rate, 1 + rng.random(800)
    hits = breaches - 0.05
    design = np.array([[1, var[t], *hits[t - 4 : t]] for t in range(4, 800)])
    slopes = OLS(hits[4:], design).fit().params
    reference = slopes @ design.T @ design @ slopes / (0.05 * 0.95)
    assert statistics.dynamic_quantile(breaches, var, 0.95).statistic == pytest.approx(reference)


def test_diebold_mariano_matches_a_newey_west_regression():
    rng = np.random.default_rng(2)
    loss, rival = np.convolve(rng.random(1002), np.ones(3) / 3, "valid"), rng.random(1000) + 0.01
    reference = OLS(loss - rival, np.ones(1000)).fit(cov_type="HAC", cov_kwds={"maxlags": 6})
    outcome = statistics.diebold_mariano(loss, rival)
    assert (outcome.statistic, outcome.p_value) == pytest.approx((reference.tvalues[0], reference.pvalues[0]))
    assert statistics.diebold_mariano(loss, loss) is None


def test_the_shortfall_test_keeps_its_size_and_has_power():
    rng, var = np.random.default_rng(3), np.full(1000, np.log(20))  # an exponential's ES is its VaR plus one
    samples = rng.exponential(size=(200, 1000))
    right, low = (
        np.mean([statistics.shortfall_test(q, var, var + depth).p_value < 0.05 for q in samples]) for depth in (1, 0.6)
    )
    assert 0.02 <= right <= 0.08
    assert low > 0.9


def test_the_true_quantile_has_the_least_loss():
    q = np.arange(1001.0)
    assert np.argmin([statistics.quantile_loss(q, np.full(1001, var), 0.95).mean() for var in q]) == 950


def test_basel_zones_are_the_committees():
    colours = [statistics.basel_colour(count, 250, 0.99) for count in range(12)]
    assert colours == ["green"] * 5 + ["yellow"] * 5 + ["red"] * 2
    assert statistics.basel_colour(0, 3, 0.99) == "green"


@pytest.mark.filterwarnings("error")
@given(st.lists(st.tuples(st.floats(-1, 3, width=16), st.sampled_from([0, 1, 2, 1e200, np.inf])), min_size=1))
def test_any_record_gives_a_probability_or_nothing(days):
    q, var = np.array(days * 3).T
    outcomes = [
        statistics.kupiec(q > var, 0.95),
        statistics.christoffersen(q > var, 0.95),
        statistics.dynamic_quantile(q > var, var, 0.95),
        statistics.shortfall_test(q, var, 1.5 * var),
        statistics.diebold_mariano(statistics.quantile_loss(q, var, 0.95), np.abs(q)),
    ]
    assert all(outcome is None or 0 <= outcome.p_value <= 1 for outcome in outcomes)

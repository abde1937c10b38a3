import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from acaf_core.model import States

alphas = st.floats(1.3, 40)
levels = st.floats(0.05, 0.9999)


def state(alpha1, alpha2=np.nan):
    return States(-0.1, np.array(0.2), np.array(alpha1, dtype=float), np.array(alpha2, dtype=float))


def tail_mean(one, level, function):
    """The mean of function(Q) beyond a quantile, by quadrature over the logarithm of the excess."""

    def integrand(log_excess):
        q = one.mu + np.exp(log_excess)
        return function(q) * np.exp(one.log_density(q) + log_excess)

    edges = np.log(one.quantile(level) - one.mu) + np.array([0, 0.5, 5, 150])
    return sum(integrate.quad(integrand, *edges[i : i + 2])[0] for i in range(3)) / (1 - level)


@given(st.floats(0.1, 1e6), st.floats(0.1, 1e6) | st.just(np.nan), st.floats(1e-6, 1 - 1e-6))
def test_the_quantile_inverts_the_cdf(alpha1, alpha2, level):
    one = States(0.0, np.array(0.2), np.array(alpha1), np.array(alpha2))
    assert one.cdf(one.quantile(level)) == pytest.approx(level, rel=1e-7)


@given(alphas, alphas | st.just(np.nan), levels)
def test_expected_shortfall_matches_quadrature(alpha1, alpha2, level):
    one = state(alpha1, alpha2)
    assert one.expected_shortfall(level) == pytest.approx(tail_mean(one, level, lambda q: q), rel=1e-5)


@given(alphas, alphas, levels)
def test_the_tail_share_is_the_mean_attribution_beyond_the_quantile(alpha1, alpha2, level):
    one = state(alpha1, alpha2)
    assert one.tail_share(level) == pytest.approx(tail_mean(one, level, one.attribution), abs=1e-6)


def test_one_source_is_the_frechet_distribution():
    one, frechet, q = state(3), stats.invweibull(3, loc=-0.1, scale=0.2), np.array([0.05, 0.2, 3])
    assert one.cdf(q) == pytest.approx(frechet.cdf(q))
    assert one.log_density(q) == pytest.approx(frechet.logpdf(q))
    assert one.quantile(0.99) == pytest.approx(frechet.ppf(0.99))
    assert np.isnan(one.tail_share()) and np.isnan(one.attribution(0.2))


def test_the_tail_share_counts_which_source_wins():
    first, second = np.random.default_rng(0).gumbel(size=(2, 400_000)) / [[4], [3]]
    beyond = -0.1 + 0.2 * np.exp(np.maximum(first, second)) > state(4, 3).quantile(0.95)
    assert state(4, 3).tail_share(0.95) == pytest.approx(np.mean(second[beyond] > first[beyond]), abs=0.01)


@pytest.mark.parametrize("one", [state(3), state(6, 2)])
def test_draws_follow_the_cdf(one):
    assert stats.kstest(one.draw(np.random.default_rng(0), 20_000), one.cdf).pvalue > 0.01


def test_no_expected_shortfall_exists_at_an_index_of_one_or_less():
    shortfalls = state([1, 5, 0.5, 1.01], [5, 0.9, np.nan, 5]).expected_shortfall(0.99)
    assert np.isinf(shortfalls).tolist() == [True, True, True, False]


@pytest.mark.filterwarnings("error")
def test_nothing_lies_at_or_below_mu():
    one = state(3, 5)
    assert one.cdf([-5, -0.1]).tolist() == [0, 0]
    assert one.log_density([-5, -0.1]).tolist() == [-np.inf, -np.inf]
    assert np.isnan(one.attribution(-5))

import numpy as np
import pytest

from acaf_core.model import NAMES, Dynamics, fit, parameter_table, path_bands, simulate
from tests.model import oracle

STATES = ["sigma", "alpha1", "alpha2"]


def slopes(function, theta, sizes):
    return np.array([(function(theta + step) - function(theta - step)) / (2 * step.sum()) for step in np.diag(sizes)])


@pytest.fixture(scope="module")
def textbook(fitted, q):
    """The estimate, and its score and sandwich covariances by finite differences in the paper's own parameters."""
    theta, sizes = np.array(list(fitted.params.values())), np.array(list(fitted.std_errors.values()))

    def loglik(theta):
        return Dynamics.stationary(theta, q).states(q)[:-1].log_density(q).sum()

    def daily(theta):
        return np.array(oracle.daily_logliks(dict(zip(NAMES, theta.tolist(), strict=True)), q.tolist()))

    scores = slopes(daily, theta, 1e-5 * sizes)
    bread = np.linalg.inv(slopes(lambda at: slopes(loglik, at, 1e-4 * sizes), theta, 1e-4 * sizes))
    return theta, np.linalg.inv(scores @ scores.T), bread @ scores @ scores.T @ bread


def test_standard_errors_are_those_of_the_papers_theorem(fitted, textbook):
    assert list(fitted.std_errors.values()) == pytest.approx(np.diag(textbook[1]) ** 0.5, rel=1e-4)


def test_sandwich_errors(fitted, textbook):
    assert list(fitted.sandwich_errors.values()) == pytest.approx(np.diag(textbook[2]) ** 0.5, rel=0.02)


def test_bands_carry_the_sandwich_to_the_paths(fitted, q, textbook):
    theta, _, covariance = textbook

    def last_logs(theta):
        states = Dynamics.stationary(theta, q).states(q)[-1]
        return np.log([states.sigma, states.alpha1, states.alpha2])

    jacobian, tomorrow = slopes(last_logs, theta, np.full(13, 1e-6)), path_bands(fitted).iloc[-1]
    widths = [np.log(tomorrow[f"{name}_high"] / tomorrow[f"{name}_low"]) for name in STATES]
    assert widths == pytest.approx(2 * 1.96 * np.diag(jacobian.T @ covariance @ jacobian) ** 0.5, rel=0.02)


def test_the_chance_of_dominance_sides_with_the_paths_and_is_unsure_at_a_crossing():
    result = fit(simulate("ge", 3000)["q"])
    paths, chance = result.paths, path_bands(result)["p_exopathic"].to_numpy()[:-1]
    assert np.array_equal(chance > 0.5, paths["dominant"] == "exopathic")
    assert chance.min() < 0.01 and chance.max() > 0.95
    assert chance[np.argmin(np.abs(paths["alpha1"] - paths["alpha2"]))] == pytest.approx(0.5, abs=0.05)


@pytest.mark.filterwarnings("error")
def test_added_days_leave_earlier_bands_bit_identical(fitted, q):
    before, after = path_bands(fitted, q), path_bands(fitted, np.r_[q, 0.1, -1e9, 1e200, 0.1])
    assert len(before) == len(q) + 1
    assert after[: len(before)].equals(before)
    assert np.isfinite(after).all(axis=None)


def test_bands_exist_with_parameters_at_bounds():
    result = fit(np.random.default_rng(0).normal(size=1500))
    assert parameter_table(result)["at_bound"].any()
    bands = path_bands(result)[:-1]
    for name in STATES:
        assert result.paths[name].between(bands[f"{name}_low"], bands[f"{name}_high"], inclusive="neither").all()


def test_one_source_has_no_second_band(q):
    bands = path_bands(fit(q, "acf"))
    assert bands.columns[bands.isna().all()].tolist() == ["alpha2_low", "alpha2_high", "p_exopathic"]

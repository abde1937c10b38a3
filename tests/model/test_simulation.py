import numpy as np
import pytest
from scipy import stats

from acaf_core import InputError, paths_at, simulate
from acaf_core.model import PRESETS, States
from tests.model import oracle

STATES = ["sigma", "alpha1", "alpha2"]
SP500 = PRESETS["sp500"].params


@pytest.mark.parametrize("preset", PRESETS)
def test_each_day_is_drawn_from_its_true_state(preset):
    truth, params = simulate(preset, 5000), PRESETS[preset].params
    pit = States(params["mu"], *truth[STATES].to_numpy().T).cdf(truth["q"])
    assert stats.kstest(pit, "uniform").pvalue > 0.01
    np.testing.assert_allclose(truth[STATES][500:], oracle.paths(params, truth["q"])[500:-1], rtol=1e-9)
    assert 0.003 < truth["q"].median() < 0.1  # the regime of the data that the set was fitted to


def test_a_seed_fixes_the_series_whatever_its_length():
    assert simulate("ge", 50, seed=3).equals(simulate("ge", 500, seed=3)[:50])
    assert not simulate("ge", 50, seed=3).equals(simulate("ge", 50, seed=4))


def test_a_fit_gives_series_like_its_own(fitted, q):
    assert simulate(fitted, 4000)["q"].median() == pytest.approx(q.median(), rel=0.15)


def test_paths_at_given_parameters(q, one_source_params):
    np.testing.assert_allclose(paths_at("sp500", q)[STATES], oracle.paths(SP500, q)[:-1])
    np.testing.assert_allclose(paths_at(one_source_params, q)[STATES[:2]], oracle.paths(one_source_params, q)[:-1])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"gamma1": 1}, "gamma1 is 1, but a persistence"),
        ({"beta2": -0.098}, "beta2 is -0.098, but it cannot be negative"),
        ({"mu": "much"}, "mu is 'much'"),
        ({"mu": np.inf}, "not a finite number"),
        ({"delta3": None}, "No value was given for delta3"),
        ({"omega": 1}, "no parameter called 'omega'"),
        ({"delta0": -3}, "explode"),
        ({"beta2": 2}, "collapse"),
    ],
)
def test_bad_parameters_are_named(change, cause):
    with pytest.raises(InputError, match=cause):
        simulate({**SP500, **change}, 500)


@pytest.mark.parametrize("arguments", [("dax", 10), (3, 10), ("ge", 0), ("ge", 2.5), ("ge", 10**7), ("ge", 10, -1)])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError):
        simulate(*arguments)

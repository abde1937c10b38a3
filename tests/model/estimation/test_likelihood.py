import json
import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acaf_core.model import MODELS, simulate
from acaf_core.model.estimation import vector_math
from acaf_core.model.estimation.coordinates import swing_block as block
from acaf_core.model.estimation.estimation import surface_for
from tests.model import oracle

states = st.builds(block, st.floats(-0.5, 0.5), st.floats(0, 0.99), st.floats(0.001, 0.15), st.floats(0.01, 3))


@st.composite
def points(draw):
    """A surface, of a length on either side of the kernel's chunks, and a point on it."""
    q = simulate(draw(st.sampled_from(["sp500", "ge", "btc"])), draw(st.integers(100, 420)), draw(st.integers(0, 99)))
    q, model = q["q"].to_numpy(), draw(st.sampled_from(list(MODELS)))
    if draw(st.booleans()):
        surface = surface_for(q, model, "mle")
        return surface, surface.inside([*draw(states), *draw(states), *draw(states), draw(st.floats(0, 2))])
    surface = surface_for(np.minimum(q, np.quantile(q, draw(st.sampled_from([0.85, 1])))), model, "steady")
    offsets = draw(st.lists(st.floats(-0.5, 0.5), min_size=13, max_size=13))
    return surface, surface.inside(surface.terms.centre + offsets)


def daily_logliks(surface, x):
    params = surface.to_dynamics(x).params
    return np.array(oracle.daily_logliks(params, surface.q.tolist(), surface.estimator.by_role, surface.high))


def differences(function, x, free):
    return np.array([(function(x + step) - function(x - step)) / 2e-6 for step in 1e-6 * np.eye(len(x))[free]])


@given(points())
def test_the_kernel_gives_the_papers_likelihood(point):
    surface, x = point
    assert surface.evaluate(x)[0] == pytest.approx(daily_logliks(surface, x).sum(), rel=1e-9)


@given(points())
def test_the_gradient_is_exact(point):
    surface, x = point
    numeric = differences(lambda x: surface.evaluate(x)[0], x, surface.free)
    assert surface.evaluate(x)[1][surface.free] == pytest.approx(numeric, abs=1e-5 * np.abs(numeric).max())


@given(points())
def test_the_information_is_the_outer_product_of_daily_scores(point):
    surface, x = point
    scores = differences(lambda x: daily_logliks(surface, x), x, surface.free)
    information = surface.evaluate(x, with_information=True)[2][np.ix_(surface.free, surface.free)]
    assert information == pytest.approx(scores @ scores.T, abs=1e-4 * np.abs(information).max())


@given(points())
def test_the_papers_parameters_map_back_to_the_same_point(point):
    surface, x = point
    assert surface.to_working(surface.to_dynamics(x)) == pytest.approx(x, abs=1e-7)


def test_a_far_outlier_costs_what_it_should():
    q = np.append(simulate("sp500", 300)["q"], 1e25)
    surface = surface_for(q, "acaf", "mle")
    x = surface.inside([*block(-0.4, 0.8, 0.1, 0.5), *block(0.3, 0.8, 0.1, 0.5), *block(0.5, 0.9, 0.1, 0.5), 3])
    expected = surface.to_dynamics(x).states(q)[:-1].log_density(q)
    assert expected[-1] < -800  # its density underflows
    assert surface.evaluate(x)[0] == pytest.approx(expected.sum())


def test_vector_exp_and_log_are_accurate():
    exp = numba.njit(lambda values: np.array([vector_math.exp(value) for value in values]))
    log = numba.njit(lambda values: np.array([vector_math.log(value) for value in values]))
    powers = np.linspace(-150, 150, 20_001)
    np.testing.assert_allclose(exp(powers), np.exp(powers), rtol=2e-14)
    values = np.r_[np.geomspace(1e-300, 1e300, 20_001), np.linspace(0.5, 2, 20_001)]
    np.testing.assert_allclose(log(values), np.log(values), rtol=1e-15, atol=1e-18)


@pytest.mark.slow
def test_a_cpu_without_wide_vectors_or_a_cache_folder_gives_the_same_likelihood():
    script = """
import json, numpy as np
from acaf_core.model.estimation.likelihood import evaluate
from acaf_core.model.estimation.estimation import surface_for
value, gradient, _ = surface_for(np.cos(np.arange(500.0)) ** 2, "acaf", "mle").evaluate(np.linspace(0.2, 0.9, 13))
print(json.dumps([evaluate.stats.cache_path, value, *gradient]))
"""
    # numba can then find no place for its cache, as in a read-only installation.
    environment = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_LOCATOR_CLASSES": "IPythonCacheLocator"}
    done = subprocess.run([sys.executable, "-c", script], env=os.environ | environment, capture_output=True, check=True)
    cache, *figures = json.loads(done.stdout)
    surface = surface_for(np.cos(np.arange(500.0)) ** 2, "acaf", "mle")
    value, gradient, _ = surface.evaluate(np.linspace(0.2, 0.9, 13))
    assert cache is None
    assert figures == pytest.approx([value, *gradient], abs=1e-11 * abs(value))

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from acaf_core.model import fit, simulate
from acaf_core.risk import panel_signals


@pytest.fixture(scope="session")
def q():
    return simulate("sp500", 1600, seed=4)["q"]


@pytest.fixture(scope="session")
def pinned(q):
    """A fit of the first 1,200 days, so that 400 run through it."""
    return fit(q[:1200])


@pytest.fixture(scope="session")
def losses():
    """Twenty names whose volatilities wander, together and apart. One lists late, one delists, and a few skip days."""
    rng, shape = np.random.default_rng(7), (1600, 20)
    wander = lfilter([1], [1, -0.98], rng.normal(0, 0.07, shape) + rng.normal(0, 0.06, (1600, 1)), axis=0)
    moves = 0.01 * np.exp(wander) * (rng.standard_t(5, shape) + 0.5 * rng.standard_t(5, (1600, 1)))
    moves[:300, -1] = moves[900:, -2] = moves[rng.random(shape) < 0.01] = np.nan
    names = [f"N{number}" for number in range(18)] + ["GONE", "NEW"]
    return pd.DataFrame(moves, pd.bdate_range("2015-01-05", periods=1600, name="date"), names)


@pytest.fixture(scope="session")
def signals(losses):
    return panel_signals(losses, losses.abs())

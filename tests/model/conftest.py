import pandas as pd
import pytest

from acaf_core.model import fit, simulate


@pytest.fixture(scope="session")
def truth():
    return simulate("sp500", 4000, seed=1)


@pytest.fixture(scope="session")
def q(truth):
    return truth["q"]


@pytest.fixture(scope="session")
def fitted(q):
    return fit(q)


@pytest.fixture(scope="session")
def one_source_params():
    beta = {"beta0": -0.25, "beta1": 0.8, "beta2": 0.2, "beta3": 6}
    return {**beta, "gamma0": 0.06, "gamma1": 0.85, "gamma2": 0.27, "gamma3": 6, "mu": -0.08}


@pytest.fixture(scope="session")
def real_maxima(real_data):
    return lambda name: pd.read_csv(real_data / "maxima" / f"{name}.csv", index_col="date", parse_dates=True)["q"]

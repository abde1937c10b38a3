import pytest

from acaf_core.model import fit, simulate


@pytest.fixture(scope="session")
def q():
    return simulate("sp500", 1600, seed=4)["q"]


@pytest.fixture(scope="session")
def pinned(q):
    """A fit of the first 1,200 days, so that 400 run through it."""
    return fit(q[:1200])

"""Paying for compilation before anyone is waiting."""

from acaf_core.model.checks.bands import path_bands
from acaf_core.model.estimation.estimators import STEADY
from acaf_core.model.fits.fitting import fit
from acaf_core.model.fits.result import dynamics_of
from acaf_core.model.simulation import simulate


def warm_up() -> None:
    """Compile every kernel, or load it from the disk cache."""
    q = simulate("sp500", 200)["q"]
    fitted = fit(q, estimator=STEADY.name)
    path_bands(fitted)
    states = dynamics_of(fitted).states(q)
    for measure in (states.quantile, states.expected_shortfall, states.tail_share):
        measure(0.99)

"""The paper's check that σ tracks volatility: the mean of each series' GARCH(1,1) volatility."""

import warnings

import numpy as np
import pandas as pd

from acaf_core.errors import InputError
from acaf_core.progress import Progress, silent

_FEWEST_RETURNS = 100


def mean_garch_volatility(returns: pd.DataFrame, progress: Progress = silent) -> pd.Series:
    """Each day's mean over the columns, in the units of the returns. Losses serve as well as returns.

    A column with under 100 returns, or with no variation, is left out.
    """
    total, count = np.zeros(len(returns)), np.zeros(len(returns))
    for done, (name, column) in enumerate(returns.items()):
        progress(done / returns.shape[1], f"Fitting GARCH to {name}")
        values = column.to_numpy(dtype=float, na_value=np.nan)
        known = np.isfinite(values)
        if known.sum() >= _FEWEST_RETURNS and np.ptp(values[known]) > 0:
            volatility = _garch_volatility(values[known])
            if np.isfinite(volatility).all():
                total[known] += volatility
                count[known] += 1
    if not count.any():
        raise InputError(f"No series has the {_FEWEST_RETURNS} varying returns that GARCH needs. Use a longer history.")
    covered = count > 0
    return pd.Series(total[covered] / count[covered], index=returns.index[covered], name="volatility")


def volatility_correlation(sigma: pd.Series, volatility: pd.Series) -> float | None:
    """Over the days both have. None when there are too few, or when either is constant."""
    both = pd.concat([sigma, volatility], axis=1, join="inner").dropna().to_numpy()
    if len(both) < 3 or (np.ptp(both, axis=0) <= 1e-12 * np.abs(both).max(axis=0)).any():
        return None
    return float(np.corrcoef(both.T)[0, 1])


def _garch_volatility(returns: np.ndarray) -> np.ndarray:
    from arch import arch_model  # takes over a second to import

    unit = returns.std()  # arch's optimiser expects a variance near one
    with warnings.catch_warnings():  # its fit changes the process's warning filters
        result = arch_model(returns / unit, rescale=False).fit(disp="off", show_warning=False)
    return unit * np.asarray(result.conditional_volatility)

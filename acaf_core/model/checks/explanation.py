"""The parameters as a reader needs them: intervals, meanings, half-lives and what a loss does to the next day."""

import math

import numpy as np
import pandas as pd

from acaf_core.model.checks.bands import Z_95
from acaf_core.model.family.variants import MODELS, NAMES, STATES, SYMBOLS
from acaf_core.model.fits.result import Fit, curvature_of, dynamics_of, series_of

_ROLES = (
    "Sets the long-run level of {}",
    "How much of today's value {} keeps tomorrow",
    "How strongly {} reacts to a loss",
    "How soon the reaction of {} levels off as losses grow",
)


def parameter_table(fit: Fit) -> pd.DataFrame:
    """A row for each estimated parameter, indexed by name.

    Columns: symbol, estimate, std_error, sandwich_error, low and high (the 95% interval), at_bound, half_life (in days,
    for a persistence) and meaning. A figure that does not exist is NaN.
    """
    variant, params, curvature = MODELS[fit.model], fit.params, curvature_of(fit)
    stuck = dict(zip(NAMES, curvature.surface.at_bound(curvature.x).tolist(), strict=True))
    rows = {}
    for name in variant.estimated:
        errors = [math.nan if error is None else error for error in (fit.std_errors[name], fit.sandwich_errors[name])]
        low, high = interval(name, params[name], float(np.fmax.reduce(errors)))
        rows[name] = {
            "symbol": SYMBOLS[name],
            "estimate": params[name],
            "std_error": errors[0],
            "sandwich_error": errors[1],
            "low": low,
            "high": high,
            "at_bound": stuck[name],
            "half_life": _half_life(params[name]) if name.endswith("1") else math.nan,
            "meaning": _meaning(name, fit.model, curvature.surface.low > -math.inf),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")


def interval(name: str, estimate: float, error: float) -> tuple[float, float]:
    """The estimate ± 1.96 errors, cut to the values that the parameter can take."""
    least, most = 0 if name[-1] in "123" else -math.inf, 1 if name.endswith("1") else math.inf
    low, high = np.clip([estimate - Z_95 * error, estimate + Z_95 * error], least, most).tolist()
    return low, high


def news_impact(fit: Fit, points: int = 200) -> pd.DataFrame:
    """Tomorrow's sigma, alpha1 and alpha2 against today's q, from the long-run state, over the range of the data."""
    dynamics, q = dynamics_of(fit), series_of(fit).to_numpy()
    # Half the points follow the data, where the curves bend; the others reach the largest value evenly.
    grid = np.union1d(np.quantile(q, np.linspace(0, 1, points // 2)), np.linspace(q.min(), q.max(), points // 2))
    following = dynamics.step(dynamics.states([]), grid)
    return pd.DataFrame({"q": grid, **{name: getattr(following, name) for name in STATES}})


def _half_life(persistence: float) -> float:
    return math.log(0.5) / math.log(persistence) if persistence > 0 else 0.0


def _meaning(name: str, model: str, censored: bool) -> str:
    if name == "mu":
        return f"The floor below which the day's maximum cannot fall{', rallies apart' if censored else ''}"
    variant = MODELS[model]
    state, role = divmod(NAMES.index(name), 4)
    title = variant.state_titles[state]
    return _ROLES[role].format(title) if variant.moving[state] else f"The logarithm of {title}, which is constant"

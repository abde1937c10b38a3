"""Series drawn from the model, and paths at parameters that were not fitted here."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from acaf_core.errors import InputError
from acaf_core.model.family.dynamics import Dynamics
from acaf_core.model.family.series import as_series
from acaf_core.model.family.variants import MODELS, NAMES, require_choice
from acaf_core.model.fits.result import ByName, Fit, dynamics_of, path_table

MOST_DAYS = 1_000_000
_BURN_IN = 2000


@dataclass(frozen=True)
class Preset:
    """One of the paper's fits."""

    title: str
    days: int  # the length of the series it was fitted to
    params: Mapping[str, float]


def _preset(title: str, days: int, *blocks: tuple[float, ...]) -> Preset:
    return Preset(title, days, ByName(dict(zip(NAMES, np.concatenate(blocks).tolist(), strict=True))))


# fmt: off
PRESETS = MappingProxyType({
    "sp500": _preset("S&P 500 stocks, daily", 3934,
        (-0.244, 0.787, 0.066, 8.111), (0.230, 0.755, 0.417, 7.114), (-0.035, 0.907, 0.425, 4.861), (-0.227,)),
    "ge": _preset("General Electric, 5-minute", 1356,
        (-0.240, 0.939, 0.063, 83.30), (0.378, 0.303, 0.829, 81.88), (-0.160, 0.842, 0.670, 41.49), (-0.007,)),
    "btc": _preset("Bitcoin, 5-minute", 1609,
        (-0.470, 0.829, 0.035, 63.50), (0.598, 0.416, 2.004, 68.573), (0.100, 0.920, 0.118, 35.195), (-0.054,)),
})
# fmt: on

ParameterSet = str | Fit | Mapping[str, Any]  # a preset's name, a fit, or parameters by name


def simulate(source: ParameterSet, days: int, seed: int = 0) -> pd.DataFrame:
    """Draw a series from "sp500", "ge" or "btc", from a fit, or from parameters by name.

    Returns q with its true sigma, alpha1, alpha2 and dominant, on made-up weekdays from 3 January 2000. A longer
    series from the same seed begins with the shorter one.
    """
    theta = checked_parameters(source)
    require_count("The number of days", days, 1, MOST_DAYS)
    dynamics = dynamics_of(source) if isinstance(source, Fit) else Dynamics(theta, _resting_state(theta))
    q = dynamics.generate(_BURN_IN + days, seeded(seed))
    if not (np.abs(q) < 1e60).all():
        raise InputError(
            "With these parameters the simulated values explode: a tail index falls close to zero or the scale grows "
            "without limit. Raise gamma0 and delta0, or lower beta0."
        )
    if np.ptp(q[-100:]) < 1e-5 * abs(q[-1]):
        raise InputError(
            "With these parameters the simulated values collapse onto a single number: small values shrink the scale, "
            "which makes smaller ones still. Lower beta2 or beta3, or try another seed."
        )
    dates = np.busday_offset(np.datetime64("2000-01-03"), np.arange(days)).astype("datetime64[s]")
    return path_table(dynamics, pd.Series(q)).iloc[_BURN_IN:].set_axis(pd.DatetimeIndex(dates, name="date"))


def paths_at(params: ParameterSet, q: Any) -> pd.DataFrame:
    """The paths of q at given parameters, without fitting. Each recursion starts at its stationary mean."""
    theta, series = checked_parameters(params), as_series(q)
    if series.empty:
        raise InputError("The series is empty. Pass at least one day's maximum.")
    return path_table(Dynamics.stationary(theta, series), series)


def checked_parameters(source: ParameterSet) -> tuple[float, ...]:
    """The parameters in the paper's order. Without any delta they describe the one-source model."""
    if isinstance(source, str):
        require_choice("parameter set", source, PRESETS)
        source = PRESETS[source].params
    elif isinstance(source, Fit):
        source = source.params
    elif not isinstance(source, Mapping | pd.Series):
        raise InputError(f"Give parameters by name, a fit, or one of the paper's sets: {', '.join(PRESETS)}.")
    given = dict(source)
    for name in given:
        require_choice("parameter", name, NAMES)
    names = MODELS["acaf" if any(name.startswith("delta") for name in given) else "acf"].names
    if missing := [name for name in names if given.get(name) in (None, "")]:
        raise InputError(f"No value was given for {', '.join(missing)}. Give each a number.")
    return tuple(_checked(name, given[name]) for name in names)


def _checked(name: str, given: Any) -> float:
    try:
        value = float(given)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{name} is {given!r}, which is not a finite number. Give it one, such as 0.5.")
    if name.endswith("1") and not 0 <= value < 1:
        raise InputError(f"{name} is {value:g}, but a persistence must be at least 0 and below 1. Try 0.9.")
    if name[-1] in "23" and value < 0:
        raise InputError(f"{name} is {value:g}, but it cannot be negative. Use 0 to keep that path constant.")
    return value


def _resting_state(theta: tuple[float, ...]) -> tuple[float, ...]:
    """The state after a long run of typical days: one whose typical q leads back to it.

    There can be several. The paper's Bitcoin set, for one, has a second in which σ has collapsed to nothing, and a
    series that starts there never leaves. The one with the most ordinary tail index is taken.
    """
    dynamics, above_mu = Dynamics(theta, ()), np.arange(-101, 101, 0.02)
    intercept, persistence = dynamics.blocks.T[:2, :, None]
    with np.errstate(over="ignore"):
        pushes = intercept + dynamics.driving_terms(dynamics.mu + np.exp(above_mu))
        states = np.clip(pushes / (1 - persistence), -100, 100)
    typical = states[0] + 1 / np.exp(states[1:].min(axis=0))  # log(q − μ) for a shock of one, a little above its mean
    rising = typical > above_mu
    stable = states[:, np.append(rising[:-1] & ~rising[1:], rising[-1])]
    return tuple(stable[:, np.argmin(np.abs(stable[1:].min(axis=0) - math.log(5)))].tolist())


def seeded(seed: int) -> np.random.Generator:
    require_count("The seed", seed, 0, 2**63 - 1)
    return np.random.default_rng(seed)


def require_count(what: str, value: Any, least: int, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        span = f"from {least:,} to {most:,}" if most < 2**62 else f"of {least} or more"
        raise InputError(f"{what} must be a whole number {span}, not {value!r}.")


def true_parameters(source: ParameterSet) -> tuple[str, dict[str, float]]:
    """The simplest variant that holds these parameters, and the parameters as a fit of it would write them."""
    theta = checked_parameters(source)
    blocks = np.reshape(theta[:-1], (-1, 4))
    moving = tuple(bool(weight > 0 and rate > 0) for _, _, weight, rate in blocks)
    model = next((name for name, variant in MODELS.items() if variant.moving == moving), "acaf")
    for state in np.flatnonzero(np.logical_not(MODELS[model].moving)):
        intercept, persistence, weight, _ = blocks[state]
        blocks[state] = (intercept + (weight if state else -weight)) / (1 - persistence), 0, 0, 0
    return model, dict(zip(MODELS[model].names, [*blocks.ravel().tolist(), theta[-1]], strict=True))

"""One simulated series, fitted: does the estimate find the truth, and what does the wrong model see (section 4.2)?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from acaf_core.errors import InputError
from acaf_core.model.checks.bands import path_bands
from acaf_core.model.checks.explanation import parameter_table
from acaf_core.model.estimation.estimation import estimate
from acaf_core.model.family.series import FEWEST_DAYS
from acaf_core.model.family.variants import MODELS, STATES
from acaf_core.model.fits.fitting import fit
from acaf_core.model.fits.health import split_supported
from acaf_core.model.simulation import (
    MOST_DAYS,
    ParameterSet,
    checked_parameters,
    require_count,
    simulate,
    true_parameters,
)
from acaf_core.progress import Progress, portion, silent

_TAILS = ["alpha1", "alpha2"]
_LONG = 20_000  # days that pin down the AcF model nearest to an AcAF one


@dataclass(frozen=True, eq=False)
class Recovery:
    finding: str
    parameters: pd.DataFrame  # parameter, symbol, truth, estimate, low, high
    paths: pd.DataFrame  # by date: q, and for each state its estimate and true_…, …_low and …_high
    swapped: bool
    warnings: list[dict[str, str]]  # code, message, advice


@dataclass(frozen=True, eq=False)
class WrongModel:
    finding: str
    summary: pd.DataFrame  # data, path, lowest, median, highest, days_below_2
    acaf_data: pd.DataFrame  # by date: q, true_alpha1, true_alpha2, and AcF's estimate, alpha
    acf_data: pd.DataFrame  # by date: q, true_alpha, and AcAF's estimates, alpha1 and alpha2


def recovery_study(
    source: ParameterSet = "sp500",
    days: int = 4000,
    seed: int = 0,
    estimator: str = "mle",
    *,
    progress: Progress = silent,
) -> Recovery:
    """Simulate, then fit the model that made the data."""
    require_count("The number of days", days, FEWEST_DAYS, MOST_DAYS)
    truth = simulate(source, days, seed)
    model, params = true_parameters(source)
    fitted = fit(truth["q"], model, estimator, progress=progress)
    table, paths = parameter_table(fitted), fitted.paths
    table["truth"] = pd.Series(params)
    covered = int(table["truth"].between(table["low"], table["high"]).sum())
    finding = f"{covered} of the {len(table)} true parameters lie within their 95% intervals."
    swapped = is_swapped(paths, truth)
    if swapped:
        finding += " The two risks came out under each other's names."
    else:
        error = np.expm1(np.nanmedian(np.abs(np.log(paths[_TAILS] / truth[_TAILS]))))
        finding += f" On a typical day an estimated tail index is off by {error:.0%}."
        if error > 0.25:
            finding += " The level of α trades off against μ and σ, so it is less sure than its rises and falls."
    bands = path_bands(fitted).iloc[:-1].set_axis(paths.index)
    return Recovery(
        finding,
        table[["symbol", "truth", "estimate", "low", "high"]].reset_index(),
        pd.concat([paths[["q", *STATES]], truth[list(STATES)].add_prefix("true_"), bands], axis=1),
        swapped,
        [vars(warning).copy() for warning in fitted.warnings],
    )


def is_swapped(paths: pd.DataFrame, truth: pd.DataFrame) -> bool:
    """Whether the estimated tail indices lie nearer the true ones with their names exchanged."""
    got, true = np.log(paths[_TAILS].to_numpy()), np.log(truth[_TAILS].to_numpy())
    return bool(np.mean((got[:, ::-1] - true) ** 2) < np.mean((got - true) ** 2))


def wrong_model_study(
    source: ParameterSet = "sp500", days: int = 1000, seed: int = 0, *, progress: Progress = silent
) -> WrongModel:
    """AcF fitted to AcAF data, and the reverse.

    The paper does not print the parameters of its AcF data. These are AcF's fit to a long series from `source`.
    """
    require_count("The number of days", days, FEWEST_DAYS, MOST_DAYS)
    if len(checked_parameters(source)) < len(MODELS["acaf"].names):
        raise InputError("This study needs parameters with two risks. Choose an AcAF fit or one of the paper's sets.")
    two = simulate(source, days, seed)
    acf = fit(two["q"], "acf", progress=portion(progress, 0, 0.2))
    one = simulate(estimate(simulate(source, _LONG)["q"], "acf").dynamics.params, days, seed)
    acaf = fit(one["q"], progress=portion(progress, 0.6, 1))
    acaf_data = two[["q"]].join(two[_TAILS].add_prefix("true_")).assign(alpha=acf.paths["alpha1"])
    acf_data = one[["q"]].assign(true_alpha=one["alpha1"]).join(acaf.paths[_TAILS])
    lower = np.mean(acaf_data["alpha"] < two[_TAILS].min(axis=1))
    ratio = np.median(acf_data[_TAILS].min(axis=1) / acf_data["true_alpha"])
    finding = (
        f"On two-source data, AcF's tail index is below both true ones on {lower:.0%} of days. On one-source data, "
        f"AcAF's lower index is typically {ratio:.2f} times the true one, and the fit "
        f"{'wrongly finds two risks' if split_supported(acaf) else 'rightly warns that there is only one risk'}."
    )
    summary = [
        (data, path, values.min(), values.median(), values.max(), int((values < 2).sum()))
        for data, frame in (("AcAF", acaf_data), ("AcF", acf_data))
        for path, values in frame.drop(columns="q").items()
    ]
    columns = ["data", "path", "lowest", "median", "highest", "days_below_2"]
    return WrongModel(finding, pd.DataFrame(summary, columns=columns), acaf_data, acf_data)

"""Many simulated series, fitted: the paper's Table 1, and how often the intervals and the names are right."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from acaf_core.errors import InputError
from acaf_core.model.checks.bands import path_bands
from acaf_core.model.checks.explanation import interval, parameter_table
from acaf_core.model.estimation.estimators import ESTIMATORS, MLE, STEADY
from acaf_core.model.estimation.labels import LABEL_RULES
from acaf_core.model.family.distribution import States
from acaf_core.model.family.series import FEWEST_DAYS
from acaf_core.model.family.variants import STATES
from acaf_core.model.fits.fitting import fit, relabel
from acaf_core.model.fits.result import Fit, dynamics_of
from acaf_core.model.simulation import (
    MOST_DAYS,
    PRESETS,
    ParameterSet,
    require_count,
    seeded,
    simulate,
    true_parameters,
)
from acaf_core.model.studies.recovery import is_swapped
from acaf_core.progress import Progress, portion, silent

MOST_RUNS = 10_000
_CAPPED = (0, 0.02, 0.05, 0.1)
PAPER_SIZES = (1000, 2000, 5000, 10_000)
_TABLE_1 = {  # the mean and the standard deviation at each of PAPER_SIZES
    "beta0": ((-0.227, 0.090), (-0.236, 0.063), (-0.234, 0.042), (-0.235, 0.032)),
    "beta1": ((0.767, 0.065), (0.781, 0.043), (0.782, 0.022), (0.784, 0.015)),
    "beta2": ((0.083, 0.052), (0.072, 0.029), (0.065, 0.015), (0.064, 0.010)),
    "beta3": ((7.348, 3.555), (8.097, 2.845), (8.216, 1.968), (8.107, 1.586)),
    "gamma0": ((0.269, 0.167), (0.248, 0.154), (0.234, 0.119), (0.213, 0.091)),
    "gamma1": ((0.738, 0.140), (0.749, 0.106), (0.759, 0.070), (0.766, 0.060)),
    "gamma2": ((0.440, 0.208), (0.438, 0.157), (0.427, 0.088), (0.428, 0.075)),
    "gamma3": ((7.507, 2.805), (7.589, 2.706), (7.385, 1.939), (7.083, 1.737)),
    "delta0": ((-0.011, 0.058), (-0.009, 0.053), (-0.010, 0.052), (-0.017, 0.047)),
    "delta1": ((0.886, 0.060), (0.890, 0.052), (0.896, 0.036), (0.897, 0.032)),
    "delta2": ((0.475, 0.183), (0.446, 0.133), (0.436, 0.083), (0.435, 0.068)),
    "delta3": ((5.759, 2.287), (5.498, 1.776), (5.330, 1.346), (5.134, 1.061)),
    "mu": ((-0.267, 0.098), (-0.249, 0.083), (-0.252, 0.056), (-0.247, 0.039)),
}


@dataclass(frozen=True, eq=False)
class MonteCarlo:
    finding: str
    # days, parameter, truth, mean, sd, median, robust_sd (IQR / 1.349), paper_mean, paper_sd, and the share of runs
    # whose 95% interval holds the truth: coverage (the interval shown), coverage_scores, coverage_sandwich.
    table: pd.DataFrame
    summary: pd.DataFrame  # days, runs, swapped, at_bound, coverage, and the bands' coverage: sigma, alpha1, alpha2
    estimates: pd.DataFrame  # days, run, parameter, estimate


@dataclass(frozen=True, eq=False)
class Tally:
    finding: str
    table: pd.DataFrame


def monte_carlo_study(
    source: ParameterSet = "sp500",
    sizes: Sequence[int] = PAPER_SIZES,
    runs: int = 100,
    seed: int = 0,
    estimator: str = "mle",
    *,
    progress: Progress = silent,
) -> MonteCarlo:
    """The fits are the default ones and know nothing of the truth: a swap of names, or no interval, is a miss."""
    model, params = true_parameters(source)
    if not len(sizes):
        raise InputError("Give at least one length of series, such as 1000.")
    for days in sizes:
        require_count("The number of days", days, FEWEST_DAYS, MOST_DAYS)
    sizes = sorted(set(sizes))
    shares = np.cumsum([0, *sizes]) / sum(sizes)
    rows, outcomes = [], []
    for days, begin, end in zip(sizes, shares, shares[1:], strict=False):
        for run, truth in enumerate(_samples(source, days, runs, seed, portion(progress, begin, end))):
            fitted = fit(truth["q"], model, estimator)
            rows += [{"days": days, "run": run, **row} for row in _parameter_outcomes(fitted, params)]
            outcomes.append({"days": days, **_path_outcomes(fitted, truth)})
    estimates = pd.DataFrame(rows)
    table = _tabulate(estimates, with_paper=isinstance(source, str) and source == "sp500")
    summary = pd.DataFrame(outcomes).groupby("days").mean()
    summary.insert(0, "runs", runs)
    summary.insert(3, "coverage", table.groupby("days")["coverage"].mean())
    longest = summary.iloc[-1]
    finding = (
        f"With {sizes[-1]:,} days, the 95% intervals hold the true parameter {longest['coverage']:.0%} of the time, "
        f"and the two risks are under each other's names in {longest['swapped']:.0%} of {runs} fits."
    )
    return MonteCarlo(finding, table, summary.reset_index(), estimates[["days", "run", "parameter", "estimate"]])


def label_study(runs: int = 100, seed: int = 0, *, progress: Progress = silent) -> Tally:
    """How often each rule swaps the names, on each of the paper's sets at its own length, and how often fits warn."""
    rows = []
    for name, truth in _preset_samples(None, runs, seed, progress):
        fitted = fit(truth["q"])
        swaps = {rule: is_swapped(relabel(fitted, rule).paths, truth) for rule in LABEL_RULES}
        warned = {code: _warns(fitted, code) for code in ("labels_uncertain", "one_source")}
        unwarned = swaps["auto"] and not any(warned.values())
        rows.append({"preset": name, "runs": 1, **swaps, "auto_unwarned": unwarned, **warned})
    table = pd.DataFrame(rows).groupby("preset", sort=False).sum()
    rates = table.sum() / len(rows)
    finding = (
        f"The default rule swaps the names in {rates['auto']:.1%} of fits, the paper's variance rule in "
        f"{rates['variance']:.1%} and the persistence rule in {rates['persistence']:.1%}."
    )
    return Tally(finding, table.reset_index())


def estimator_study(days: int = 1000, runs: int = 100, seed: int = 0, *, progress: Progress = silent) -> Tally:
    """Every estimator on the same series, from each of the paper's sets.

    The errors are medians over the runs, of the root mean square error of log α (names matched to the truth) and of
    the 99% quantile, as a share of the true one. `wrong_days` is the mean share of days with the wrong dominant risk.
    """
    require_count("The number of days", days, FEWEST_DAYS, MOST_DAYS)
    rows = [
        {"preset": name, "estimator": estimator, **_accuracy(fit(truth["q"], estimator=estimator), truth, name)}
        for name, truth in _preset_samples(days, runs, seed, progress)
        for estimator in ESTIMATORS
    ]
    how = {"alpha_error": "median", "quantile_error": "median"}
    how |= dict.fromkeys(("swapped", "at_bound", "wrong_days", "prior_conflict"), "mean")
    table = pd.DataFrame(rows).groupby(["preset", "estimator"], sort=False).agg(how)
    wrong = table["wrong_days"]
    shares = "; ".join(
        f"{wrong[name, STEADY.name]:.0%} against {wrong[name, MLE.name]:.0%} for “{preset.title}”"
        for name, preset in PRESETS.items()
    )
    finding = f"The share of days that the steady estimator names wrongly, against maximum likelihood's: {shares}."
    return Tally(finding, table.reset_index())


def price_limit_study(
    source: ParameterSet = "sp500", days: int = 4000, runs: int = 50, seed: int = 0, *, progress: Progress = silent
) -> Tally:
    """Each estimator on the same series with none, 2%, 5% and 10% of its days held at a price limit.

    `alpha` is the median over the runs of the lower index's median, and `ratio` that of its ratio to the same fit's
    without a limit. `detected` is the share of fits that warn of one.
    """
    require_count("The number of days", days, FEWEST_DAYS, MOST_DAYS)
    rows = []
    for truth in _samples(source, days, runs, seed, progress):
        capped = [truth["q"].clip(upper=truth["q"].quantile(1 - share)) for share in _CAPPED]
        for estimator in ESTIMATORS:
            fits = [fit(q, estimator=estimator) for q in capped]
            alphas = [one.paths[["alpha1", "alpha2"]].min(axis=1).median() for one in fits]
            for share, one, alpha in zip(_CAPPED, fits, alphas, strict=True):
                rows.append((estimator, share, alpha, alpha / alphas[0], _warns(one, "price_limit")))
    groups = pd.DataFrame(rows, columns=["estimator", "capped", "alpha", "ratio", "detected"]).groupby(
        ["estimator", "capped"], sort=False
    )
    table = groups.agg({"alpha": "median", "ratio": "median", "detected": "mean"})
    plain, steady = (table["ratio"][one.name, 0.05] for one in (MLE, STEADY))
    ratios = f"{plain:.3g} under maximum likelihood, and by {steady:.3g} under the steady estimator"
    return Tally(f"With 5% of days at a limit, the tail index is multiplied by {ratios}.", table.reset_index())


def _samples(source: ParameterSet, days: int, runs: int, seed: int, progress: Progress) -> Iterator[pd.DataFrame]:
    require_count("The number of runs", runs, 2, MOST_RUNS)
    for run, own_seed in enumerate(seeded(seed).integers(2**62, size=runs).tolist()):
        progress(run / runs, f"Fit {run + 1} of {runs}, {days:,} days")
        yield simulate(source, days, own_seed + days)


def _preset_samples(days: int | None, runs: int, seed: int, progress: Progress) -> Iterator[tuple[str, pd.DataFrame]]:
    for done, (name, preset) in enumerate(PRESETS.items()):
        part = portion(progress, done / len(PRESETS), (done + 1) / len(PRESETS))
        yield from ((name, truth) for truth in _samples(name, days or preset.days, runs, seed, part))


def _parameter_outcomes(fitted: Fit, params: dict[str, float]) -> Iterator[dict[str, object]]:
    for name, row in parameter_table(fitted).to_dict("index").items():
        intervals = {
            "coverage": (row["low"], row["high"]),
            "coverage_scores": interval(name, row["estimate"], row["std_error"]),
            "coverage_sandwich": interval(name, row["estimate"], row["sandwich_error"]),
        }
        held = {kind: low <= params[name] <= high for kind, (low, high) in intervals.items()}
        yield {"parameter": name, "truth": params[name], "estimate": row["estimate"], **held}


def _warns(fitted: Fit, code: str) -> bool:
    return any(warning.code == code for warning in fitted.warnings)


def _troubles(fitted: Fit, truth: pd.DataFrame) -> dict[str, bool]:
    return {"swapped": is_swapped(fitted.paths, truth), "at_bound": _warns(fitted, "at_bound")}


def _path_outcomes(fitted: Fit, truth: pd.DataFrame) -> dict[str, float]:
    bands = path_bands(fitted).iloc[:-1].set_axis(truth.index)
    known = [state for state in STATES if truth[state].notna().all()]
    held = {state: truth[state].between(bands[f"{state}_low"], bands[f"{state}_high"]).mean() for state in known}
    return {**_troubles(fitted, truth), **held}


def _accuracy(fitted: Fit, truth: pd.DataFrame, preset: str) -> dict[str, float]:
    got = dynamics_of(fitted).states(truth["q"])[:-1]
    true = States(PRESETS[preset].params["mu"], *truth[list(STATES)].to_numpy().T)
    troubles = _troubles(fitted, truth)
    alphas = (got.alpha2, got.alpha1) if troubles["swapped"] else (got.alpha1, got.alpha2)
    return {
        "alpha_error": np.sqrt(np.mean(np.log(np.divide(alphas, (true.alpha1, true.alpha2))) ** 2)),
        "quantile_error": np.sqrt(np.mean((got.quantile(0.99) / true.quantile(0.99) - 1) ** 2)),
        **troubles,
        "wrong_days": np.mean((got.alpha2 < got.alpha1) != (true.alpha2 < true.alpha1)),
        "prior_conflict": _warns(fitted, "prior_conflict"),
    }


def _tabulate(estimates: pd.DataFrame, with_paper: bool) -> pd.DataFrame:
    groups = estimates.groupby(["days", "parameter"], sort=False)
    values = groups["estimate"]
    table = values.agg(mean="mean", sd="std", median="median")
    table.insert(0, "truth", groups["truth"].first())
    table["robust_sd"] = (values.quantile(0.75) - values.quantile(0.25)) / 1.349
    table[["paper_mean", "paper_sd"]] = [
        _TABLE_1[name][PAPER_SIZES.index(days)] if with_paper and days in PAPER_SIZES else (np.nan, np.nan)
        for days, name in table.index
    ]
    return table.join(groups[["coverage", "coverage_scores", "coverage_sandwich"]].mean()).reset_index()

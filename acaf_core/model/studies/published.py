"""Section 5: a real series under the paper's parameters and under ours, beside what the paper prints."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from acaf_core.model.checks.volatility import mean_garch_volatility, volatility_correlation
from acaf_core.model.family.dynamics import Dynamics
from acaf_core.model.family.series import day_name, fittable
from acaf_core.model.family.variants import require_choice
from acaf_core.model.fits.fitting import fit
from acaf_core.model.fits.result import dynamics_of, path_table
from acaf_core.model.simulation import PRESETS, checked_parameters
from acaf_core.progress import Progress, portion, silent

_PRINTED = ("lowest α1", "highest α1", "lowest α2", "highest α2", "driving variance of α1", "driving variance of α2")
_GARCH = "correlation of σ with mean GARCH volatility"
_PAPER = {
    "sp500": (3.26, 10.17, 2.68, 26.94, 0.00591, 0.00484, 0.65),
    "ge": (1.74, 5, 1.26, 16.15, 0.03182, 0.0143),
    "btc": (2.97, 206.97, 5.47, 13.06, 0.22677, 0.00051),
}


@dataclass(frozen=True, eq=False)
class Replication:
    finding: str
    figures: pd.DataFrame  # figure, paper, published (its parameters on these data), fitted
    parameters: pd.DataFrame  # parameter, paper, fitted, std_error


def published_study(
    q: Any, preset: str = "sp500", returns: pd.DataFrame | None = None, *, progress: Progress = silent
) -> Replication:
    """`returns`, a column for each constituent, adds the comparison of σ with GARCH volatility."""
    require_choice("parameter set", preset, PRESETS)
    series = fittable(q)
    fitted = fit(series, progress=portion(progress, 0, 1 if returns is None else 0.05))
    volatility = None if returns is None else mean_garch_volatility(returns, portion(progress, 0.05, 1))
    columns = {
        "paper": {"days": PRESETS[preset].days, **dict(zip((*_PRINTED, _GARCH), _PAPER[preset], strict=False))},
        "published": _figures(Dynamics.stationary(checked_parameters(preset), series), series, volatility),
        "fitted": _figures(dynamics_of(fitted), series, volatility),
    }
    figures = pd.DataFrame(columns, index=list(columns["fitted"]), dtype=float)
    parameters = {"paper": PRESETS[preset].params, "fitted": fitted.params, "std_error": fitted.std_errors}
    exopathic = series.index[fitted.paths["dominant"] == "exopathic"]
    finding = f"Exopathic risk dominates on {len(exopathic):,} of {len(series):,} days"
    finding += f", between {day_name(exopathic[0])} and {day_name(exopathic[-1])}." if len(exopathic) else "."
    finding += f" Warnings: {', '.join(warning.code for warning in fitted.warnings) or 'none'}."
    table = pd.DataFrame({name: dict(values) for name, values in parameters.items()}, dtype=float)
    return Replication(finding, figures.reset_index(names="figure"), table.reset_index(names="parameter"))


def _figures(dynamics: Dynamics, q: pd.Series, volatility: pd.Series | None) -> dict[str, Any]:
    paths = path_table(dynamics, q)
    ranges = [extreme(paths[name]) for name in ("alpha1", "alpha2") for extreme in (np.min, np.max)]
    figures = {
        "days": len(q),
        "log-likelihood": dynamics.states(q)[:-1].log_density(q).sum(),
        **dict(zip(_PRINTED, [*ranges, *dynamics.driving_terms(q)[1:].var(axis=1, ddof=1)], strict=True)),
        "exopathic days": (paths["dominant"] == "exopathic").sum(),
    }
    if volatility is not None:
        figures[_GARCH] = volatility_correlation(paths["sigma"], volatility)
    return figures

"""The model: its family, distribution, estimation, diagnostics and simulation. Other layers use only these names.

A `Fit` is the whole result. Below it lie arrays: `dynamics_of(fit)` or `estimate(q).dynamics` gives a `Dynamics`, whose
`states(q)` and `step(states, q)` give `States`, which hold σ and the α's and answer `cdf`, `quantile`,
`expected_shortfall`, `attribution`, `tail_share` and `draw`. The studies are in `acaf_core.model.studies`.
"""

from acaf_core.model.checks.bands import path_bands
from acaf_core.model.checks.comparison import Comparison, compare_variants
from acaf_core.model.checks.diagnostics import Check, Diagnostics, diagnose
from acaf_core.model.checks.explanation import news_impact, parameter_table
from acaf_core.model.checks.prior import PriorReport, prior_report
from acaf_core.model.checks.volatility import mean_garch_volatility, volatility_correlation
from acaf_core.model.compiled import Floats, floats, kernel, kernel_folder
from acaf_core.model.estimation.estimation import Estimate, estimate
from acaf_core.model.estimation.estimators import ESTIMATORS, MLE, STEADY, estimator_named
from acaf_core.model.estimation.labels import LABEL_RULES, Labels, likeness
from acaf_core.model.family.distribution import States
from acaf_core.model.family.dynamics import Dynamics
from acaf_core.model.family.series import FEWEST_DAYS, fittable
from acaf_core.model.family.variants import MODELS, NAMES, SYMBOLS, require_choice
from acaf_core.model.fits.fitting import fit, relabel
from acaf_core.model.fits.health import RELIABLE_DAYS, is_degenerate, split_supported, suggests_penalised
from acaf_core.model.fits.records import fit_record, restore_fit
from acaf_core.model.fits.result import Fit, FitWarning, dynamics_of
from acaf_core.model.simulation import PRESETS, checked_parameters, paths_at, require_count, simulate
from acaf_core.model.warming import warm_up

__all__ = [
    "ESTIMATORS",
    "FEWEST_DAYS",
    "LABEL_RULES",
    "MODELS",
    "NAMES",
    "PRESETS",
    "SYMBOLS",
    "Check",
    "Comparison",
    "Diagnostics",
    "Dynamics",
    "Estimate",
    "Fit",
    "FitWarning",
    "Labels",
    "PriorReport",
    "States",
    "checked_parameters",
    "compare_variants",
    "diagnose",
    "dynamics_of",
    "estimate",
    "fit",
    "fit_record",
    "fittable",
    "is_degenerate",
    "likeness",
    "mean_garch_volatility",
    "news_impact",
    "parameter_table",
    "path_bands",
    "paths_at",
    "prior_report",
    "relabel",
    "restore_fit",
    "simulate",
    "split_supported",
    "suggests_penalised",
    "volatility_correlation",
    "warm_up",
]

"""A fit as plain JSON values. Stored records must stay readable for ever, so they hold the paper's parameters."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from acaf_core.errors import InputError
from acaf_core.model.estimation.labels import Labels
from acaf_core.model.family.dynamics import Dynamics
from acaf_core.model.family.series import as_series
from acaf_core.model.family.variants import MODELS, STATES
from acaf_core.model.fits.result import ByName, Fit, FitWarning, dynamics_of


def fit_record(fit: Fit) -> dict[str, Any]:
    return {
        "model": fit.model,
        "estimator": fit.estimator,
        "n": fit.n,
        "loglik": fit.loglik,
        "params": dict(fit.params),
        "std_errors": dict(fit.std_errors),
        "sandwich_errors": dict(fit.sandwich_errors),
        "log_start": dict(zip(STATES, dynamics_of(fit).start, strict=False)),
        "labels": asdict(fit.labels),
        "warnings": [asdict(warning) for warning in fit.warnings],
    }


def restore_fit(record: Mapping[str, Any], q: Any) -> Fit:
    """The fit that `record` describes. q is the series it was made on; any days after those are left out."""
    series = as_series(q)
    try:
        variant, days = MODELS[record["model"]], int(record["n"])
        theta = tuple(float(record["params"][name]) for name in variant.names)
        start = tuple(float(record["log_start"][state]) for state in STATES[: len(variant.moving)])
        restored = Fit(
            model=record["model"],
            estimator=record["estimator"],
            loglik=float(record["loglik"]),
            std_errors=ByName({name: record["std_errors"][name] for name in variant.names}),
            sandwich_errors=ByName({name: record["sandwich_errors"][name] for name in variant.names}),
            labels=Labels(record["labels"]["rule"], record["labels"]["confidence"]),
            warnings=tuple(FitWarning(w["code"], w["message"], w["advice"]) for w in record["warnings"]),
            _dynamics=Dynamics(theta, start).reading_down_to(float(series.iloc[:days].min())),
            _q=series.iloc[:days],
        )
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"The stored fit is damaged ({type(error).__name__}: {error}). Fit again.") from error
    if len(series) < days:
        raise InputError(f"The stored fit was made on {days:,} days, but the series has {len(series):,}. Fit again.")
    return restored

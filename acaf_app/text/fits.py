"""A fit as JSON values, the same from the command and from the API."""

from dataclasses import asdict
from typing import Any

from acaf_app.text.json_rows import json_rows
from acaf_core.model import Fit, prior_report


def fit_json(fit: Fit) -> dict[str, Any]:
    return {
        **{name: getattr(fit, name) for name in ("model", "estimator", "n", "loglik", "aic", "bic")},
        **{name: dict(getattr(fit, name)) for name in ("params", "std_errors", "sandwich_errors")},
        "labels": asdict(fit.labels),
        "warnings": [asdict(warning) for warning in fit.warnings],
        "prior": _prior(fit),
    }


def _prior(fit: Fit) -> dict[str, Any] | None:
    report = prior_report(fit)
    if report is None:
        return None
    calls = report.calls.assign(both=report.calls.all(axis=1))
    return {
        "finding": report.finding,
        "parameters": json_rows(report.parameters.drop(columns="symbol").reset_index()),
        "exopathic_days": {name: int(count) for name, count in calls.sum().items()},
    }

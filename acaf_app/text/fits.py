"""What the prior did to a fit, as JSON values."""

from typing import Any

from acaf_app.text.json_rows import json_rows
from acaf_core.model import Fit, prior_report


def prior_fields(fit: Fit) -> dict[str, Any] | None:
    report = prior_report(fit)
    if report is None:
        return None
    calls = report.calls.assign(both=report.calls.all(axis=1))
    return {
        "finding": report.finding,
        "parameters": json_rows(report.parameters.drop(columns="symbol").reset_index()),
        "exopathic_days": {name: int(count) for name, count in calls.sum().items()},
    }

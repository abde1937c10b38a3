"""Every kind of job. Each returns a sentence for whoever asked, and is safe to run twice."""

import math
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from inspect import signature
from typing import Any

from acaf_app.jobs.webhook import send_alerts
from acaf_app.settings import Settings
from acaf_core import InputError
from acaf_core import workspace as operations
from acaf_core.data import COLUMN_OPTIONS, AmbiguousInput
from acaf_core.progress import Progress, portion
from acaf_core.workspace import Workspace

QUICK, LONG = LANES = ("quick", "long")


@dataclass(frozen=True)
class Task:
    workspace: Workspace
    settings: Settings
    subject: str
    progress: Progress


@dataclass(frozen=True)
class Kind:
    title: str
    run: Callable[..., str]
    lane: str
    changes_analysis: bool = True


def _read(task: Task, options: dict[str, Any] | None = None) -> str:
    operations.read_draft(task.workspace, task.subject, options, task.progress)
    return ""


def _download(task: Task) -> str:
    operations.download_draft(task.workspace, task.subject, task.progress)
    return ""


def _fit(
    task: Task,
    model: str | None = None,
    estimator: str | None = None,
    labels: str = "auto",
    name: str | None = None,
    reason: str = "",
) -> str:
    before = task.workspace.open(task.subject)
    after = operations.fit_analysis(task.workspace, task.subject, model, estimator, labels, name, task.progress, reason)
    _prepare_review(task)
    if before.is_draft:
        return ""
    return "Refitted." if after.manifest.fit != before.manifest.fit else "Nothing has changed since the fit in use."


def _create(task: Task, model: str | None = None, estimator: str | None = None, labels: str = "auto") -> str:
    """Read and fit in one go. Nobody is there to mend a draft, so a failure leaves none."""
    workspace, subject = task.workspace, task.subject
    if workspace.open(subject).is_draft:
        try:
            operations.read_draft(workspace, subject, None, portion(task.progress, 0, 0.6))
            operations.fit_analysis(workspace, subject, model, estimator, labels, None, portion(task.progress, 0.6, 1))
        except Exception:
            workspace.discard_draft(subject)
            raise
        _prepare_review(task)
    return ""


def _add_days(
    task: Task, upload: str, options: dict[str, Any] | None = None, replace_overlap: bool = False, reason: str = ""
) -> str:
    message = operations.add_days(
        task.workspace, task.subject, upload, options or {}, replace_overlap, task.progress, reason
    )
    _send_alerts(task)
    return message


def _refresh(task: Task, accept_partial: bool = False, reason: str = "") -> str:
    try:
        message = operations.refresh(task.workspace, task.subject, accept_partial, task.progress, reason)
    finally:
        _send_alerts(task)
    return message


def _revise(task: Task, source: str, change: str) -> str:
    message = operations.revise_source(task.workspace, task.subject, source, change, task.progress)
    _send_alerts(task)
    return message


def _read_again(task: Task, reason: str = "") -> str:
    message = operations.read_again(task.workspace, task.subject, task.progress, reason)
    _send_alerts(task)
    return message


def _backtest(task: Task, start: int | None = None, refit_every: int | None = None, window: int | None = None) -> str:
    given = {"start": start, "refit_every": refit_every, "window": window}
    chosen = {name: value for name, value in given.items() if value not in (None, "")}
    operations.backtest_analysis(task.workspace, task.subject, chosen, _cores(), task.progress)
    return "The backtest is ready."


def _cores() -> int:
    """A container may be confined to fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _volatility(task: Task) -> str:
    operations.measure_volatility(task.workspace, task.subject, task.progress)
    return ""


def _study(task: Task) -> str:
    operations.complete_run(task.workspace, task.subject, task.progress)
    return ""


def _prepare_review(task: Task) -> None:
    """The first search for suspects goes through all the prices, which is no work for a page."""
    with suppress(InputError):  # the page will say why
        operations.unreviewed_suspects(task.workspace.open(task.subject))


def _send_alerts(task: Task) -> None:
    with suppress(InputError):  # another process is sending them; that is no reason for the job to fail
        send_alerts(task.workspace, task.workspace.open(task.subject), task.settings)


KINDS = {
    "read": Kind("Reading the data", _read, QUICK),
    "download": Kind("Downloading from Yahoo", _download, LONG),
    "create": Kind("Reading and fitting", _create, QUICK),
    "fit": Kind("Fitting the model", _fit, QUICK),
    "add-days": Kind("Adding days", _add_days, QUICK),
    "refresh": Kind("Refreshing from Yahoo", _refresh, LONG),
    "revise": Kind("Revising the added days", _revise, QUICK),
    "read-again": Kind("Reading the sources again", _read_again, QUICK),
    "backtest": Kind("Running the backtest", _backtest, LONG, changes_analysis=False),
    "volatility": Kind("Fitting GARCH", _volatility, LONG, changes_analysis=False),
    "study": Kind("Running the study", _study, LONG, changes_analysis=False),
}


def check_request(kind: str, arguments: dict[str, Any]) -> None:
    if kind not in KINDS:
        raise InputError(f"There is no job of the kind {kind!r}.")
    _, *accepted = signature(KINDS[kind].run).parameters.values()
    names = [parameter.name for parameter in accepted]
    if unknown := sorted(set(arguments) - set(names)):
        raise InputError(f"A {kind} job has no option {unknown[0]!r}. It takes: {', '.join(names) or 'none'}.")
    for parameter in accepted:
        value = arguments.get(parameter.name, parameter.default)
        if isinstance(parameter.default, bool) and not isinstance(value, bool):
            raise InputError(f"{parameter.name} must be true or false.")
        if parameter.name == "reason":
            operations.checked_reason(value)
        is_nested = isinstance(value, list | dict) and parameter.name != "options"
        if is_nested or (isinstance(value, float) and not math.isfinite(value)):
            raise InputError(f"{parameter.name} must be one word or number.")


def remedies(kind: str, error: InputError, job_arguments: dict[str, Any]) -> list[dict[str, Any]]:
    """Ways to run a failed job again that would get past its error."""
    if isinstance(error, AmbiguousInput) and "options" in signature(KINDS[kind].run).parameters:
        if error.option in COLUMN_OPTIONS and error.first_rows and error.first_rows["is_pointed"]:
            return []  # the columns that were pointed at would overrule the choice
        options = job_arguments.get("options") or {}
        return [
            {"label": label, "arguments": job_arguments | {"options": options | {error.option: value}}}
            for value, label in error.choices
        ]
    if isinstance(error, operations.PartialDownload):
        return [
            {"label": "Retry the failed tickers", "arguments": job_arguments},
            {"label": "Add the days without them", "arguments": job_arguments | {"accept_partial": True}},
        ]
    return []

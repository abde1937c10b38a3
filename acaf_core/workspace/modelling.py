"""Fits, backtests and volatility studies of an analysis."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from acaf_core.errors import InputError
from acaf_core.model import fit, fit_record, mean_garch_volatility
from acaf_core.progress import Progress, portion, silent
from acaf_core.risk import BacktestOptions, CrisisRecord, backtest
from acaf_core.workspace.context.events import known_events
from acaf_core.workspace.editing import checked_name, described_fit, with_name
from acaf_core.workspace.history import checked_reason, recorded
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.commits import commit_result
from acaf_core.workspace.storage.manifest import Manifest, Saved
from acaf_core.workspace.storage.store import Workspace

EVENT_SETS = {"all": "All events", "built-in": "Built-in", "own": "Only yours"}


def fit_analysis(
    workspace: Workspace,
    analysis_id: str,
    model: str | None = None,
    estimator: str | None = None,
    labels: str = "auto",
    name: str | None = None,
    progress: Progress = silent,
    reason: str = "",
) -> Analysis:
    """Fit today's maxima and put the result in use. A refit keeps the model, estimator and names unless told."""
    analysis = workspace.open(analysis_id)
    name, reason = None if name is None else checked_name(name), checked_reason(reason)
    previous = analysis.sound_fit
    model = model or (previous.model if previous else "acaf")
    estimator = estimator or (previous.estimator if previous else "mle")
    is_same_request = previous and (model, estimator, labels) == (previous.model, previous.estimator, "auto")
    if is_same_request and analysis.entry("fit", analysis.manifest.fit).maxima == analysis.manifest.maxima:
        return workspace.set(analysis_id)  # which also finishes a first fit that a crash cut short
    result = fit(analysis.q, model, estimator, labels, previous=previous, progress=portion(progress, 0, 0.9))
    progress(0.9, "Working out the outlook")

    def pin(manifest: Manifest, saved: Saved) -> Manifest:
        manifest = replace(with_name(manifest, name or manifest.name), fit=saved.id)
        return recorded(manifest, "fit", f"{'Refitted' if previous else 'Fitted'}: {described_fit(result)}.", reason)

    # The first fit moves the folder, which must not happen under a writer of its data.
    with workspace.changing_data(analysis_id):
        fitted = commit_result(workspace, analysis, "fit", fit_record(result), pin)
    _ = fitted.summary  # cached now, so that the page does not wait for it
    return fitted


def backtest_analysis(
    workspace: Workspace, analysis_id: str, choices: dict[str, Any], threads: int, progress: Progress = silent
) -> Analysis:
    analysis = workspace.open_fitted(analysis_id)
    options = BacktestOptions(**choices, model=analysis.fit.model, estimator=analysis.fit.estimator)
    result = backtest(analysis.q, options, progress, threads, analysis.signals)
    return commit_result(workspace, analysis, "backtest", result, _study("Ran a backtest."))


def scored_crises(workspace: Workspace, analysis: Analysis, events: str = "all") -> CrisisRecord | None:
    """The latest backtest against one of `EVENT_SETS` as it is today, so a new event needs no new backtest."""
    if events not in EVENT_SETS:
        raise InputError(f'"events" must be one of: {", ".join(EVENT_SETS)}.')
    known = known_events(workspace, analysis)
    chosen = known if events == "all" else known[known["own"] == (events == "own")]
    return analysis.backtest.crises(chosen) if analysis.backtest else None


def measure_volatility(workspace: Workspace, analysis_id: str, progress: Progress = silent) -> Analysis:
    analysis = workspace.open_fitted(analysis_id)
    returns = analysis.panel(portion(progress, 0, 0.05)).log_returns()
    if returns is None:
        raise InputError("GARCH needs prices or returns, and this analysis has only maxima.")
    dropped = [exclusion.ticker for exclusion in analysis.exclusions if exclusion.stamp is None]
    returns = returns.drop(columns=dropped, errors="ignore")
    for exclusion in analysis.exclusions:
        if exclusion.stamp and exclusion.ticker in returns:
            returns.loc[returns.index == exclusion.stamp[:10], exclusion.ticker] = float("nan")
    volatility = mean_garch_volatility(returns, portion(progress, 0.05, 1))
    return commit_result(
        workspace, analysis, "volatility", {"table": volatility.to_frame()}, _study("Fitted GARCH to each series.")
    )


def _study(what: str) -> Callable[[Manifest, Saved], Manifest]:
    return lambda manifest, _: recorded(manifest, "study", what)

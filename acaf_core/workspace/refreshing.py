"""Fetching the newest days of an analysis from Yahoo, by hand or on the daily schedule."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

import numpy as np

from acaf_core.data import ImportOptions, longest_gap, some, yahoo
from acaf_core.errors import InputError
from acaf_core.progress import Progress, portion, silent
from acaf_core.risk import AlertRules, refresh_alerts
from acaf_core.workspace.alerting import with_alerts
from acaf_core.workspace.history import checked_reason, recorded
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.files import DAY, new_id, now, remove
from acaf_core.workspace.storage.manifest import Manifest, Source
from acaf_core.workspace.storage.store import Workspace
from acaf_core.workspace.updating import add_source

OVERLAP_DAYS = 14  # Yahoo's corrections to these are taken
FURTHEST_BEHIND = timedelta(days=45)  # a ticker whose prices stopped earlier no longer widens the request
LONGEST_HOLIDAY = timedelta(days=10)
FIRST_RETRY = timedelta(minutes=15)
FAILURES_BEFORE_PARTIAL = 2


class PartialDownload(InputError):
    """Some tickers are missing, and a day's maximum over the rest could be too low."""


@dataclass(frozen=True)
class _Download:
    source: Source
    findings: str  # all that was amiss, in sentences
    ended: str  # those of them about tickers that Yahoo has just ceased to give
    is_worth_retrying: bool


def refresh(
    workspace: Workspace, analysis_id: str, accept_partial: bool = False, progress: Progress = silent, reason: str = ""
) -> str:
    reason, analysis = checked_reason(reason), workspace.open(analysis_id)
    if not analysis.manifest.sources[0].download:
        raise InputError("This data came from files, not from Yahoo. Add days by uploading them.")
    try:
        latest = _download_latest(workspace, analysis, accept_partial, portion(progress, 0, 0.8))
        message = add_source(
            workspace, analysis_id, latest.source, portion(progress, 0.8, 1), lambda _, m: _noting(m, latest), reason
        )
    except InputError as error:
        cause = str(error)
        workspace.edit(analysis_id, lambda manifest: _with_failure(_with_alert(manifest, cause)))
        raise
    return f"{message} {latest.findings}".strip()


def _download_latest(workspace: Workspace, analysis: Analysis, accept_partial: bool, progress: Progress) -> _Download:
    sources = analysis.manifest.sources
    asked = {**(sources[0].download or {}), "start": _first_day_to_ask(analysis).isoformat(), "end": None}
    request = yahoo.YahooRequest.from_json(asked)
    # One folder for each state of the analysis and each hour, so that a retry asks only for what failed.
    attempt = f"{analysis.id} {len(sources)} {datetime.now(UTC):%F %H}"
    folder = workspace.upload_folder(hashlib.sha256(attempt.encode()).hexdigest()[:12])
    outcomes, own_names = _outcomes(request, folder, progress)

    # A ticker that the analysis has already gone on without does not hold up every later day.
    known = {*next(one for one in reversed(sources) if one.download).missing}
    known |= {one.ticker for one in analysis.exclusions if one.stamp is None}
    _require_enough(outcomes, known, accept_partial)

    missing = [one for one in outcomes if one.stopped or not one.ok]
    source = Source(
        new_id(),
        now(),
        replaces_overlap=True,
        download=request.to_json(),
        missing={one.ticker: one.message for one in missing},
    )
    workspace.upload_folder(source.id).mkdir()
    yahoo.pack(folder, workspace.upload_folder(source.id), own_names)
    remove(folder)
    ended = _by_sentence((one.ticker, one.message) for one in missing if not one.may_pass and one.ticker not in known)
    failed = _by_sentence((one.ticker, one.message) for one in missing if one.may_pass)
    notes = _by_sentence((one.ticker, note) for one in outcomes for note in one.notes)
    return _Download(source, " ".join(filter(None, (ended, failed, notes))), ended, bool(failed))


def _first_day_to_ask(analysis: Analysis) -> date:
    """A return never spans two downloads, so the new one must reach back to every ticker's last stored price."""
    points = analysis.part(first=analysis.q.index[-1] - FURTHEST_BEHIND).points
    furthest_behind = int(points.stamp[np.diff(points.series, append=-1) != 0].min()) // DAY
    gap = longest_gap(ImportOptions.from_json(analysis.manifest.options))
    overlap = min(max(gap, OVERLAP_DAYS), 365)
    return date(1970, 1, 1) + timedelta(furthest_behind - overlap)


def _outcomes(
    request: yahoo.YahooRequest, folder: Path, progress: Progress
) -> tuple[list[yahoo.Outcome], dict[str, str]]:
    """Under the analysis's own names, which are given too for the tickers that Yahoo has renamed."""
    renamed = {old: new for old, new in yahoo.RENAMED.items() if old in request.tickers and new not in request.tickers}
    own_names = {new: old for old, new in renamed.items()}
    request = replace(request, tickers=tuple(renamed.get(ticker, ticker) for ticker in request.tickers))
    overdue = (datetime.now(UTC).date() - LONGEST_HOLIDAY).isoformat()
    outcomes = [
        replace(one.as_stopped() if one.last and one.last < overdue else one, ticker=own_names.get(ticker, ticker))
        for ticker, one in zip(request.tickers, yahoo.download(request, folder, progress), strict=True)
    ]
    return outcomes, own_names


def _require_enough(outcomes: list[yahoo.Outcome], known: set[str], accept_partial: bool) -> None:
    """One ticker that Yahoo does not know has been delisted. If it knows hardly any, the fault is its own."""
    if not any(one.ok for one in outcomes):
        raise InputError(f"No ticker could be downloaded. {outcomes[0].message}")
    expected = [one for one in outcomes if one.ticker not in known]
    lost = [one for one in expected if not one.ok]
    lost = lost if 2 * len(lost) > len(expected) else [one for one in lost if one.may_pass]
    if lost and not accept_partial:
        names = some([one.ticker for one in lost])
        raise PartialDownload(f"No days were added, because Yahoo did not give {names}. {lost[0].message}")


def _by_sentence(remarks: Iterable[tuple[str, str]]) -> str:
    """Each sentence once, after the tickers that it is about."""
    tickers: dict[str, list[str]] = {}
    for ticker, sentence in remarks:
        tickers.setdefault(sentence, []).append(ticker)
    return " ".join(f"{some(names)}: {sentence}" for sentence, names in tickers.items())


def _noting(manifest: Manifest, latest: _Download) -> Manifest:
    """What a refresh that went through leaves in the manifest, besides its prices."""
    if latest.findings and manifest.sources[-1].id == latest.source.id:
        manifest = recorded(manifest, "update", f"Found in that download. {latest.findings}")
        manifest = _with_alert(manifest, latest.ended, about=latest.source.id) if latest.ended else manifest
    if latest.is_worth_retrying:
        return _with_failure(manifest)
    if not manifest.refresh_failures:
        return manifest
    settled = {f"refresh:{failure[:10]}" for failure in manifest.refresh_failures}
    alerts = [replace(alert, read=True) if alert.key in settled else alert for alert in manifest.alerts]
    return replace(manifest, refresh_failures=[], alerts=alerts)


def _with_alert(manifest: Manifest, cause: str, about: str = "") -> Manifest:
    """For a failed refresh, or with `about`, for the tickers that one download was the first to lack."""
    found = refresh_alerts(AlertRules(**manifest.alert_rules), datetime.now(UTC).date().isoformat(), cause)
    if about:
        found = [
            replace(one, key=f"{one.key}:{about}", message=f"{cause} The other tickers carry on.") for one in found
        ]
    return with_alerts(manifest, found)


def _with_failure(manifest: Manifest) -> Manifest:
    since = datetime.now(UTC) - timedelta(days=1)
    recent = [failure for failure in manifest.refresh_failures if datetime.fromisoformat(failure) > since]
    return replace(manifest, refresh_failures=[*recent, now()])


def is_refresh_due(manifest: Manifest, at: time, moment: datetime) -> bool:
    """Whether the day's refresh, at `at` UTC, has yet to be tried, or has failed long enough ago to be tried again.

    One missed while the server was down is made up.
    """
    if not manifest.refresh_daily:
        return False
    tried, failures = (
        datetime.fromisoformat(manifest.refresh_tried or manifest.created),
        _failures(manifest, at, moment),
    )
    if tried < _last_due(at, moment):
        return True
    again = failures[-1] + FIRST_RETRY * 2 ** min(len(failures) - 1, 7) if failures else tried
    return tried < again <= moment


def is_partial_better_than_none(manifest: Manifest, at: time, moment: datetime) -> bool:
    """Whether the schedule should stop waiting for every ticker. Those that come later fill their gaps."""
    return len(_failures(manifest, at, moment)) >= FAILURES_BEFORE_PARTIAL


def _last_due(at: time, moment: datetime) -> datetime:
    due = datetime.combine(moment.date(), at, UTC)
    return due - timedelta(days=due > moment)


def _failures(manifest: Manifest, at: time, moment: datetime) -> list[datetime]:
    """Those since the day's refresh fell due."""
    return [when for when in map(datetime.fromisoformat, manifest.refresh_failures) if when >= _last_due(at, moment)]

"""Fetching the newest days of an analysis from Yahoo, by hand or on the daily schedule."""

import hashlib
from datetime import UTC, datetime, time, timedelta

from acaf_core.data import some, yahoo
from acaf_core.errors import InputError
from acaf_core.progress import Progress, portion, silent
from acaf_core.risk import AlertRules, refresh_alerts
from acaf_core.workspace.alerting import with_alerts
from acaf_core.workspace.importing import downloaded, require_prices
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.files import now
from acaf_core.workspace.storage.manifest import Manifest, Source
from acaf_core.workspace.storage.store import Workspace
from acaf_core.workspace.updating import add_source

OVERLAP = timedelta(days=10)  # enough to find the last stored price again on Yahoo's present scale


class PartialDownload(InputError):
    """Some tickers are missing, and a day's maximum over the rest could be too low."""


def refresh(workspace: Workspace, analysis_id: str, accept_partial: bool = False, progress: Progress = silent) -> str:
    try:
        source = _download_latest(workspace, workspace.open(analysis_id), accept_partial, portion(progress, 0, 0.8))
        return add_source(workspace, analysis_id, source, portion(progress, 0.8, 1))
    except InputError as error:
        today, cause = datetime.now(UTC).date().isoformat(), str(error)
        workspace.edit(analysis_id, lambda m: with_alerts(m, refresh_alerts(AlertRules(**m.alert_rules), today, cause)))
        raise


def _download_latest(workspace: Workspace, analysis: Analysis, accept_partial: bool, progress: Progress) -> Source:
    downloads = [source for source in analysis.manifest.sources if source.download]
    if not analysis.manifest.sources[0].download:
        raise InputError("This data came from files, not from Yahoo. Add days by uploading them.")
    start = (analysis.q.index[-1] - OVERLAP).date().isoformat()
    request = yahoo.YahooRequest.from_json({**(downloads[0].download or {}), "start": start, "end": None})
    # One folder for each state of the analysis and each hour, so that a retry asks only for what failed.
    attempt = f"{analysis.id} {len(analysis.manifest.sources)} {datetime.now(UTC):%F %H}"
    source = Source(hashlib.sha256(attempt.encode()).hexdigest()[:12], now(), download=request.to_json())
    source = downloaded(source, workspace.upload_folder(source.id), progress)
    require_prices(source)
    # A ticker that the user has already gone on without does not hold up every later day.
    waived = {*downloads[-1].missing, *(one.ticker for one in analysis.exclusions if one.stamp is None)}
    if (lost := [ticker for ticker in source.missing if ticker not in waived]) and not accept_partial:
        raise PartialDownload(f"No days were added, because Yahoo did not give {some(lost)}. {source.missing[lost[0]]}")
    return source


def is_refresh_due(manifest: Manifest, at: time, moment: datetime) -> bool:
    """Whether the day's refresh, at `at` UTC, has yet to be tried. One missed while the server was down is made up."""
    due = datetime.combine(moment.date(), at, UTC)
    due -= timedelta(days=due > moment)
    return manifest.refresh_daily and datetime.fromisoformat(manifest.refresh_tried or manifest.created) < due

"""Quick changes. One that overwrites passes what its author saw as `seen`, and is refused if that has changed since."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

from acaf_core.data import Exclusion, day_of
from acaf_core.errors import InputError
from acaf_core.model import fit_record, relabel
from acaf_core.risk import AlertRules
from acaf_core.workspace.alerting import AlertReview
from acaf_core.workspace.history import checked_reason, recorded
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.commits import commit_data, commit_result, proposing
from acaf_core.workspace.storage.derived.prices import ALWAYS, Days, Prices
from acaf_core.workspace.storage.files import Conflict
from acaf_core.workspace.storage.manifest import Manifest, Saved, Source
from acaf_core.workspace.storage.store import Workspace

LONGEST_NAME = 100
FIT_CHANGED = "Someone else has changed the fit since this page was drawn, so nothing was done. Look at it again first."


def checked_name(name: object) -> str:
    tidy = " ".join("".join(c for c in str(name or "") if c.isprintable() or c.isspace()).split())
    if not 0 < len(tidy) <= LONGEST_NAME:
        raise InputError(f"Give the analysis a name of 1 to {LONGEST_NAME} characters.")
    return tidy


def rename(workspace: Workspace, analysis_id: str, name: str, seen: str) -> Analysis:
    name = checked_name(name)

    def change(manifest: Manifest) -> Manifest:
        if manifest.name not in (seen, name):
            raise Conflict(f"Someone else has just renamed this to “{manifest.name}”, so your name was not saved.")
        return replace(manifest, name=name)

    return workspace.edit(analysis_id, change)


def watch_settings(manifest: Manifest) -> dict[str, Any]:
    return asdict(AlertRules(**manifest.alert_rules)) | {"refresh_daily": manifest.refresh_daily}


def set_watch(
    workspace: Workspace, analysis_id: str, rules: AlertRules, refresh_daily: bool, seen: dict[str, Any]
) -> Analysis:
    def change(manifest: Manifest) -> Manifest:
        changed = replace(
            manifest, alert_rules=asdict(rules), refresh_daily=refresh_daily and bool(manifest.sources[0].download)
        )
        if watch_settings(manifest) not in (seen, watch_settings(changed)):
            raise Conflict("Someone else has just changed these settings, so yours were not saved. Open them again.")
        return changed

    return workspace.edit(analysis_id, change)


def exclude(workspace: Workspace, analysis_id: str, exclusion: Exclusion, reason: str = "") -> Analysis:
    reason = checked_reason(reason)
    with workspace.changing_data(analysis_id) as analysis:
        if exclusion in analysis.exclusions:
            return analysis
        prices = analysis.prices()
        if exclusion.ticker not in prices.names or not any(_covers(exclusion, prices)):
            raise InputError(f"The data has nothing for {exclusion}. Check the ticker and the date.")
        records = [*analysis.manifest.exclusions, exclusion.to_json() | ({"reason": reason} if reason else {})]
        return _set_exclusions(workspace, analysis, records, exclusion, f"Excluded {exclusion}.", reason)


def include(workspace: Workspace, analysis_id: str, exclusion: Exclusion, reason: str = "") -> Analysis:
    reason = checked_reason(reason)
    with workspace.changing_data(analysis_id) as analysis:
        if exclusion not in analysis.exclusions:
            return analysis
        records = [record for record in analysis.manifest.exclusions if Exclusion.from_json(record) != exclusion]
        what = f"Took back the exclusion of {exclusion}."
        return _set_exclusions(workspace, analysis, records, exclusion, what, reason)


def _days_of(exclusion: Exclusion) -> Days:
    return ALWAYS if exclusion.stamp is None else (day_of(exclusion.stamp), day_of(exclusion.stamp))


def _covers(exclusion: Exclusion, prices: Prices) -> Iterator[bool]:
    return (rows.start < rows.stop for rows in map(exclusion.rows, prices.panels(_days_of(exclusion))))


def _set_exclusions(
    workspace: Workspace, analysis: Analysis, records: list[dict[str, Any]], changed: Exclusion, what: str, why: str
) -> Analysis:
    review = AlertReview(analysis)

    def follow_up(corrected: Analysis, manifest: Manifest) -> Manifest:
        return review(corrected, recorded(manifest, "exclusion", what, why))

    return commit_data(workspace, analysis, proposing(analysis, exclusions=records), _days_of(changed), follow_up)


def stop_asking_for(workspace: Workspace, analysis_id: str, tickers: list[str]) -> Analysis:
    """Leave tickers that Yahoo does not give out of later refreshes. Their stored prices stay."""

    def without(source: Source) -> Source:
        kept = [ticker for ticker in source.tickers if ticker not in tickers]
        if not (source.download and kept):
            return source
        missing = {ticker: cause for ticker, cause in source.missing.items() if ticker in kept}
        return replace(source, download=source.download | {"tickers": kept}, missing=missing)

    with workspace.changing_data(analysis_id) as analysis:
        return workspace.set(analysis_id, sources=[without(source) for source in analysis.manifest.sources])


def use_fit(workspace: Workspace, analysis_id: str, fit_id: str, seen: str) -> Analysis:
    workspace.open_fitted(analysis_id).fit_of(fit_id)
    return workspace.edit(analysis_id, lambda manifest: _pin(manifest, fit_id, seen))


def rename_risks(workspace: Workspace, analysis_id: str, rule: str, seen: str) -> Analysis:
    """Name the two risks by another rule. The result is kept as a new fit, so it can be undone like one."""
    analysis = workspace.open_fitted(analysis_id)
    if analysis.manifest.fit != seen:
        raise Conflict(FIT_CHANGED)
    record, origin = fit_record(relabel(analysis.fit, rule)), analysis.entry("fit", seen)
    if record["labels"] == fit_record(analysis.fit)["labels"]:
        return analysis

    def pin(manifest: Manifest, saved: Saved) -> Manifest:
        return _pin(manifest, saved.id, seen)

    as_fitted = proposing(
        analysis, maxima=origin.maxima, maxima_sha256=origin.maxima_sha256, exclusions=origin.exclusions
    )
    return commit_result(workspace, as_fitted, "fit", record, pin)


def _pin(manifest: Manifest, fit_id: str, seen: str) -> Manifest:
    if manifest.fit not in (seen, fit_id):
        raise Conflict(FIT_CHANGED)
    return replace(manifest, fit=fit_id)

"""Quick changes. One that overwrites passes what its author saw as `seen`, and is refused if that has changed since."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

from acaf_core.data import Exclusion, day_of, some
from acaf_core.errors import InputError
from acaf_core.model import Fit, fit_record, relabel
from acaf_core.risk import AlertRules
from acaf_core.workspace.alerting import AlertReview
from acaf_core.workspace.history import checked_reason, recorded
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.commits import commit_data, commit_result, proposing
from acaf_core.workspace.storage.derived.prices import ALWAYS, Days, Prices
from acaf_core.workspace.storage.files import Conflict
from acaf_core.workspace.storage.manifest import Manifest, Saved, Source
from acaf_core.workspace.storage.store import TRASH, Workspace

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
        return with_name(manifest, name)

    return workspace.edit(analysis_id, change)


def with_name(manifest: Manifest, name: str) -> Manifest:
    """A draft's name is still being chosen, and is no change to record."""
    renamed = replace(manifest, name=name)
    if name == manifest.name or not manifest.fit:
        return renamed
    return recorded(renamed, "settings", f"Renamed “{manifest.name}” to “{name}”.")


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
        return _noting_settings(manifest, changed)

    return workspace.edit(analysis_id, change)


def set_daily_refresh(workspace: Workspace, analysis_id: str, on: bool) -> Analysis:
    return workspace.edit(analysis_id, lambda manifest: _noting_settings(manifest, replace(manifest, refresh_daily=on)))


def _noting_settings(before: Manifest, after: Manifest) -> Manifest:
    old, new = watch_settings(before), watch_settings(after)
    changes = [
        f"{name.replace('_', ' ')} from {_setting(old[name])} to {_setting(value)}"
        for name, value in new.items()
        if value != old[name]
    ]
    return recorded(after, "settings", f"Changed the alert settings: {'; '.join(changes)}.") if changes else after


def _setting(value: object) -> str:
    return "on" if value is True else "off" if value is None or value is False else str(value)


def exclude(workspace: Workspace, analysis_id: str, exclusion: Exclusion, reason: str = "") -> Analysis:
    reason = checked_reason(reason)
    with workspace.changing_data(analysis_id) as analysis:
        if exclusion in analysis.exclusions:
            return workspace.edit(analysis_id, lambda m: _with_reason(m, exclusion, reason)) if reason else analysis
        prices = analysis.prices()
        if exclusion.ticker not in prices.names or not any(_covers(exclusion, prices)):
            raise InputError(f"The data has nothing for {exclusion}. Check the ticker and the date.")
        records = [*analysis.manifest.exclusions, exclusion.to_json() | ({"reason": reason} if reason else {})]
        return _set_exclusions(workspace, analysis, records, exclusion, f"Excluded {exclusion}.", reason)


def _with_reason(manifest: Manifest, exclusion: Exclusion, reason: str) -> Manifest:
    records = [
        one | {"reason": reason} if Exclusion.from_json(one) == exclusion else one for one in manifest.exclusions
    ]
    if records == manifest.exclusions:
        return manifest
    return recorded(
        replace(manifest, exclusions=records), "exclusion", f"Gave a reason to exclude {exclusion}.", reason
    )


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

    def change(manifest: Manifest) -> Manifest:
        changed = replace(manifest, sources=[without(source) for source in manifest.sources])
        dropped = [ticker for ticker in manifest.sources[0].tickers if ticker not in changed.sources[0].tickers]
        return recorded(changed, "settings", f"Stopped asking Yahoo for {', '.join(dropped)}.") if dropped else changed

    with workspace.changing_data(analysis_id):
        return workspace.edit(analysis_id, change)


def read_alerts(workspace: Workspace, analysis_id: str, keys: Iterable[str]) -> Analysis:
    """Only the alerts named, so that one raised meanwhile is not marked unseen."""
    chosen = set(keys)

    def change(manifest: Manifest) -> Manifest:
        if not (unread := [alert.date for alert in manifest.alerts if alert.key in chosen and not alert.read]):
            return manifest
        alerts = [replace(alert, read=True) if alert.key in chosen else alert for alert in manifest.alerts]
        what = f"Marked the alert{'s' * (len(unread) > 1)} of {some(list(dict.fromkeys(unread)))} as read."
        return recorded(replace(manifest, alerts=alerts), "alert", what)

    return workspace.edit(analysis_id, change)


def delete_analysis(workspace: Workspace, analysis_id: str) -> None:
    with suppress(InputError, OSError):  # damage or a full disk may be the very reason for deleting it
        workspace.edit(analysis_id, lambda manifest: recorded(manifest, "analysis", "Deleted the analysis."))
    workspace.delete(analysis_id)


def restore_analysis(workspace: Workspace, analysis_id: str) -> None:
    was_deleted = analysis_id in workspace.ids(TRASH)
    workspace.restore(analysis_id)
    if was_deleted:
        workspace.edit(analysis_id, lambda manifest: recorded(manifest, "analysis", "Restored the analysis."))


def use_fit(workspace: Workspace, analysis_id: str, fit_id: str, seen: str) -> Analysis:
    analysis = workspace.open_fitted(analysis_id)
    made = analysis.entry("fit", fit_id).made
    what = f"Put the fit of {made[:10]} {made[11:16]} UTC in use: {described_fit(analysis.fit_of(fit_id))}."
    return workspace.edit(analysis_id, lambda manifest: _pin(manifest, fit_id, seen, what))


def described_fit(fit: Fit) -> str:
    return f"model {fit.model}, estimator {fit.estimator}, {fit.n:,} days, log-likelihood {fit.loglik:,.2f}"


def rename_risks(workspace: Workspace, analysis_id: str, rule: str, seen: str) -> Analysis:
    """Name the two risks by another rule. The result is kept as a new fit, so it can be undone like one."""
    analysis = workspace.open_fitted(analysis_id)
    if analysis.manifest.fit != seen:
        raise Conflict(FIT_CHANGED)
    record, origin = fit_record(relabel(analysis.fit, rule)), analysis.entry("fit", seen)
    if record["labels"] == fit_record(analysis.fit)["labels"]:
        return analysis

    def pin(manifest: Manifest, saved: Saved) -> Manifest:
        return _pin(manifest, saved.id, seen, f"Named the two risks by the rule “{rule}”.")

    as_fitted = proposing(
        analysis, maxima=origin.maxima, maxima_sha256=origin.maxima_sha256, exclusions=origin.exclusions
    )
    return commit_result(workspace, as_fitted, "fit", record, pin)


def _pin(manifest: Manifest, fit_id: str, seen: str, what: str) -> Manifest:
    if manifest.fit not in (seen, fit_id):
        raise Conflict(FIT_CHANGED)
    return manifest if manifest.fit == fit_id else recorded(replace(manifest, fit=fit_id), "fit", what)

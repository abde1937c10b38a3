"""What the pages' buttons do at once. Slower work is a job."""

from collections.abc import Callable
from typing import Any

from acaf_app.components.column_picker import with_pointed
from acaf_app.components.context import events_form, overlays_form
from acaf_app.components.controls import action_button
from acaf_app.components.feedback import clear_notices, close_dialog, go_to, notify, open_dialog, redraw, start_job
from acaf_app.components.requests import ACTIONS
from acaf_app.locations import analysis_url, draft_url, url
from acaf_app.sections.alert_settings import alert_rules_form
from acaf_app.sections.data import review, updates
from acaf_app.sections.lab.forms import study_arguments
from acaf_app.sections.model.refits import refit_form
from acaf_app.sections.names.grouping import groups_form
from acaf_app.sections.overview.triage import rename_form
from acaf_app.services import jobs, workspace
from acaf_app.web.transfers import delete_with_jobs, start_draft
from acaf_core import workspace as operations
from acaf_core.data import Exclusion, ImportOptions, yahoo
from acaf_core.risk import entered_rules
from acaf_core.workspace import Conflict


def perform(request: dict[str, Any]) -> None:
    try:
        ACTIONS[request["action"]](**request["arguments"])
    except Conflict as conflict:
        notify(str(conflict), failed=True)
        _done()  # so that the other person's change is on show


def _action(function: Callable[..., None]) -> Callable[..., None]:
    ACTIONS[function.__name__] = function
    return function


def _done() -> None:
    close_dialog()
    redraw()


@_action
def example(preset: str) -> None:
    opened = operations.opened_example(workspace(), preset)
    if opened is None:
        opened = operations.draft_from_example(workspace(), preset)
        start_draft(opened, "create", estimator=operations.EXAMPLES[preset].estimator)
    go_to(analysis_url(opened.id))


@_action
def download(replaces: str | None = None, **fields: Any) -> None:
    request = yahoo.YahooRequest.from_json(fields)
    request.check()
    name = next((ready.label for ready in yahoo.TICKER_LISTS if ready.tickers == request.tickers), None)
    draft = operations.draft_from_yahoo(workspace(), request, name)
    start_draft(draft, "download")
    if replaces and workspace().open(replaces).is_draft:
        delete_with_jobs(replaces)
    go_to(draft_url(draft.id))


@_action
def read_draft(analysis: str, options: dict[str, Any], name: str | None = None, **_model: str) -> None:
    if name:
        operations.rename(workspace(), analysis, name, workspace().open(analysis).manifest.name)
    start_job("read", analysis, options=options)


@_action
def point(job: str, subject: str, arguments: dict[str, Any], uses: dict[str, str]) -> None:
    start_job(job, subject, **with_pointed(arguments, uses))


@_action
def forget_columns(job: str, subject: str, arguments: dict[str, Any], **_uses: Any) -> None:
    start_job(job, subject, **arguments)


@_action
def fit_draft(analysis: str, options: dict[str, Any], **choices: str) -> None:
    if ImportOptions.from_json(options).to_json() == workspace().open(analysis).manifest.options:
        start_job("fit", analysis, **choices)
    else:
        notify("You changed how the data is read. Check the new preview, then fit.")
        read_draft(analysis, options, **choices)


@_action
def stop_asking_for(analysis: str, tickers: list[str]) -> None:
    operations.stop_asking_for(workspace(), analysis, tickers)
    redraw()


@_action
def copy(analysis: str) -> None:
    draft = operations.draft_from_analysis(workspace(), analysis)
    start_draft(draft, "read")
    go_to(draft_url(draft.id))


@_action
def discard(analysis: str) -> None:
    if not workspace().open(analysis).is_draft:
        raise Conflict("Someone has fitted this meanwhile, so it was kept.")
    delete_with_jobs(analysis)
    go_to(url())
    redraw()


@_action
def delete(analysis: str) -> None:
    delete_with_jobs(analysis)
    notify("Deleted.", undo=action_button("Undo", "restore", look="small", analysis=analysis))
    redraw()


@_action
def restore(analysis: str) -> None:
    operations.restore_analysis(workspace(), analysis)
    clear_notices()
    redraw()


@_action
def show_rename(analysis: str) -> None:
    open_dialog("Rename", rename_form(workspace().open(analysis)))


@_action
def rename(analysis: str, name: str, seen: str) -> None:
    operations.rename(workspace(), analysis, name, seen)
    _done()


@_action
def exclude(analysis: str, ticker: str, stamp: str | None, reason: str = "") -> None:
    exclusion = Exclusion(ticker, stamp)
    operations.exclude(workspace(), analysis, exclusion, reason)
    notify(
        f"Excluded {exclusion}.",
        undo=action_button("Undo", "include", look="small", analysis=analysis, **exclusion.to_json()),
    )
    _done()


@_action
def include(analysis: str, ticker: str, stamp: str | None) -> None:
    operations.include(workspace(), analysis, Exclusion(ticker, stamp))
    clear_notices()
    redraw()


@_action
def mark_real(analysis: str, ticker: str, stamp: str, reason: str = "") -> None:
    fall = Exclusion(ticker, stamp)
    operations.mark_real(workspace(), analysis, fall, reason)
    notify(
        f"Marked {fall} as real.",
        undo=action_button("Undo", "unmark_real", look="small", analysis=analysis, **fall.to_json()),
    )
    _done()


@_action
def unmark_real(analysis: str, ticker: str, stamp: str) -> None:
    operations.unmark_real(workspace(), analysis, Exclusion(ticker, stamp))
    clear_notices()
    redraw()


@_action
def show_reason(analysis: str, verdict: str, ticker: str, stamp: str | None, reason: str) -> None:
    form = review.reason_form(workspace().open_fitted(analysis), verdict, Exclusion(ticker, stamp), reason)
    open_dialog("Reason", form)


@_action
def show_refit(analysis: str) -> None:
    open_dialog("Refit", refit_form(workspace().open_fitted(analysis)))


@_action
def use_fit(analysis: str, fit: str, seen: str) -> None:
    operations.use_fit(workspace(), analysis, fit, seen)
    notify("That fit is now in use. The other is kept on the Model page.")
    redraw()


@_action
def relabel(analysis: str, rule: str, seen: str) -> None:
    before = workspace().open_fitted(analysis).fit.params
    after = operations.rename_risks(workspace(), analysis, rule, seen).fit.params
    notify("This rule gives the same names." if dict(after) == dict(before) else "The two risks have changed names.")
    redraw()


@_action
def show_add_days(analysis: str) -> None:
    open_dialog("Add days", updates.add_days_form(workspace().open_fitted(analysis)))


@_action
def show_remove_source(analysis: str, source: str) -> None:
    open_dialog("Remove these days?", updates.remove_source_form(workspace().open_fitted(analysis), source))


@_action
def show_alert_rules(analysis: str) -> None:
    open_dialog("Alerts", alert_rules_form(workspace().open_fitted(analysis)))


@_action
def save_alert_rules(analysis: str, seen: dict[str, Any], refresh_daily: bool = False, **entered: Any) -> None:
    rules = entered_rules(seen | entered)
    operations.set_watch(workspace(), analysis, rules, refresh_daily, seen)
    notify("Saved.")
    _done()


@_action
def refresh_daily(analysis: str, on: bool) -> None:
    operations.set_daily_refresh(workspace(), analysis, bool(on))
    redraw()


@_action
def read_alerts(analysis: str, keys: list[str]) -> None:
    operations.read_alerts(workspace(), analysis, keys)
    redraw()


@_action
def dismiss_failure(subject: str) -> None:
    jobs().records.dismiss_failure(subject)
    redraw()


@_action
def mark_historical(analysis: str, on: bool) -> None:
    operations.mark_historical(workspace(), analysis, on)
    redraw()


@_action
def show_groups(analysis: str) -> None:
    open_dialog("Groups", groups_form(workspace().open_fitted(analysis)))


@_action
def clear_groups(analysis: str) -> None:
    operations.clear_groups(workspace(), analysis)
    _done()


@_action
def show_events() -> None:
    open_dialog("Your events", events_form())


@_action
def add_event(date: str, name: str) -> None:
    operations.add_event(workspace(), date, name)
    show_events()
    redraw()


@_action
def remove_event(date: str, name: str) -> None:
    operations.remove_event(workspace(), date, name)
    show_events()
    redraw()


@_action
def show_overlays(query: str) -> None:
    open_dialog("Outside series", overlays_form(query))


@_action
def remove_overlay(overlay: str, query: str | None = None) -> None:
    """`query` is the page's own without the series, which it may be showing."""
    operations.remove_overlay(workspace(), overlay)
    if query is not None:
        go_to(f"?{query}", replace=True)
    _done()


@_action
def run_study(study: str, **fields: Any) -> None:
    run = operations.create_run(workspace(), study, *study_arguments(study, workspace(), fields))
    try:
        jobs().submit("study", run.id)
    except BaseException:
        operations.remove_run(workspace(), run.id)
        raise
    go_to(url("lab", run=run.id))


@_action
def remove_run(run: str) -> None:
    jobs().records.cancel_all(run)
    operations.remove_run(workspace(), run)
    go_to(url("lab"))
    redraw()

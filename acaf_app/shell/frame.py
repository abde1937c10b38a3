"""What pages have in common: following their jobs, showing a refusal, and an analysis's heading and tabs."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import Any

from dash import html
from dash.development.base_component import Component

from acaf_app.components.blocks import badge, empty_state, heading, stack, tabs
from acaf_app.components.controls import action_button, job_button, link_button
from acaf_app.components.damage import damage_notice
from acaf_app.components.job_strip import failure_notice, watch
from acaf_app.components.series import describe_series
from acaf_app.exports.downloads import DOWNLOADS
from acaf_app.locations import analysis_url, draft_url, url
from acaf_app.refusals import explain
from acaf_app.services import jobs, workspace
from acaf_core.workspace import Analysis, Damaged, is_id

Layout = Callable[..., Component]
TABS = {"": "Monitor", "names": "Names", "data": "Data", "model": "Model", "backtest": "Backtest"}


def page(subject: str = "") -> Callable[[Layout], Layout]:
    """Wrap a page's layout. `subject` names the argument that holds the id whose jobs the page follows."""

    def decorate(layout: Layout) -> Layout:
        @wraps(layout)
        def guarded(**given: Any) -> Component:
            arguments = {name: str(value) for name, value in given.items() if name in signature(layout).parameters}
            watch(arguments.get(subject) if is_id(arguments.get(subject)) else None)
            try:
                return layout(**arguments)
            except Exception as error:
                return dead_end("This page cannot be shown", explain(error)[1])

        return guarded

    return decorate


def dead_end(title: str, cause: str) -> Component:
    return stack(html.H1(title), empty_state(cause, "", link_button("Go to the overview", url(), "primary")))


def analysis_frame(analysis_id: str, tab: str, body: Callable[[Analysis], list[Any]]) -> Component:
    analysis = workspace().open(analysis_id)
    if analysis.is_draft:
        return _not_fitted(analysis)
    name = [analysis.manifest.name, " ", badge("Simulated data", "info") if analysis.manifest.example else None]
    actions = [
        action_button("Add days", "show_add_days", analysis=analysis.id) if not analysis.manifest.example else None,
        action_button("Alerts", "show_alert_rules", analysis=analysis.id),
        _export_menu(analysis),
    ]
    return stack(
        heading(name, describe_series(analysis), *actions),
        tabs("This analysis", {title: analysis_url(analysis.id, path) for path, title in TABS.items()}, TABS[tab]),
        failure_notice(analysis.id),
        *_body_or_mend(analysis, body),
    )


def _body_or_mend(analysis: Analysis, body: Callable[[Analysis], list[Any]]) -> list[Any]:
    try:
        return body(analysis)
    except Damaged as damage:
        refit = None if analysis.sound_fit else job_button("Refit", "fit", analysis.id, look="small")
        return [damage_notice(damage, refit)]


def _not_fitted(analysis: Analysis) -> Component:
    if jobs().records.active(analysis.id):
        waiting = empty_state("Fitting the model", "The monitor opens here in a moment. You may leave this page.")
    else:
        onward = link_button("Check the data and fit", draft_url(analysis.id), "primary")
        waiting = empty_state("Not fitted yet", "There is nothing to monitor until the model has been fitted.", onward)
    return stack(heading(analysis.manifest.name), failure_notice(analysis.id), waiting)


def _export_menu(analysis: Analysis) -> Component:
    links = [
        html.A(download.title, href=url("downloads", analysis.id, name), className="button", download="")
        for name, download in DOWNLOADS.items()
        if not download.needs_backtest
        or any(saved.kind == "backtest" for saved in analysis.manifest.legible("results"))
    ]
    return html.Details([html.Summary("Export", className="button"), html.Div(links)], className="menu")

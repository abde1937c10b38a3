"""Would it have worked?"""

from typing import Any

from dash import Input, Output, callback, no_update, register_page
from dash.development.base_component import Component

from acaf_app.components.blocks import columns
from acaf_app.components.damage import damage_notice
from acaf_app.roles import only_reads
from acaf_app.sections.backtest import crises, findings, track_record
from acaf_app.services import workspace
from acaf_app.shell.frame import analysis_frame, page
from acaf_core.workspace import Analysis, Damaged

register_page(__name__, path_template="/analysis/<analysis_id>/backtest", title="Backtest · AcAF Monitor")


@page("analysis_id")
def layout(analysis_id: str, events: str = "all") -> Component:
    return analysis_frame(analysis_id, "backtest", lambda analysis: _body(analysis, events))


def _body(analysis: Analysis, events: str) -> list[Any]:
    try:
        result = analysis.backtest
    except Damaged as damage:
        return [damage_notice(damage), track_record.backtest_form(analysis, None)]
    if result is None:
        return [track_record.backtest_form(analysis, None)]
    beside = findings.parts_card(result), findings.horizons_card(analysis, result)
    return [
        track_record.verdict_card(analysis, result),
        track_record.backtest_form(analysis, result),
        track_record.breaches_card(analysis),
        crises.crises_card(analysis, result, events),
        columns(*beside) if any(card is not None for card in beside) else None,
        track_record.scores_card(result),
        findings.watch_card(result),
        track_record.real_time_card(analysis, result),
        track_record.drift_card(analysis, result),
        track_record.incidents_card(analysis, result),
    ]


@callback(
    Output("breach-chart", "children"),
    Input("breach-method", "value"),
    Input("breach-level", "value"),
    Input("breaches-of", "data"),
)
@only_reads
def show_breaches(method: str, level: str, analysis_id: str) -> Any:
    analysis = workspace().open_fitted(analysis_id)
    return (
        track_record.breach_graph(analysis, analysis.backtest, method, float(level)) if analysis.backtest else no_update
    )

"""Would it have worked?"""

from typing import Any

from dash import Input, Output, callback, no_update, register_page
from dash.development.base_component import Component

from acaf_app.components import backtest
from acaf_app.components.frame import analysis_frame, page
from acaf_app.services import workspace
from acaf_core.workspace import Analysis

register_page(__name__, path_template="/analysis/<analysis_id>/backtest", title="Backtest · AcAF Monitor")


@page("analysis_id")
def layout(analysis_id: str) -> Component:
    return analysis_frame(analysis_id, "backtest", _body)


def _body(analysis: Analysis) -> list[Any]:
    result = analysis.backtest
    if result is None:
        return [backtest.backtest_form(analysis, None)]
    return [
        backtest.verdict_card(analysis, result),
        backtest.backtest_form(analysis, result),
        backtest.breaches_card(analysis),
        backtest.scores_card(result),
        backtest.real_time_card(analysis, result),
        backtest.drift_card(analysis, result),
        backtest.incidents_card(analysis, result),
    ]


@callback(
    Output("breach-chart", "children"),
    Input("breach-method", "value"),
    Input("breach-level", "value"),
    Input("breaches-of", "data"),
)
def show_breaches(method: str, level: str, analysis_id: str) -> Any:
    analysis = workspace().open_fitted(analysis_id)
    return backtest.breach_graph(analysis, analysis.backtest, method, float(level)) if analysis.backtest else no_update

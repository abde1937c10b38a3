"""Which days and tickers drive this, and are any of them errors?"""

from typing import Any

from dash import Input, Output, State, callback, no_update, register_page
from dash.development.base_component import Component

from acaf_app.components.blocks import columns
from acaf_app.components.controls import action_button
from acaf_app.roles import only_reads
from acaf_app.sections.data import review
from acaf_app.sections.data.history import history_card
from acaf_app.sections.data.notices import data_notices
from acaf_app.sections.data.reading import maxima_card, reading_card, repairs_card
from acaf_app.sections.data.updates import sources_card
from acaf_app.services import workspace
from acaf_app.shell.frame import analysis_frame, page
from acaf_core.workspace import Analysis

register_page(__name__, path_template="/analysis/<analysis_id>/data", title="Data · AcAF Monitor")


@page("analysis_id")
def layout(analysis_id: str) -> Component:
    return analysis_frame(analysis_id, "data", _body)


def _body(analysis: Analysis) -> list[Any]:
    frequent = review.frequent_card(analysis)
    copy = action_button("Copy and read differently", "copy", look="small", analysis=analysis.id)
    return [
        *data_notices(analysis),
        *review.review_cards(analysis),
        columns(maxima_card(analysis), frequent, layout="wide-left" if frequent else "even"),
        columns(reading_card(analysis, analysis.reading, copy), repairs_card(analysis.reading)),
        sources_card(analysis),
        history_card(analysis),
    ]


@callback(Output("largest-detail", "children"), Input("largest", "selectedRows"), State("largest-of", "data"))
@only_reads
def look_closer(selected: list[dict[str, Any]] | None, analysis_id: str) -> Any:
    if not selected:
        return no_update
    return review.loss_detail(workspace().open_fitted(analysis_id), selected[0]["ticker"], selected[0]["stamp"])

"""How bad could tomorrow be, which risk dominates, and since when?"""

from typing import Any

from dash import Input, Output, State, callback, register_page
from dash.development.base_component import Component

from acaf_app.components.blocks import card, columns, muted, small_print, stack
from acaf_app.components.series import whose_loss
from acaf_app.roles import only_reads
from acaf_app.sections.data.notices import data_notices
from acaf_app.sections.data.updates import overlap_notice
from acaf_app.sections.model.parameters import fit_lead, parameter_summary
from acaf_app.sections.model.refits import refit_actions
from acaf_app.sections.monitor import cards, outlook
from acaf_app.services import workspace
from acaf_app.shell.frame import analysis_frame, page
from acaf_core.workspace import Analysis

register_page(__name__, path_template="/analysis/<analysis_id>", title="Monitor · AcAF Monitor")


@page("analysis_id")
def layout(analysis_id: str) -> Component:
    return analysis_frame(analysis_id, "", _body)


def _body(analysis: Analysis) -> list[Any]:
    parameters = card("Parameters", parameter_summary(analysis.fit), refit_actions(analysis), lead=fit_lead(analysis))
    return [
        cards.alert_notice(analysis),
        outlook.headline(analysis),
        stack(outlook.tiles(analysis), small_print(whose_loss(analysis)), className="tight"),
        *data_notices(analysis),
        overlap_notice(analysis),
        *cards.fit_notices(analysis),
        cards.chart_card(analysis),
        columns(outlook.horizon_card(analysis), outlook.plain_card(analysis), cards.what_if_card(analysis)),
        columns(cards.episodes_card(analysis), parameters, layout="roomy"),
    ]


@callback(Output("what-if-result", "children"), Input("what-if", "value"), State("what-if-of", "data"))
@only_reads
def suppose(typed: float | str | None, analysis_id: str) -> Component:
    if not isinstance(typed, int | float):
        return muted("Type a number to see how the outlook would change.")
    return outlook.what_if_table(workspace().open_fitted(analysis_id), typed)

"""What happened, how bad could tomorrow be, which risk dominates, and since when?"""

from typing import Any

from dash import Input, Output, State, callback, register_page
from dash.development.base_component import Component

from acaf_app.components.blocks import muted, notice
from acaf_app.roles import only_reads
from acaf_app.sections.monitor.outline import sections
from acaf_app.sections.monitor.outlook import what_if_table
from acaf_app.sections.monitor.view import dated, view_of
from acaf_app.services import workspace
from acaf_app.shell.frame import analysis_frame, page
from acaf_core.workspace import Analysis

register_page(__name__, path_template="/analysis/<analysis_id>", title="Monitor · AcAF Monitor")


@page("analysis_id")
def layout(analysis_id: str, as_of: str = "", parameters: str = "", overlay: str = "") -> Component:
    def body(analysis: Analysis) -> list[Any]:
        view, refusals = view_of(analysis, as_of, parameters, overlay)
        return [*(notice("warn", refusal) for refusal in refusals), *sections(view)]

    return analysis_frame(analysis_id, "", body)


@callback(Output("what-if-result", "children"), Input("what-if", "value"), State("what-if-of", "data"))
@only_reads
def suppose(typed: float | str | None, shown: dict[str, str]) -> Component:
    if not isinstance(typed, int | float):
        return muted("Type a number to see how the outlook would change.")
    analysis = workspace().open_fitted(shown["analysis"])
    return what_if_table(dated(analysis, shown.get("as_of"), shown.get("parameters")), typed)

"""Who drives the tail, in which sector, and who is likeliest next?"""

from typing import Any

from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, register_page
from dash.development.base_component import Component

from acaf_app.components.blocks import columns, empty_state, notice
from acaf_app.components.controls import link_button
from acaf_app.locations import url
from acaf_app.roles import only_reads
from acaf_app.sections.names import grouping, listing
from acaf_app.sections.names.watch import watch_card
from acaf_app.services import workspace
from acaf_app.shell.frame import analysis_frame, page
from acaf_core.workspace import Analysis, Constituents

# Dash tries templates in the order of their modules' names, and the monitor's would match this address too.
register_page(__name__, path_template="/analysis/<analysis_id>/names", title="Names · AcAF Monitor", order=1)

NO_NAMES = "Bring in the prices of several series to get a watch list, a table of names and their groups."
NO_PRICES = "They say who set each maximum, but not how the others moved, so there is no watch list and no mean fall."


@page("analysis_id")
def layout(analysis_id: str, name: str = "") -> Component:
    return analysis_frame(analysis_id, "names", lambda analysis: _body(analysis, name))


def _body(analysis: Analysis, name: str) -> list[Any]:
    view = Constituents(analysis)
    hours = grouping.hours_card(view)
    if len(view.tickers) < 2:
        lack = "This is one series" if analysis.signals else "These maxima come without names"
        if hours:
            return [notice("info", f"{lack}, so there are no names to rank.", NO_NAMES), hours]
        return [empty_state(lack, NO_NAMES, link_button("New analysis", url("new")))]
    watch = watch_card(view)
    return [
        None if analysis.signals else notice("info", "These are ready maxima.", NO_PRICES),
        columns(watch, listing.name_card(view, name), layout="wide-right" if watch else "even"),
        listing.table_card(view),
        grouping.groups_card(view),
        hours,
    ]


@callback(
    Output("name-detail", "children"),
    Input("chosen-name", "data"),
    State("names-of", "data"),
    prevent_initial_call=True,
)
@only_reads
def show_name(ticker: str, analysis_id: str) -> list[Any]:
    return listing.name_detail(Constituents(workspace().open_fitted(analysis_id)), str(ticker))


clientside_callback(ClientsideFunction("names", "chooseRow"), Input("names", "selectedRows"), prevent_initial_call=True)

"""Is the stress in one market or in all, and which moved first?"""

from dash import ClientsideFunction, Input, Output, clientside_callback, register_page
from dash.development.base_component import Component

from acaf_app.components.blocks import empty_state, heading, stack
from acaf_app.components.controls import link_button
from acaf_app.locations import url
from acaf_app.sections.compare import findings
from acaf_app.sections.compare.choosing import Selection, open_chosen, picker, suggested
from acaf_app.shell.frame import page
from acaf_core.workspace import side_by_side

register_page(__name__, path="/compare", title="Compare · AcAF Monitor")


@page()
def layout(analyses: str = "", overlay: str = "", span: str = "") -> Component:
    selection = Selection(analyses or ",".join(suggested()), overlay, span)
    chosen, problems = open_chosen(selection)
    top = [
        heading("Compare", "Is the stress in one market or in all, and which moved first?"),
        picker(selection, chosen),
    ]
    if not chosen:
        advice = "Add analyses above, or make one from prices or maxima with dates."
        return stack(
            *top, *problems, empty_state("Nothing to compare", advice, link_button("New analysis", url("new")))
        )
    view = side_by_side(chosen)
    return stack(
        *top,
        *problems,
        findings.verdict(view),
        findings.strips_card(view, selection),
        findings.first_card(view, selection),
        findings.episodes_card(view, selection),
    )


clientside_callback(ClientsideFunction("compare", "add"), Input("compare-add", "value"), prevent_initial_call=True)
# Without an output, Dash would not call it when the page is drawn.
clientside_callback(
    ClientsideFunction("compare", "showAddress"),
    Output("compare-address", "clear_data"),
    Input("compare-address", "data"),
)

"""Which of my analyses needs attention today?"""

from typing import Any

from dash import Input, Output, State, callback, dcc, html, register_page
from dash.development.base_component import Component

from acaf_app.components.blocks import heading, notice, stack
from acaf_app.components.controls import link_button
from acaf_app.locations import url
from acaf_app.roles import may_change, only_reads
from acaf_app.sections.new.starting import ways_to_start
from acaf_app.sections.overview import shelves, triage
from acaf_app.services import workspace
from acaf_app.shell import frame
from acaf_core.workspace import context_damage, rank_analyses

register_page(__name__, path="/", title="AcAF Monitor")

WELCOME = "See each morning who fell, how broad it was, how bad the next day could be, and who is likeliest next."


@frame.page()
def layout(page: str = "") -> Component:
    ranked, broken = rank_analyses(workspace())
    problems = [
        *map(triage.broken_notice, broken),
        *(notice("bad", "", cause) for cause in context_damage(workspace())),
    ]
    if not ranked:
        return stack(
            heading("Start with some prices", WELCOME),
            *problems,
            shelves.drafts_card(),
            ways_to_start(),
            shelves.trash_card(),
        )
    new = link_button("New analysis", url("new"), "primary") if may_change() else None
    return stack(
        heading("Overview", triage.tally(ranked), triage.search_box(), new),
        *problems,
        html.Section(triage.analyses_list(ranked, page), id="analyses", className="card"),
        dcc.Store(id="overview-page", data=page),
        shelves.drafts_card(),
        shelves.trash_card(),
    )


@callback(
    Output("analyses", "children"), Input("search", "value"), State("overview-page", "data"), prevent_initial_call=True
)
@only_reads
def search(wanted: str | None, page: str) -> list[Any]:
    return triage.analyses_list(rank_analyses(workspace())[0], str(page), str(wanted or ""))

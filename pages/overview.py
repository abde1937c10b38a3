"""Which of my analyses needs attention today?"""

from dash import dcc, register_page
from dash.development.base_component import Component

from acaf_app.components.blocks import heading, stack
from acaf_app.components.controls import link_button
from acaf_app.locations import analysis_url, url
from acaf_app.sections import overview
from acaf_app.sections.monitor.cards import alert_notice
from acaf_app.sections.new.starting import ways_to_start
from acaf_app.services import workspace
from acaf_app.shell.frame import page
from acaf_core.workspace import rank_analyses

register_page(__name__, path="/", title="AcAF Monitor")

WELCOME = (
    "See how bad the next day's worst loss could be, and whether the danger comes from inside the market or from "
    "outside."
)


@page()
def layout() -> Component:
    ranked, broken = rank_analyses(workspace())
    problems = map(overview.broken_notice, broken)
    if not ranked:
        return stack(
            heading("Start with some prices", WELCOME),
            *problems,
            overview.drafts_card(),
            ways_to_start(),
            overview.trash_card(),
        )
    return stack(
        heading(
            "Overview",
            "Those that most need a look come first.",
            overview.search_box(),
            link_button("New analysis", url("new"), "primary"),
        ),
        *(alert_notice(one, dcc.Link(one.manifest.name, href=analysis_url(one.id))) for one, _ in ranked),
        *problems,
        overview.analyses_card(ranked),
        overview.drafts_card(),
        overview.trash_card(),
    )

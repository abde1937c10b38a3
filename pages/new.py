"""What did you read from my data, and is it right?"""

from dash import register_page
from dash.development.base_component import Component

from acaf_app.components.blocks import empty_state, heading, stack
from acaf_app.components.controls import link_button
from acaf_app.components.feedback import go_to
from acaf_app.locations import analysis_url
from acaf_app.sections.new.drafts import draft_view
from acaf_app.sections.new.starting import ways_to_start
from acaf_app.services import workspace
from acaf_app.shell.frame import page

register_page(__name__, path="/new", title="New analysis · AcAF Monitor")


@page("draft")
def layout(draft: str = "") -> Component:
    if not draft:
        return stack(heading("New analysis", "Bring in prices, check what was read, then fit."), ways_to_start())
    analysis = workspace().open(draft)
    if analysis.is_draft:
        return draft_view(analysis)
    go_to(analysis_url(draft), replace=True)
    return empty_state("Fitted", "Opening the monitor.", link_button("Open it now", analysis_url(draft)))

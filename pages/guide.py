"""What do these words and charts mean?"""

from dash import register_page
from dash.development.base_component import Component

from acaf_app.components.blocks import stack
from acaf_app.components.frame import heading, page
from acaf_app.components.guide import guide

register_page(__name__, path="/guide", title="Guide · AcAF Monitor")


@page()
def layout() -> Component:
    return stack(heading("Guide", "What the words and charts mean. You do not need the paper."), guide())

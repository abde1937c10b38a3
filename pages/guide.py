"""What do these words and charts mean?"""

from dash import register_page
from dash.development.base_component import Component

from acaf_app.components.blocks import heading, stack
from acaf_app.sections.guide import guide
from acaf_app.shell.frame import page

register_page(__name__, path="/guide", title="Guide · AcAF Monitor")


@page()
def layout() -> Component:
    return stack(heading("Guide", "What the words and charts mean. You do not need the paper."), guide())

"""Any other address."""

from dash import register_page
from dash.development.base_component import Component

from acaf_app.shell.frame import dead_end, page

register_page(__name__, title="Not found · AcAF Monitor")


@page()
def layout() -> Component:
    return dead_end("Page not found", "There is no page at this address. Check the link.")

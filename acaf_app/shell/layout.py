"""What surrounds every page: the header, the job strip, notices and the dialog."""

from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, Dash, Input, dcc, html, page_container
from dash.development.base_component import Component

from acaf_app.components.attributes import attributes
from acaf_app.components.blocks import badge
from acaf_app.components.job_strip import install_job_strip, job_strip
from acaf_app.figures.theme import FONT
from acaf_app.locations import url
from acaf_app.roles import may_change
from acaf_app.services import services
from acaf_app.shell.actions import perform

SECTIONS = {"Overview": "", "Compare": "compare", "New analysis": "new", "Lab": "lab", "Guide": "guide"}
THEME: Any = {
    "primaryColor": "indigo",
    "primaryShade": 8,
    "fontFamily": FONT,
    "defaultRadius": 6,
    "respectReducedMotion": True,
    # Or a screen reader would find two page headers.
    "components": {"ModalHeader": {"defaultProps": {"role": "presentation"}}},
}


def install_shell(app: Dash) -> None:
    app.layout = _shell  # a function, since a reader's header differs
    install_job_strip(app)
    app.callback(Input("action-request", "data"), prevent_initial_call=True)(perform)
    app.clientside_callback(
        ClientsideFunction("acaf", "navigate"), Input("destination", "data"), prevent_initial_call=True
    )
    app.clientside_callback(ClientsideFunction("acaf", "markSection"), Input("_pages_store", "data"))


def _shell() -> Component:
    return dmc.MantineProvider(
        [
            html.A("Skip to the page", href="#page", className="skip"),
            html.Header([_header(), job_strip()], className="masthead"),
            html.Main(page_container, id="page", tabIndex=-1),
            dmc.Modal(id="dialog", size="lg", closeButtonProps={"aria-label": "Close"}),
            dmc.NotificationContainer(id="notices", position="bottom-right"),
            *(dcc.Store(id=name) for name in ("page-version", "destination", "action-request")),
        ],
        theme=THEME,
        defaultColorScheme="auto",
    )


def _header() -> Component:
    brand = dcc.Link([html.Img(src=url("assets", "icon.svg"), alt=""), "AcAF Monitor"], href=url(), className="brand")
    links = [dcc.Link(title, href=url(path)) for title, path in SECTIONS.items()]
    toggle = dmc.ColorSchemeToggle(
        lightIcon=html.Span(className="icon sun"),
        darkIcon=html.Span(className="icon moon"),
        color="gray",
        **attributes(aria_label="Switch between light and dark"),
    )
    sign_out = html.Form(html.Button("Sign out", className="button small quiet"), action=url("logout"), method="post")
    has_session = services().settings.login in ("token", "password")
    role = None if may_change() else html.Span(badge("Read-only", "info"), id="read-only")
    sections = html.Nav(links, id="sections", className="grow", **attributes(aria_label="Sections"))
    return html.Div([brand, sections, role, toggle, sign_out if has_session else None], className="bar")

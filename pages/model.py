"""Can I trust this fit?"""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, dcc, html, register_page
from dash.development.base_component import Component

from acaf_app.components.blocks import card, columns, muted, row
from acaf_app.components.series import terms_of
from acaf_app.roles import only_reads
from acaf_app.sections.model import diagnostics
from acaf_app.sections.model.parameters import equations, parameters_card
from acaf_app.sections.model.prior import prior_cards
from acaf_app.sections.model.refits import comparison_with, fits_card
from acaf_app.services import workspace
from acaf_app.shell.frame import analysis_frame, page
from acaf_core.workspace import Analysis

register_page(__name__, path_template="/analysis/<analysis_id>/model", title="Model · AcAF Monitor")


@page("analysis_id")
def layout(analysis_id: str, compare: str = "") -> Component:
    def body(analysis: Analysis) -> list[Any]:
        fit = analysis.fit
        fitting_others = card(
            "Would a simpler model do?", row(dmc.Loader(size="sm"), muted("Fitting the other models"))
        )
        return [
            comparison_with(analysis, compare),
            diagnostics.health(analysis),
            prior_cards(analysis),
            parameters_card(fit, terms_of(analysis)),
            columns(
                card("The fitted equations", equations(fit), lead="Each Y is an independent unit Fréchet draw."),
                diagnostics.names_card(analysis),
                layout="wide-left",
            ),
            diagnostics.bands_card(analysis),
            diagnostics.checks_card(fit),
            html.Div(fitting_others, id="variants"),
            columns(diagnostics.news_card(analysis), diagnostics.volatility_card(analysis), layout="wide-right"),
            fits_card(analysis),
            dcc.Store(id="variants-of", data=analysis.id),
        ]

    return analysis_frame(analysis_id, "model", body)


@callback(Output("variants", "children"), Input("variants-of", "data"))
@only_reads
def show_variants(analysis_id: str) -> Component:
    return diagnostics.comparison_cards(workspace().open(analysis_id))

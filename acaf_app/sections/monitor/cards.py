"""What the monitor says of its alerts, its data and its fit."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from acaf_app.components.blocks import card, notice
from acaf_app.components.controls import action_button, job_button, link_button
from acaf_app.locations import analysis_url
from acaf_app.sections.model.parameters import fit_lead, parameter_summary, warning_notice
from acaf_app.sections.model.refits import refit_actions
from acaf_app.sections.monitor.view import View
from acaf_app.text.formats import counted, day
from acaf_core.model import STEADY, is_degenerate
from acaf_core.workspace import Analysis

# These change how the chart must be read, so they stand above it. The rest are a click away.
ABOVE_THE_CHART = ("not_converged", "tail_not_identified", "labels_uncertain", "prior_conflict", "price_limit")
MOST_ALERTS = 5


def fit_notices(view: View) -> list[Component]:
    """On the page there is one at most, so that the chart stays in sight."""
    analysis, warnings = view.analysis, view.analysis.fit.warnings
    if view.is_report:
        return [warning_notice(warning) for warning in warnings]
    listed = link_button(f"See {counted(len(warnings), 'warning')}", analysis_url(analysis.id, "model"), "small")
    more = listed if warnings and not view.past else None
    if is_degenerate(analysis.fit):
        text = "Its shading may mark calm years as crises. If you refit, this fit is kept too."
        refit = job_button("Refit with the steady estimator", "fit", analysis.id, look="small", estimator=STEADY.name)
        return [notice("warn", "This fit does not tell the two risks apart reliably.", text, refit, more)]
    moot = () if analysis.summary.is_split_supported else ("labels_uncertain",)
    grave = [warning for warning in warnings if warning.code in ABOVE_THE_CHART and warning.code not in moot]
    return [warning_notice(warning, more) for warning in grave[:1]]


def alert_notice(analysis: Analysis, title: Any = None) -> Component | None:
    unread = [alert for alert in analysis.manifest.legible("alerts") if not alert.read]
    if not unread:
        return None
    lines = [html.Div(f"{day(alert.date)}: {alert.message}") for alert in unread[: -MOST_ALERTS - 1 : -1]]
    if len(unread) > MOST_ALERTS:
        lines.append(html.Div(f"And {len(unread) - MOST_ALERTS:,} earlier, listed under Alerts in the analysis."))
    done = action_button(
        "Mark as read", "read_alerts", look="small", analysis=analysis.id, keys=[a.key for a in unread]
    )
    return notice("warn", title or counted(len(unread), "new alert"), html.Div(lines), done)


def parameters_card(view: View) -> Component:
    analysis, fit = view.analysis, view.analysis.fit
    if view.past:
        return card("Parameters", parameter_summary(fit), lead=fit_lead(analysis))
    warned = link_button(counted(len(fit.warnings), "warning"), analysis_url(analysis.id, "model"), "small")
    aside = warned if fit.warnings else None
    return card("Parameters", parameter_summary(fit), refit_actions(analysis), lead=fit_lead(analysis), aside=aside)

"""Which alerts an analysis raises, and those that it has raised."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from acaf_app.components.blocks import badge, folded, muted, stack, table
from acaf_app.components.controls import action_button, choice, form, number, switch
from acaf_app.components.series import terms_of
from acaf_app.services import services
from acaf_app.text.formats import counted, day
from acaf_core.risk import ALERT_KINDS, AlertField
from acaf_core.workspace import Analysis, RaisedAlert, watch_settings

MOST_LISTED = 200


def alert_rules_form(analysis: Analysis) -> Component:
    seen, settings, worst = watch_settings(analysis.manifest), services().settings, terms_of(analysis).worst
    where = " and go to the team's webhook" if settings.webhook_url else ""
    fields = [
        muted(f"Rules are checked when days are added. Alerts show on the overview{where}."),
        *(_control(kind.field, seen, worst) for kind in ALERT_KINDS if kind.rule),
    ]
    if analysis.manifest.sources[0].download:
        daily = f"Refresh from Yahoo every day at {settings.refresh_time:%H:%M} UTC"
        fields.append(switch("refresh_daily", daily, seen["refresh_daily"]))
        fields += [_control(kind.field, seen, worst) for kind in ALERT_KINDS if not kind.rule]
    save = action_button("Save", "save_alert_rules", look="primary", analysis=analysis.id, seen=seen)
    return stack(form(*fields, save), _past_alerts(analysis))


def _control(field: AlertField, seen: dict[str, Any], worst: str) -> Component:
    label, value = field.label.format(worst=worst), seen[field.name]
    if field.choices:
        return choice(field.name, label, {str(key): text for key, text in field.choices.items()}, str(value))
    if field.control == "number":
        return number(field.name, label, value, placeholder="No level")
    return switch(field.name, label, value)


def _mark(alert: RaisedAlert) -> Component | None:
    return badge("Withdrawn") if alert.withdrawn else badge("Late", "warn") if alert.late else None


def _past_alerts(analysis: Analysis) -> Component | None:
    raised = analysis.manifest.alerts
    rows = [
        [html.Span(day(alert.date), className="nowrap"), [_mark(alert), " ", alert.message]]
        for alert in raised[: -MOST_LISTED - 1 : -1]
    ]
    if not rows:
        return None
    listed = table(["Date", "Alert"], rows, "ll", label="Past alerts", tall=True)
    return folded(f"{counted(len(raised), 'alert')} so far", listed)

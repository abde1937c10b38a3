"""Sending alerts to the operator's webhook."""

import logging
from datetime import UTC, datetime, timedelta

import requests

from acaf_app.jobs.webhook_formats import FORMATS, Post
from acaf_app.settings import Settings
from acaf_core.workspace import Analysis, RaisedAlert, Workspace, deliver_alerts

log = logging.getLogger(__name__)

GIVE_UP_AFTER = timedelta(days=1)


def send_alerts(workspace: Workspace, analysis: Analysis, settings: Settings) -> None:
    """Post each alert, or withdrawal of one, that has not gone out. One that fails is tried again with the chores."""

    def post(alert: RaisedAlert) -> bool:
        url, body = settings.webhook_url, FORMATS[settings.webhook_format](_told(alert, analysis, settings))
        try:
            status: object = requests.post(url, json=body, timeout=5, allow_redirects=False).status_code
        except requests.RequestException as error:
            status = type(error).__name__  # its text would put the URL, a secret, in the log
        if accepted := status in range(200, 300):
            log.info("alert delivered", extra={"subject": analysis.id})
        else:
            log.warning("the webhook did not take an alert", extra={"subject": analysis.id, "status": status})
        return accepted

    if settings.webhook_url:
        deliver_alerts(workspace, analysis, post, since=datetime.now(UTC) - GIVE_UP_AFTER, withdrawals=True)


def _told(alert: RaisedAlert, analysis: Analysis, settings: Settings) -> Post:
    key, kind, message = alert.key, alert.kind, alert.message
    if alert.withdrawn:  # of its own kind, or a receiver would take it for the alert again
        key, kind = f"{key}:withdrawn", "withdrawn"
        message = f"The alert of {alert.date} is withdrawn, as the data has been corrected. It said: {message}"
    page = f"{settings.public_address}analysis/{analysis.id}"
    return Post(
        f"{analysis.id}:{key}", analysis.id, analysis.manifest.name, kind, alert.date, message, alert.late, page
    )

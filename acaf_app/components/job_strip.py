"""The strip under the header that shows running work, and the background callback that feeds it."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, set_props
from dash.development.base_component import Component

from acaf_app.components.attributes import attributes
from acaf_app.components.blocks import notice, stack
from acaf_app.components.column_picker import picker_card
from acaf_app.components.controls import action_button, job_button
from acaf_app.components.feedback import notify, redraw
from acaf_app.components.relay import JobRelay
from acaf_app.jobs.kinds import KINDS
from acaf_app.jobs.records import Job
from acaf_app.refusals import explain
from acaf_app.roles import only_reads
from acaf_app.services import jobs
from acaf_core.workspace import new_id

POLL_MILLISECONDS = 200
PROGRESS = [
    Output("job-strip", "hidden"),
    Output("job-title", "children"),
    Output("job-message", "children"),
    Output("job-progress", "value"),
    Output("job-shown", "data"),
]


def job_strip() -> Component:
    parts = [
        html.Strong(id="job-title", role="status"),
        dmc.Progress(id="job-progress", value=0, animated=True, w=260, **attributes(aria_label="Job progress")),
        html.Span(id="job-message", className="muted grow"),
        html.Button("Cancel", id="job-cancel", className="button small changes"),
    ]
    stores = [dcc.Store(id=name) for name in ("job-request", "job-outcome", "job-shown")]
    return html.Div([html.Div(parts, id="job-strip", hidden=True), *stores])


def watch(subject: str | None) -> list[Job]:
    """Have the strip follow the subject's jobs. Call before reading the subject, or a job could end unseen."""
    active = jobs().records.active(subject) if subject else []
    set_props("job-request", {"data": {"subject": subject, "jobs": [job.id for job in active], "nonce": new_id()}})
    return active


def failure_notice(subject: str) -> Component | None:
    job = jobs().records.failure(subject)
    if job is None:
        return None
    if not (job.first_rows and job.kind in ("read", "add-days")):
        return _what_failed(job)
    return stack(_what_failed(job), picker_card(job.first_rows, job.kind, subject, job.arguments))


def _what_failed(job: Job) -> Component:
    subject = job.subject
    remedies = [job_button(r["label"], job.kind, subject, look="small", **r["arguments"]) for r in job.remedies]
    if remedies:
        return notice("warn", "Your choice is needed.", job.message, *remedies)
    dismiss = action_button("Dismiss", "dismiss_failure", look="quiet", subject=subject)
    return notice("bad", f"{KINDS[job.kind].title} did not finish.", job.message, dismiss)


def _show(active: list[Job]) -> list[Any]:
    if not active:
        return [True, "", "", 0, None]
    job = active[0]
    message = job.message or "Waiting for a free worker"
    if jobs().records.is_cancelled(job):
        message = "Cancelling"
    behind = f" ({len(active) - 1} more waiting)" if len(active) > 1 else ""
    return [False, KINDS[job.kind].title, message + behind, max(3, round(100 * job.progress)), job.id]


def install_job_strip(app: Dash) -> None:
    @app.callback(
        Output("job-outcome", "data"),
        Input("job-request", "data"),
        background=True,
        manager=JobRelay(_show),
        progress=PROGRESS,
        interval=POLL_MILLISECONDS,
        prevent_initial_call=True,
    )
    @only_reads  # following does; the board refuses a reader's job
    def start_and_follow(request: dict[str, Any]) -> dict[str, Any]:
        try:
            subject, followed = request.get("subject"), list(request.get("jobs", []))
            if "job" in request:
                followed.append(jobs().submit(request["job"], request["subject"], **request["arguments"]).id)
            followed += [job.id for job in jobs().records.active(subject)] if subject else []
        except Exception as error:
            return {"jobs": [], "refusal": explain(error)[1], "nonce": new_id()}
        return {"jobs": list(dict.fromkeys(followed))[:20]}

    @app.callback(Input("job-outcome", "data"), prevent_initial_call=True)
    @only_reads
    def conclude(outcome: dict[str, Any]) -> None:
        if "refusal" in outcome:
            notify(outcome["refusal"], failed=True)
        for job in map(jobs().records.get, outcome["ended"]):
            if job.state != "failed" and job.message:  # the page itself shows a failure, and keeps showing it
                notify(job.message)
            redraw()

    @app.callback(Input("job-cancel", "n_clicks"), State("job-shown", "data"), prevent_initial_call=True)
    def cancel(_: int, job_id: str | None) -> None:
        if job_id:
            jobs().records.cancel(job_id)

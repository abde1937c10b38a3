"""The pages' uploads and downloads. Programs should use the API, whose routes are stable."""

from io import BytesIO
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, Response, abort, jsonify, request, send_file
from flask.typing import ResponseReturnValue

from acaf_app.exports.downloads import DOWNLOADS, file_name
from acaf_app.jobs.records import Job
from acaf_app.locations import analysis_url, draft_url
from acaf_app.sections.monitor.view import dated
from acaf_app.services import jobs, workspace
from acaf_app.web.uploads import received_upload
from acaf_core import workspace as operations
from acaf_core.workspace import Analysis, delete_analysis

transfers = Blueprint("transfers", __name__)


def start_draft(draft: Analysis, kind: str, **arguments: Any) -> Job:
    """Queue a new draft's first job. If the queue refuses, no draft is left behind."""
    try:
        return jobs().submit(kind, draft.id, **arguments)
    except BaseException:
        workspace().discard_draft(draft.id)
        raise


def delete_with_jobs(analysis_id: str) -> None:
    jobs().records.cancel_all(analysis_id)
    delete_analysis(workspace(), analysis_id)


def open_as_asked(analysis_id: str) -> Analysis:
    """As of the day that the request's address names, if it names one."""
    return dated(workspace().open_fitted(analysis_id), request.args.get("as_of"), request.args.get("parameters"))


def send_download(analysis_id: str, name: str) -> Response:
    analysis = open_as_asked(analysis_id)
    if name not in DOWNLOADS:
        abort(404, f"There is no such download. Choose one of: {', '.join(DOWNLOADS)}.")
    content = BytesIO(DOWNLOADS[name].make(analysis))
    return send_file(content, as_attachment=True, download_name=file_name(analysis, name))


@transfers.post("uploads")
def upload() -> ResponseReturnValue:
    with received_upload() as (upload_id, _):
        draft = operations.draft_from_upload(workspace(), upload_id)
    start_draft(draft, "read")
    return jsonify(page=draft_url(draft.id))


@transfers.post("uploads/<analysis_id>")
def upload_days(analysis_id: str) -> ResponseReturnValue:
    workspace().open_fitted(analysis_id)
    with received_upload() as (upload_id, _):
        job = jobs().submit("add-days", analysis_id, upload=upload_id)
    return jsonify(follow={"subject": analysis_id, "jobs": [job.id]})


@transfers.post("uploads/<analysis_id>/groups")
def upload_groups(analysis_id: str) -> ResponseReturnValue:
    workspace().open_fitted(analysis_id)
    with received_upload() as (upload_id, _):
        operations.set_groups(workspace(), analysis_id, upload_id)
    return jsonify(page=analysis_url(analysis_id, "names"))


@transfers.post("uploads/overlay")
def upload_overlay() -> ResponseReturnValue:
    """The request carries the query of the page that sent it, which then shows the series."""
    with received_upload() as (upload_id, _):
        overlay = operations.add_overlay(workspace(), upload_id)
    return jsonify(page="?" + urlencode(request.args.to_dict() | {"overlay": overlay.id}))


transfers.add_url_rule("downloads/<analysis_id>/<name>", view_func=send_download)

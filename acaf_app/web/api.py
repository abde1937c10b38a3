"""Version 1 of the HTTP API. Its routes and fields are promises; docs/api.md lists them."""

import json
from dataclasses import asdict
from typing import Any

from flask import Blueprint, Response, jsonify, request
from flask.typing import ResponseReturnValue

from acaf_app.exports.downloads import issued_table, latest_backtest, paths_table
from acaf_app.jobs.records import Job
from acaf_app.locations import analysis_url, url
from acaf_app.sections.monitor.briefing import briefing
from acaf_app.services import jobs, workspace
from acaf_app.text.backtest_json import backtest_json
from acaf_app.text.fits import fit_json
from acaf_app.text.json_rows import json_rows
from acaf_app.web import api_views
from acaf_app.web.transfers import delete_with_jobs, open_as_asked, send_download, start_draft
from acaf_app.web.uploads import received_upload
from acaf_core import InputError
from acaf_core import workspace as operations
from acaf_core.data import Exclusion, ImportOptions
from acaf_core.workspace import NotFound

api = Blueprint("api", __name__)

STARTABLE = ("fit", "backtest", "refresh", "volatility", "read-again")
SUSPECT_FIELDS = ("ticker", "stamp", "loss", "previous_price", "price", "code", "reason", "provisional")


@api.get("analyses")
def list_analyses() -> ResponseReturnValue:
    listed = [{"id": one.id, "name": one.manifest.name, "page": analysis_url(one.id)} for one in workspace().readable()]
    return jsonify(analyses=listed)


@api.post("analyses")
def create_analysis() -> ResponseReturnValue:
    with received_upload() as (upload_id, fields):
        _only(fields, "name", "options", "model", "estimator", "labels")
        draft = operations.draft_from_upload(workspace(), upload_id, fields.pop("name", None), _options(fields))
    return _accepted(start_draft(draft, "create", **fields))


@api.get("analyses/<analysis_id>")
def read_analysis(analysis_id: str) -> ResponseReturnValue:
    analysis = workspace().open_fitted(analysis_id)
    manifest = analysis.manifest
    return jsonify(
        id=analysis.id,
        name=manifest.name,
        page=analysis_url(analysis.id),
        days=len(analysis.q),
        historical=manifest.historical,
        options=manifest.options,
        exclusions=manifest.exclusions,
        fit=fit_json(analysis.fit),
        alerts=[{"kind": a.kind, "date": a.date, "message": a.message, "read": a.read} for a in manifest.alerts],
    )


@api.patch("analyses/<analysis_id>")
def change_analysis(analysis_id: str) -> ResponseReturnValue:
    workspace().open(analysis_id)
    body = _body()
    _only(body, "historical")
    changed = operations.mark_historical(workspace(), analysis_id, body.get("historical", ""))
    return jsonify(id=analysis_id, historical=changed.manifest.historical)


@api.delete("analyses/<analysis_id>")
def delete_analysis(analysis_id: str) -> ResponseReturnValue:
    if analysis_id not in workspace().ids():
        raise NotFound("There is no such analysis.")
    delete_with_jobs(analysis_id)
    return jsonify(id=analysis_id)


@api.post("analyses/<analysis_id>/days")
def add_days(analysis_id: str) -> ResponseReturnValue:
    workspace().open_fitted(analysis_id)
    with received_upload() as (upload_id, fields):
        _only(fields, "options", "replace_overlap", "reason")
        given = fields.get("replace_overlap", "false")
        choices = {"options": _options(fields), "replace_overlap": {"true": True, "false": False}.get(given, given)}
        choices["reason"] = fields.get("reason", "")
        return _accepted(jobs().submit("add-days", analysis_id, upload=upload_id, **choices))


@api.route("analyses/<analysis_id>/exclusions", methods=["POST", "DELETE"])
def change_exclusions(analysis_id: str) -> ResponseReturnValue:
    workspace().open_fitted(analysis_id)
    change = operations.exclude if request.method == "POST" else operations.include
    return jsonify(exclusions=change(workspace(), analysis_id, *_verdict()).manifest.exclusions)


@api.get("analyses/<analysis_id>/suspects")
def list_suspects(analysis_id: str) -> ResponseReturnValue:
    analysis = workspace().open_fitted(analysis_id)
    found = [{name: getattr(one, name) for name in SUSPECT_FIELDS} for one in operations.unreviewed_suspects(analysis)]
    return jsonify(suspects=found, real_falls=analysis.manifest.real_falls)


@api.route("analyses/<analysis_id>/real-falls", methods=["POST", "DELETE"])
def change_real_falls(analysis_id: str) -> ResponseReturnValue:
    workspace().open_fitted(analysis_id)
    change = operations.mark_real if request.method == "POST" else operations.unmark_real
    return jsonify(real_falls=change(workspace(), analysis_id, *_verdict()).manifest.real_falls)


def _verdict() -> tuple[Exclusion, str]:
    body = _body()
    _only(body, "ticker", "stamp", "reason")  # a misspelt stamp would exclude the whole ticker
    return Exclusion.from_json(body), body.get("reason", "")


@api.get("analyses/<analysis_id>/history")
def read_history(analysis_id: str) -> ResponseReturnValue:
    analysis = workspace().open_fitted(analysis_id)
    issued = issued_table(analysis).astype({"date": str})
    return jsonify(history=json_rows(operations.change_record(analysis)), forecasts=json_rows(issued))


@api.post("analyses/<analysis_id>/jobs")
def start_job(analysis_id: str) -> ResponseReturnValue:
    workspace().open_fitted(analysis_id)
    arguments = _body()
    kind = arguments.pop("kind", None)
    if kind not in STARTABLE:
        raise InputError(f'"kind" must be one of: {", ".join(STARTABLE)}.')
    return _accepted(jobs().submit(kind, analysis_id, **arguments))


@api.get("analyses/<analysis_id>/outlook")
def read_outlook(analysis_id: str) -> ResponseReturnValue:
    analysis = open_as_asked(analysis_id)
    more = {"stale": analysis.is_stale, "is_loss": analysis.manifest.is_loss, "briefing": briefing(analysis).text}
    return jsonify(asdict(analysis.summary.outlook) | more | {"horizons": analysis.summary.horizons})


@api.get("analyses/<analysis_id>/backtest")
def read_backtest(analysis_id: str) -> ResponseReturnValue:
    analysis = workspace().open_fitted(analysis_id)
    crises = operations.scored_crises(workspace(), analysis, request.args.get("events", "all"))
    return jsonify(backtest_json(latest_backtest(analysis), crises))


@api.get("analyses/<analysis_id>/briefing")
def read_briefing(analysis_id: str) -> ResponseReturnValue:
    return jsonify(briefing(open_as_asked(analysis_id)).to_json())


@api.get("analyses/<analysis_id>/paths")
def read_paths(analysis_id: str) -> ResponseReturnValue:
    return _records("paths", paths_table(open_as_asked(analysis_id)))


api.add_url_rule("analyses/<analysis_id>/exports/<name>", view_func=send_download)
api.add_url_rule("analyses/<analysis_id>/names", view_func=api_views.read_names)
api.add_url_rule("analyses/<analysis_id>/names/<path:ticker>", view_func=api_views.read_name)
api.add_url_rule("compare", view_func=api_views.read_comparison)


@api.post("analyses/<analysis_id>/groups")
def set_groups(analysis_id: str) -> ResponseReturnValue:
    workspace().open_fitted(analysis_id)
    with received_upload() as (upload_id, fields):
        _only(fields)
        return jsonify(groups=operations.set_groups(workspace(), analysis_id, upload_id).manifest.groups)


@api.delete("analyses/<analysis_id>/groups")
def clear_groups(analysis_id: str) -> ResponseReturnValue:
    return jsonify(groups=operations.clear_groups(workspace(), analysis_id).manifest.groups)


@api.route("events", methods=["GET", "POST", "DELETE"])
def read_or_change_events() -> ResponseReturnValue:
    if request.method in ("POST", "DELETE"):
        change, body = operations.add_event if request.method == "POST" else operations.remove_event, _body()
        _only(body, "date", "name")
        change(workspace(), body.get("date", ""), body.get("name", ""))
    return jsonify(events=json_rows(operations.own_events(workspace()).astype({"date": str})))


@api.get("overlays")
def list_overlays() -> ResponseReturnValue:
    return jsonify(overlays=[{"id": one.id, "name": one.name} for one in operations.overlays(workspace())])


@api.post("overlays")
def add_overlay() -> ResponseReturnValue:
    with received_upload() as (upload_id, fields):
        _only(fields, "name")
        overlay = operations.add_overlay(workspace(), upload_id, fields.get("name"))
    return jsonify(id=overlay.id, name=overlay.name, days=len(overlay.values))


@api.delete("overlays/<overlay_id>")
def remove_overlay(overlay_id: str) -> ResponseReturnValue:
    operations.remove_overlay(workspace(), overlay_id)
    return jsonify(id=overlay_id)


@api.route("jobs/<job_id>", methods=["GET", "DELETE"])
def read_or_cancel_job(job_id: str) -> ResponseReturnValue:
    records = jobs().records
    return jsonify(_job(records.cancel(job_id) if request.method == "DELETE" else records.get(job_id)))


@api.get("<path:_>")
def no_such_route(_: str) -> ResponseReturnValue:
    """Or Dash would answer with its index page, and a script would take that for success."""
    raise NotFound("The API has nothing to GET at this address. docs/api.md lists its routes.")


def _job(job: Job) -> dict[str, Any]:
    shown = {name: getattr(job, name) for name in ("id", "kind", "state", "progress", "message", "attempts")}
    return shown | {"analysis": job.subject}


def _accepted(job: Job) -> ResponseReturnValue:
    return jsonify(_job(job)), 202, {"Location": url("api/v1/jobs", job.id)}


def _records(name: str, table: Any) -> Response:
    table = table.astype({"date": str}) if table["date"].dtype == object else table
    return jsonify({name: json_rows(table)})


def _body() -> dict[str, Any]:
    body = request.get_json(silent=True)
    if not isinstance(body, dict):
        raise InputError("Send a JSON object, with the header 'Content-Type: application/json'.")
    return body


def _only(fields: dict[str, Any], *accepted: str) -> None:
    if unknown := sorted(set(fields) - set(accepted)):
        raise InputError(f"There is no field {unknown[0]!r} here. The fields are: {', '.join(accepted) or 'file'}.")


def _options(fields: dict[str, str]) -> dict[str, Any]:
    try:
        given = json.loads(fields.pop("options", "{}"))
    except ValueError:
        raise InputError('"options" must be JSON, such as {"date_order": "day-first"}.') from None
    return ImportOptions.from_json(given).to_json()

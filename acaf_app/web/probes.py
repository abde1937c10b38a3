"""What machines ask of the server: whether it lives, whether it can work, and its metrics."""

from flask import Blueprint, Response, jsonify
from flask.typing import ResponseReturnValue

from acaf_app.services import services
from acaf_app.web.metrics import CONTENT_TYPE, exposition
from acaf_app.workers.vitals import vitals

probes = Blueprint("probes", __name__)


@probes.get("healthz")
def health() -> ResponseReturnValue:
    return jsonify(status="ok")


@probes.get("readyz")
def readiness() -> ResponseReturnValue:
    """It needs no login, so it does not say what is wrong. The metrics and the log do."""
    is_ready = all(vitals(services().settings.root).values())
    return (jsonify(status="ok"), 200) if is_ready else (jsonify(status="unavailable"), 503)


@probes.get("metrics")
def metrics() -> ResponseReturnValue:
    return Response(exposition(services()), content_type=CONTENT_TYPE)

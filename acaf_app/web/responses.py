"""What every response has in common: security headers, a log line, and errors in words."""

import logging
import time

from flask import Flask, Response, g, jsonify, render_template, request
from flask.typing import ResponseReturnValue

from acaf_app.refusals import explain
from acaf_app.web.origin import is_https

log = logging.getLogger(__name__)


def install_responses(server: Flask, script_hashes: list[str]) -> None:
    def policy() -> str:
        return (
            f"default-src 'self'; script-src 'self' {' '.join(script_hashes)}; style-src 'self' 'unsafe-inline'; "
            "img-src 'self' data: blob:; font-src 'self' data:; object-src 'none'; base-uri 'none'; "
            "form-action 'self'; frame-ancestors 'none'"
        )

    @server.url_value_preprocessor
    def start_clock(*_: object) -> None:
        g.began = time.monotonic()

    @server.after_request
    def finish(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy()
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["X-Frame-Options"] = "DENY"
        response.headers["Referrer-Policy"] = "same-origin"
        # Dash leaves Plotly's 5 MB to an ETag, which is of no use unless the browser may keep them.
        is_library = "/_dash-component-suites/" in str(request.url_rule) and response.status_code in (200, 304)
        response.headers.setdefault("Cache-Control", "no-cache" if is_library else "no-store")
        if is_https():
            response.headers["Strict-Transport-Security"] = "max-age=31536000"
        routine = response.status_code < 400 and (request.method == "GET" or "_dash-" in request.path)
        details = {"method": request.method, "path": request.path, "status": response.status_code}  # no query: tokens
        details |= {"user": g.get("user"), "seconds": round(time.monotonic() - g.began, 3)}
        log.log(logging.DEBUG if routine else logging.INFO, "request", extra=details)
        return response

    @server.errorhandler(Exception)
    def refuse(error: Exception) -> ResponseReturnValue:
        status, message = explain(error)
        headers = {"Retry-After": str(getattr(error, "retry_after", None) or 30)} if status in (429, 503) else {}
        if "text/html" in request.headers.get("Accept", ""):
            return render_template("refusal.html", message=message), status, headers
        return jsonify(error=message), status, headers

"""Putting the application together."""

import atexit
import threading
from pathlib import Path

from dash import Dash, Input
from flask import Flask, abort, jsonify, request
from flask.typing import ResponseReturnValue

from acaf_app.components.feedback import report_error
from acaf_app.locations import ASSETS, PAGES
from acaf_app.services import services
from acaf_app.shell.layout import install_shell
from acaf_app.web.access import Gate
from acaf_app.web.api import api
from acaf_app.web.authorship import install_authorship
from acaf_app.web.responses import install_responses
from acaf_app.web.transfers import transfers
from acaf_app.workers.supervisor import Supervisor
from acaf_app.workers.warming import warm_up_in_turn

TEMPLATES = Path(__file__).parent / "templates"
MOST_CALLBACK_BYTES = 4 * 2**20


def start_server() -> tuple[Flask, Supervisor]:
    """Build the WSGI application and start its background work. Dash's registries allow one a process."""
    server = build_server()
    supervisor = Supervisor(services())
    supervisor.start()
    atexit.register(supervisor.close)
    threading.Thread(target=warm_up_in_turn, args=[services().settings], daemon=True).start()
    return server, supervisor


def build_server() -> Flask:
    settings = services().settings
    prefix = settings.url_prefix
    server = Flask("acaf_app", static_folder=None, template_folder=TEMPLATES)
    server.config["MAX_CONTENT_LENGTH"] = MOST_CALLBACK_BYTES  # the upload routes raise it for themselves
    server.jinja_env.globals["prefix"] = prefix
    Gate(settings).install(server)
    install_authorship(server, settings)

    def health() -> ResponseReturnValue:
        return jsonify(status="ok")

    for path in {"/healthz", f"{prefix}healthz"}:
        server.add_url_rule(path, "health", health)
    server.register_blueprint(api, url_prefix=f"{prefix}api/v1")
    server.register_blueprint(transfers, url_prefix=prefix)
    script_hashes: list[str] = []
    install_responses(server, script_hashes)
    app = Dash(
        "acaf_app",
        server=server,  # type: ignore[arg-type]
        title="AcAF Monitor",
        update_title=None,
        url_base_pathname=prefix,
        use_pages=True,
        pages_folder=str(PAGES),
        assets_folder=str(ASSETS),
        index_string=(TEMPLATES / "index.html").read_text(encoding="utf-8").replace("{{ prefix }}", prefix),
        include_pages_meta=False,
        suppress_callback_exceptions=True,
        routing_callback_inputs={"version": Input("page-version", "data")},
        on_error=report_error,
        add_log_handler=False,
        shared_storage=None,
        enable_mcp=False,
    )
    install_shell(app)

    @server.before_request
    def refuse_unknown_callback() -> None:
        """Dash itself would answer 500, to every tab that was opened before an upgrade."""
        if request.method == "POST" and request.path == f"{prefix}_dash-update-component":
            body = request.get_json(silent=True)
            if not isinstance(body, dict) or str(body.get("output")) not in app.callback_map:
                abort(400, "This page is out of date. Reload it.")

    # Dash adds its router's inline script on the first request, and the policy must name that one too.
    with server.test_request_context(f"{prefix}healthz"):
        server.preprocess_request()
    script_hashes += app.csp_hashes()
    return server

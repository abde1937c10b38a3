"""Putting the application together."""

import atexit
import threading
from pathlib import Path

from dash import Dash, Input
from flask import Flask, abort, request

from acaf_app.components.feedback import report_error
from acaf_app.locations import ASSETS, PAGES
from acaf_app.roles import check_may_change, is_open_to_readers, only_reads
from acaf_app.services import services
from acaf_app.shell.layout import install_shell
from acaf_app.web.access import LINK_SCRIPT_HASH, Gate
from acaf_app.web.api import api
from acaf_app.web.authorship import install_authorship
from acaf_app.web.probes import probes
from acaf_app.web.responses import install_responses
from acaf_app.web.transfers import transfers
from acaf_app.workers.supervisor import Supervisor
from acaf_app.workers.warming import warm_up_after_workers

TEMPLATES = Path(__file__).parent / "templates"
ROUTER = ".._pages_content.children..._pages_store.data.."  # Dash's own callback, which draws a page
MOST_CALLBACK_BYTES = 4 * 2**20


def start_server() -> tuple[Flask, Supervisor]:
    """Build the WSGI application and start its background work. Dash's registries allow one a process."""
    supervisor = Supervisor(services())
    supervisor.start()  # first, so that the workers start while the pages load
    atexit.register(supervisor.close)
    server = build_server()
    threading.Thread(target=warm_up_after_workers, args=[services().settings], daemon=True).start()
    return server, supervisor


def build_server() -> Flask:
    settings = services().settings
    prefix = settings.url_prefix
    server = Flask("acaf_app", static_folder=None, template_folder=TEMPLATES)
    server.config["MAX_CONTENT_LENGTH"] = MOST_CALLBACK_BYTES  # the upload routes raise it for themselves
    server.jinja_env.globals["prefix"] = prefix
    Gate(settings).install(server)
    install_authorship(server, settings)

    for place in {"/", prefix}:  # a probe that goes straight to the port need not know the prefix
        server.register_blueprint(probes, url_prefix=place, name="probes" if place == "/" else "prefixed_probes")
    server.register_blueprint(api, url_prefix=f"{prefix}api/v1")
    server.register_blueprint(transfers, url_prefix=prefix)
    script_hashes = [LINK_SCRIPT_HASH]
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
    _guard_callbacks(server, app, f"{prefix}_dash-update-component")

    # Dash adds its router's inline script on the first request, and the policy must name that one too.
    with server.test_request_context(f"{prefix}healthz"):
        server.preprocess_request()
    script_hashes += app.csp_hashes()
    return server


def _guard_callbacks(server: Flask, app: Dash, route: str) -> None:
    only_reads(server.view_functions[route])  # each callback is judged by itself

    @server.before_request
    def check_callback() -> None:
        if request.method == "POST" and request.endpoint == route:
            body = request.get_json(silent=True)
            output = str(body.get("output")) if isinstance(body, dict) else ""
            if output not in app.callback_map:  # Dash would answer 500, to every tab opened before an upgrade
                abort(400, "This page is out of date. Reload it.")
            if output != ROUTER and not is_open_to_readers(app.callback_map[output].get("callback")):
                check_may_change()

"""`acaf serve`: the dashboard under gunicorn, with its workers."""

import argparse
import os
import socket
import struct
import sys
import webbrowser
from threading import Thread
from typing import Any

from acaf_app.services import services
from acaf_app.settings import Settings
from acaf_app.web.credentials import access_token
from acaf_core import InputError

THREADS = 16
SILENCE_SECONDS = 60
STOP_SECONDS = 8  # within the ten that Docker allows


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", help="address to listen on (default 127.0.0.1; any other needs a login)")
    parser.add_argument("--port", help="default 8050")
    parser.add_argument("--data-dir", help="where analyses are kept (default ~/.acaf)")
    parser.add_argument("--open", action="store_true", help="open the dashboard in a browser once it is ready")


def run(arguments: argparse.Namespace) -> None:
    if os.name == "nt":
        raise InputError("The server does not run on Windows itself. Use Docker or WSL.")
    for name in ("host", "port", "data_dir"):
        if value := getattr(arguments, name):
            os.environ[f"ACAF_{name.upper()}"] = value  # which is how the workers learn of it too
    settings = services().settings  # what is wrong with the settings or the folder is said here, in plain words
    _serve(settings, _listen(settings), arguments.open)


def _listen(settings: Settings) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
        listener = socket.create_server((settings.host, settings.port), family=family, backlog=1024)
    except OSError as error:
        place = f"{settings.host}, port {settings.port}"
        raise InputError(f"Cannot listen on {place}: {error.strerror}. Choose another --host or --port.") from None
    # gunicorn's threads would wait for ever on a client that vanished mid-request. Connections inherit these limits.
    for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
        listener.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", SILENCE_SECONDS, 0))
    return listener


def _link(settings: Settings) -> str:
    address = settings.local_address
    return f"{address}login#token={access_token(settings)}" if settings.login == "token" else address


def _serve(settings: Settings, listener: socket.socket, open_browser: bool) -> None:
    from gunicorn.app.base import BaseApplication

    class Application(BaseApplication):
        supervisor: Any = None

        def load_config(self) -> None:
            options = {
                "bind": f"fd://{listener.detach()}",
                "worker_class": "gthread",
                "threads": THREADS,
                "timeout": 300,  # the first start compiles the kernels
                "graceful_timeout": STOP_SECONDS,
                "control_socket_disable": True,
                "forwarded_allow_ips": "",
                "logger_class": "acaf_app.web.gunicorn_log.JsonLogger",
                "loglevel": "warning",
                "post_worker_init": lambda worker: self.announce(worker.age),
                "worker_exit": lambda _, __: self.supervisor and self.supervisor.close(),
            }
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            from acaf_app.server import start_server

            server, self.supervisor = start_server()
            return server

        def announce(self, generation: int) -> None:
            print(f"AcAF Monitor is at {_link(settings)}", flush=True)
            has_screen = sys.platform == "darwin" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & set(os.environ)
            if open_browser and has_screen and generation == 1:
                Thread(target=webbrowser.open, args=[_link(settings)], daemon=True).start()

    Application().run()

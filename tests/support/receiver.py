"""A webhook on loopback."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        status = self.server.status
        self.server.posts.append((status, json.loads(self.rfile.read(int(self.headers["Content-Length"])))))
        self.send_response(status)
        self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def receiver():
    """It answers with its `status`, and keeps each answer and body in `posts`."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Hook) as hook:
        hook.posts, hook.status, hook.url = [], 200, f"http://127.0.0.1:{hook.server_port}/secret-path"
        threading.Thread(target=hook.serve_forever, daemon=True).start()
        try:
            yield hook
        finally:
            hook.shutdown()

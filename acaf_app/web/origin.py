"""Where a request comes from and what it is addressed to."""

import ipaddress
import socket
from urllib.parse import urlsplit

from flask import abort, request

from acaf_app.settings import Settings, is_loopback

SAFE_METHODS = ("GET", "HEAD", "OPTIONS")


def from_trusted_proxy(settings: Settings) -> bool:
    try:
        peer = ipaddress.ip_address(request.remote_addr or "")
    except ValueError:
        return False
    return any((getattr(peer, "ipv4_mapped", None) or peer) in network for network in settings.trusted_proxies)


def client_address(settings: Settings) -> str:
    if from_trusted_proxy(settings) and (forwarded := request.headers.get("X-Forwarded-For")):
        return forwarded.rsplit(",", 1)[-1].strip()  # earlier entries are the client's own claims
    return request.remote_addr or ""


def is_https() -> bool:
    # Anyone may claim this: it only makes their own cookie stricter.
    return request.is_secure or request.headers.get("X-Forwarded-Proto") == "https"


def check_host(settings: Settings) -> None:
    """A page on another site can point its own name at this server; the Host header gives that away."""
    try:
        name = urlsplit(f"//{request.host}").hostname or ""
    except ValueError:
        name = ""
    known = {"localhost", settings.host.lower(), socket.gethostname().lower(), *settings.allowed_hosts}
    if name not in known and not _is_address(name):
        abort(400, f"This server does not answer to the name {name!r}. Its operator can add it to ACAF_ALLOWED_HOSTS.")


def check_origin() -> None:
    if request.method in SAFE_METHODS:
        return
    origin = request.headers.get("Origin")
    same_host = origin is None or origin.lower().partition("://")[2] == request.host.lower()
    if not same_host or request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
        abort(403, "This request came from another site. Behind a proxy, pass the Host header on with its port.")


def check_local(settings: Settings) -> None:
    """With no login by default, only this machine is served, even if a WSGI server or proxy exposes it."""
    relayed = any(header in request.headers for header in ("X-Forwarded-For", "X-Real-IP", "Forwarded"))
    if settings.auth == "auto" and (relayed or not is_loopback(request.remote_addr or "")):
        abort(403, "This server has no login, so it serves only its own machine. Its operator can set ACAF_AUTH.")


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True

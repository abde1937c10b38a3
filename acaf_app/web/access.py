"""The one gate that every request passes: pages, callbacks, assets, uploads, downloads and the API."""

import base64
import hashlib
import hmac
import logging
import re
from datetime import timedelta
from urllib.parse import quote

from flask import Flask, abort, current_app, g, redirect, render_template, request, session
from flask.sessions import SecureCookieSessionInterface
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import TooManyRequests

from acaf_app.roles import check_may_change, is_open_to_readers, only_reads
from acaf_app.settings import Settings, listed
from acaf_app.web.credentials import WINDOW_SECONDS, Attempts, access_token, same_secret, stored_secret
from acaf_app.web.origin import (
    SAFE_METHODS,
    check_host,
    check_local,
    check_origin,
    client_address,
    from_trusted_proxy,
    is_https,
)
from acaf_app.web.probes import health, readiness

log = logging.getLogger(__name__)

SESSION_DAYS = 14
EDITOR, READER = "editor", "reader"
# The printed link has its token after the #, which a browser sends to no server or proxy.
LINK_SCRIPT = """
(onhashchange = () => {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!token) return;
  history.replaceState(null, "", location.pathname + location.search);
  document.forms[0].secret.value = token;
  document.forms[0].submit();
})();
"""
LINK_SCRIPT_HASH = f"'sha256-{base64.b64encode(hashlib.sha256(LINK_SCRIPT.encode()).digest()).decode()}'"


class SecureWhenHttps(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return is_https()


class Gate:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._token = access_token(settings)
        # Counted apart, so that a script with an old token keeps nobody from typing the password.
        self._token_attempts, self._password_attempts = Attempts(), Attempts()
        # A reader's cookie holds this, so that changing the read token signs out the readers alone.
        key = stored_secret(settings, "key").encode()
        self._reader_mark = settings.read_token and hmac.new(key, settings.read_token.encode(), "sha256").hexdigest()

    def install(self, server: Flask) -> None:
        """Call before anything else registers a `before_request`, so that the gate comes first."""
        settings = self._settings
        # With the credentials in the key, changing one signs everybody out.
        server.secret_key = stored_secret(settings, "key") + self._token + settings.password
        server.session_interface = SecureWhenHttps()
        server.config.update(
            SESSION_COOKIE_NAME="acaf_session",
            SESSION_COOKIE_PATH=settings.url_prefix,
            SESSION_COOKIE_SAMESITE="Lax",
            SESSION_REFRESH_EACH_REQUEST=False,
            PERMANENT_SESSION_LIFETIME=timedelta(days=SESSION_DAYS),
        )
        server.before_request(self._admit)
        if settings.login in ("token", "password"):
            server.add_url_rule(f"{settings.url_prefix}login", "login", self._login, methods=["GET", "POST"])
            server.add_url_rule(f"{settings.url_prefix}logout", "logout", self._logout, methods=["POST"])

    def _admit(self) -> ResponseReturnValue | None:
        settings = self._settings
        view = current_app.view_functions.get(request.endpoint or "")
        if view in (health, readiness):
            return None
        check_host(settings)
        check_origin()
        if settings.login == "none":
            check_local(settings)
        elif request.endpoint != "login":
            if not (role := self._role()):
                return self._turn_away()
            g.is_reader = role != EDITOR
            if request.method not in SAFE_METHODS and not is_open_to_readers(view):
                check_may_change()
        return None

    def _turn_away(self) -> ResponseReturnValue:
        if self._settings.login == "proxy":
            abort(401, "Open this page through your organisation's sign-in address.")
        if request.method != "GET" or "text/html" not in request.headers.get("Accept", ""):
            abort(401, "Sign in first, or send the header 'Authorization: Bearer TOKEN'.")
        return redirect(f"{self._settings.url_prefix}login?next={quote(request.full_path.rstrip('?'))}")

    def _role(self) -> str | None:
        standing = self._role_by_proxy() if self._settings.login == "proxy" else self._role_by_cookie()
        given = request.authorization.token if request.authorization else None
        if not given:
            return standing
        role = self._role_by_token(given) or standing
        if not role:
            self._judge(self._token_attempts, right=False)
        return role

    def _role_by_proxy(self) -> str | None:
        settings = self._settings
        if not from_trusted_proxy(settings) or not (user := _header(settings.user_header)):
            return None
        g.user = user
        groups = set(listed(_header(settings.group_header)))
        return READER if settings.editor_groups and groups.isdisjoint(settings.editor_groups) else EDITOR

    def _role_by_cookie(self) -> str | None:
        if session.get("signed_in"):
            return EDITOR
        return READER if same_secret(session.get("reader", ""), self._reader_mark) else None

    def _role_by_token(self, given: str) -> str | None:
        """A right token always gets in. It is too long to guess, so that gives a guesser nothing."""
        if same_secret(given, self._settings.read_token):
            return READER
        return EDITOR if same_secret(given, self._token) else None

    def _role_by_form(self, given: str) -> str | None:
        role = self._role_by_token(given)
        if self._settings.login == "password" and role != READER:
            # While an address waits, the right password is refused too, or the answer would tell a guesser.
            is_right = self._judge(self._password_attempts, same_secret(given, self._settings.password))
            return EDITOR if is_right else None
        if not role:
            self._judge(self._token_attempts, right=False)
        return role

    def _judge(self, attempts: Attempts, right: bool) -> bool:
        address = client_address(self._settings)
        verdict = attempts.judge(address, right)
        if verdict is None:
            raise TooManyRequests("Too many failed sign-ins. Wait a minute and try again.", retry_after=WINDOW_SECONDS)
        if not verdict:
            log.warning("failed sign-in from %s", address)
        return verdict

    def _login(self) -> ResponseReturnValue:
        settings = self._settings
        request.max_content_length = 4096
        given = request.form.get("secret", request.args.get("token") if settings.login == "token" else None)
        if given is not None and (role := self._role_by_form(given)):
            session.clear()
            session.permanent = True
            session.update({"signed_in": True} if role == EDITOR else {"reader": self._reader_mark})
            wanted = request.args.get("next", "")
            inside = re.fullmatch(re.escape(settings.url_prefix) + r"(\w[\w/?=&.,%+-]*)?", wanted, re.ASCII)
            return redirect(wanted if inside else settings.url_prefix, 303)
        shown = {"secret": settings.login, "has_readers": bool(settings.read_token), "script": LINK_SCRIPT}
        return render_template("login.html", refused=given is not None, **shown), 200 if given is None else 401

    @only_reads
    def _logout(self) -> ResponseReturnValue:
        session.clear()
        return redirect(f"{self._settings.url_prefix}login", 303)


def _header(name: str) -> str:
    """Proxies write names in UTF-8, and WSGI reads every header as Latin-1."""
    value = request.headers.get(name, "")
    try:
        return value.encode("latin-1").decode()
    except UnicodeError:
        return value

"""The one gate that every request passes: pages, callbacks, assets, uploads, downloads and the API."""

import logging
import re
from datetime import timedelta
from urllib.parse import quote

from flask import Flask, abort, g, redirect, render_template, request, session
from flask.sessions import SecureCookieSessionInterface
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import TooManyRequests

from acaf_app.settings import Settings
from acaf_app.web.credentials import WINDOW_SECONDS, Attempts, access_token, same_secret, stored_secret
from acaf_app.web.origin import check_host, check_local, check_origin, client_address, from_trusted_proxy, is_https

log = logging.getLogger(__name__)

SESSION_DAYS = 14


class SecureWhenHttps(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return is_https()


class Gate:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._token = access_token(settings)
        self._attempts = Attempts()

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
        if request.endpoint == "health":
            return None
        check_host(settings)
        check_origin()
        if settings.login == "none":
            check_local(settings)
        elif request.endpoint != "login" and not self._is_signed_in():
            if settings.login == "proxy":
                abort(401, "Open this page through your organisation's sign-in address.")
            if request.method == "GET" and "text/html" in request.headers.get("Accept", ""):
                return redirect(f"{settings.url_prefix}login?next={quote(request.full_path.rstrip('?'))}")
            abort(401, "Sign in first, or send the header 'Authorization: Bearer TOKEN'.")
        return None

    def _is_signed_in(self) -> bool:
        settings = self._settings
        if settings.login == "proxy":
            if from_trusted_proxy(settings) and (user := request.headers.get(settings.user_header)):
                g.user = user
                return True
        elif session.get("signed_in"):
            return True
        given = request.authorization.token if request.authorization else None
        return self._accepts(given, self._token) if given else False

    def _accepts(self, given: str, expected: str) -> bool:
        address = client_address(self._settings)
        verdict = self._attempts.judge(address, same_secret(given, expected))
        if verdict is None:
            raise TooManyRequests("Too many failed sign-ins. Wait a minute and try again.", retry_after=WINDOW_SECONDS)
        if not verdict:
            log.warning("failed sign-in from %s", address)
        return verdict

    def _login(self) -> ResponseReturnValue:
        settings = self._settings
        request.max_content_length = 4096
        uses_token = settings.login == "token"
        given = request.form.get("secret", request.args.get("token") if uses_token else None)
        if given is not None and self._accepts(given, self._token if uses_token else settings.password):
            session.clear()
            session.permanent = True
            session["signed_in"] = True
            wanted = request.args.get("next", "")
            inside = re.fullmatch(re.escape(settings.url_prefix) + r"(\w[\w/?=&.-]*)?", wanted, re.ASCII)
            return redirect(wanted if inside else settings.url_prefix, 303)
        page = render_template("login.html", secret=settings.login, refused=given is not None)
        return page, 200 if given is None else 401

    def _logout(self) -> ResponseReturnValue:
        session.clear()
        return redirect(f"{self._settings.url_prefix}login", 303)

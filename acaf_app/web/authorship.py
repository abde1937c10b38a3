"""Whose name the history gives to the changes that a request makes."""

from contextlib import ExitStack

from flask import Flask, g, request

from acaf_app.settings import Settings
from acaf_core.workspace import acting_as


def install_authorship(server: Flask, settings: Settings) -> None:
    """Call after the gate, which finds out who the user is."""

    @server.before_request
    def begin() -> None:
        g.authorship = ExitStack()
        g.authorship.enter_context(acting_as(_who(settings)))

    @server.teardown_request
    def end(_: BaseException | None) -> None:
        g.pop("authorship", ExitStack()).close()


def _who(settings: Settings) -> str:
    """Only a sign-in proxy knows people by name. A shared secret shows no more than which door was used."""
    if user := g.get("user"):
        return str(user)
    if settings.login == "none":
        return "Local user"
    return "API token" if request.authorization and request.authorization.token else f"Signed in by {settings.login}"

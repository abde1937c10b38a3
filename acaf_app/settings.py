"""Settings, read from ACAF_* variables and checked before anything starts."""

import difflib
import ipaddress
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from datetime import time
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from acaf_core import InputError
from acaf_core.data import Limits

Network = ipaddress.IPv4Network | ipaddress.IPv6Network
LIMIT_VARIABLES = ("ACAF_MAX_UPLOAD_MB", "ACAF_MAX_UNPACKED_MB", "ACAF_MAX_SERIES", "ACAF_MAX_FILES")


def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def _setting(default: Any, parse: Callable[[str], Any], expected: str, *, secret: bool = False) -> Any:
    return field(default=default, repr=not secret, metadata={"parse": parse, "expected": expected})


def _matching(pattern: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError
        return text

    return parse


def _whole(default: int, lowest: int, highest: int) -> Any:
    def parse(text: str) -> int:
        if not lowest <= int(text) <= highest:
            raise ValueError
        return int(text)

    return _setting(default, parse, f"a whole number from {lowest} to {highest}")


def _url(*schemes: str) -> Any:
    def parse(text: str) -> str:
        if urlsplit(text).scheme not in schemes or not urlsplit(text).hostname:
            raise ValueError
        return text

    return _setting("", parse, "a URL that starts with " + " or ".join(f"{s}://" for s in schemes), secret=True)


def _list_of(parse: Callable[[str], Any]) -> Callable[[str], tuple[Any, ...]]:
    return lambda text: tuple(parse(part.strip().lower()) for part in text.split(",") if part.strip())


def _prefix(text: str) -> str:
    return _matching(r"/([\w~-][\w.~-]*/)*")(f"/{text.strip('/')}/".replace("//", "/"))


@dataclass(frozen=True)
class Settings:
    """Each field is set by the variable of its name in capitals, after `ACAF_`."""

    host: str = _setting("127.0.0.1", _matching(r"[\w.:-]+"), "an address or a host name")
    port: int = _whole(8050, 1, 65535)
    data_dir: Path = _setting(Path("~/.acaf"), Path, "a folder")  # noqa: RUF009
    url_prefix: str = _setting("/", _prefix, "a path such as /risk/")
    auth: str = _setting("auto", _matching("auto|token|password|proxy|none"), "auto, token, password, proxy or none")
    token: str = _setting("", _matching(r"[\w.~-]{16,}"), "16 or more letters and digits", secret=True)
    password: str = _setting("", _matching(".{8,}"), "8 or more characters", secret=True)
    user_header: str = _setting("X-Forwarded-User", _matching("[A-Za-z0-9-]+"), "a header's name")
    trusted_proxies: tuple[Network, ...] = _setting(
        (), _list_of(ipaddress.ip_network), "addresses or networks, separated by commas"
    )
    allowed_hosts: tuple[str, ...] = _setting(
        (), _list_of(_matching(r"[\w.-]+")), "host names without ports, separated by commas"
    )
    workers: int = _whole(3, 2, 64)
    queue_limit: int = _whole(100, 1, 10_000)
    redis_url: str = _url("redis", "rediss")
    webhook_url: str = _url("http", "https")
    refresh_time: time = _setting(time(6), lambda text: time(*map(int, text.split(":", 1))), "a UTC time such as 06:00")  # type: ignore[arg-type]  # noqa: RUF009
    log_level: str = _setting("info", _matching("debug|info|warning|error"), "debug, info, warning or error")
    limits: Limits = field(default_factory=Limits)

    @property
    def login(self) -> str:
        """How people sign in: token, password, proxy or none."""
        if self.auth != "auto":
            return self.auth
        if self.password:
            return "password"
        only_this_machine = is_loopback(self.host) and not self.allowed_hosts and not self.trusted_proxies
        return "none" if only_this_machine and not self.token else "token"

    @property
    def root(self) -> Path:
        return self.data_dir.expanduser().resolve()


VARIABLES = {f"ACAF_{setting.name.upper()}": setting for setting in fields(Settings) if setting.metadata}


def load_settings() -> Settings:
    _refuse_misspellings(os.environ)
    values = {}
    for variable, setting in VARIABLES.items():
        if text := os.environ.get(variable, ""):
            try:
                values[setting.name] = setting.metadata["parse"](text)
            except ValueError:
                given = f", not {text!r}" if setting.repr else ""
                raise InputError(f"{variable} must be {setting.metadata['expected']}{given}.") from None
    settings = Settings(**values, limits=Limits.from_environment())
    if settings.auth == "password" and not settings.password:
        raise InputError("ACAF_AUTH=password needs ACAF_PASSWORD.")
    if settings.auth == "proxy" and not settings.trusted_proxies:
        raise InputError("ACAF_AUTH=proxy needs ACAF_TRUSTED_PROXIES, or anyone could claim to be any user.")
    return settings


def _refuse_misspellings(environment: Mapping[str, str]) -> None:
    """Only near misses: orchestrators add variables of their own, such as ACAF_SERVICE_HOST."""
    known = [name.removeprefix("ACAF_") for name in (*VARIABLES, *LIMIT_VARIABLES)]
    for variable in environment:
        name = variable.removeprefix("ACAF_")
        if name != variable and name not in known and (near := difflib.get_close_matches(name, known, 1, 0.75)):
            raise InputError(f"{variable} is not a setting. Did you mean ACAF_{near[0]}?")

"""Settings, read from ACAF_* variables and checked before anything starts."""

import difflib
import ipaddress
import os
import re
from datetime import time
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import BeforeValidator, Field, IPvAnyNetwork, ValidationError, field_validator, model_validator
from pydantic.fields import FieldInfo
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsConfigDict

from acaf_core import InputError
from acaf_core.data import Limits

LIMIT_VARIABLES = ("ACAF_MAX_UPLOAD_MB", "ACAF_MAX_UNPACKED_MB", "ACAF_MAX_SERIES", "ACAF_MAX_FILES")
# What Kubernetes sets for each Service whose name begins with "acaf".
_SERVICE_LINK = re.compile(r"ACAF(_\w+)?_(SERVICE_(HOST|PORT\w*)=|PORT_\d+_(TCP|UDP|SCTP)|PORT=(tcp|udp|sctp)://)")


def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def _setting(default: Any, expected: str, *, secret: bool = False, **checks: Any) -> Any:
    return Field(default, description=expected, repr=not secret, **checks)


def _whole(default: int, lowest: int, highest: int) -> Any:
    return _setting(default, f"a whole number from {lowest} to {highest}", ge=lowest, le=highest)


def _url(scheme: str, *, secret: bool = True) -> Any:
    expected = f"a URL that starts with {scheme}:// or {scheme}s://"
    return _setting("", expected, secret=secret, pattern=rf"^(?i:{scheme}s?)://([^/]*@)?[^/:?#@\s]")


def _between_slashes(path: str) -> str:
    return f"/{path.strip('/')}/".replace("//", "/")


Token = Annotated[str, _setting("", "16 or more letters and digits", secret=True, pattern=r"^[\w.~-]{16,}$")]
Header = Annotated[str, Field(description="a header's name", pattern="^[A-Za-z0-9-]+$")]
HostName = Annotated[str, Field(pattern=r"^[\w.-]+$")]
Prefix = Annotated[str, Field(pattern=r"^/([\w~-][\w.~-]*/)*$"), BeforeValidator(_between_slashes)]


class Environment(EnvSettingsSource):
    """The variables, without those of Kubernetes, and with each secret read from its file if one is named."""

    def get_field_value(self, field: FieldInfo, field_name: str) -> tuple[Any, str, bool]:
        value, variable, is_complex = super().get_field_value(field, field_name)
        if _is_service_link(variable):
            value = None
        if not field.repr and (path := os.environ.get(f"{variable}_FILE")):
            value = _secret_in(Path(path), variable)
        return value, variable, is_complex


class Settings(BaseSettings):
    """Each field is set by the variable of its name in capitals, after `ACAF_`."""

    model_config = SettingsConfigDict(
        alias_generator=lambda name: f"ACAF_{name.upper()}",
        case_sensitive=True,
        enable_decoding=False,
        env_ignore_empty=True,
        frozen=True,
        validate_default=False,
    )

    host: str = _setting("127.0.0.1", "an address or a host name", pattern=r"^[\w.:-]+$")
    port: int = _whole(8050, 1, 65535)
    data_dir: Path = _setting(Path("~/.acaf"), "a folder")
    url_prefix: Prefix = _setting("/", "a path such as /risk/")
    public_url: str = _url("http", secret=False)
    auth: Literal["auto", "token", "password", "proxy", "none"] = _setting(
        "auto", "auto, token, password, proxy or none"
    )
    token: Token = ""
    read_token: Token = ""
    password: str = _setting("", "8 or more characters", secret=True, pattern="^.{8,}$")
    user_header: Header = "X-Forwarded-User"
    group_header: Header = "X-Forwarded-Groups"
    editor_groups: tuple[str, ...] = _setting((), "group names, separated by commas", min_length=1)
    trusted_proxies: tuple[IPvAnyNetwork, ...] = _setting((), "addresses or networks, separated by commas")
    allowed_hosts: tuple[HostName, ...] = _setting((), "host names without ports, separated by commas")
    workers: int = _whole(3, 2, 64)
    queue_limit: int = _whole(100, 1, 10_000)
    redis_url: str = _url("redis")
    webhook_url: str = _url("http")
    webhook_format: Literal["json", "slack", "mattermost", "teams", "discord"] = _setting(
        "json", "json, slack, mattermost, teams or discord"
    )
    refresh_time: time = _setting(time(6), "a UTC time such as 06:00")
    log_level: Literal["debug", "info", "warning", "error"] = _setting("info", "debug, info, warning or error")

    @classmethod
    def settings_customise_sources(cls, settings_cls: type[BaseSettings], *_: Any, **__: Any) -> tuple[Environment]:
        return (Environment(settings_cls),)

    @field_validator("editor_groups", "trusted_proxies", "allowed_hosts", mode="before")
    @classmethod
    def _split(cls, text: str) -> list[str]:
        return listed(text)

    @field_validator("refresh_time", mode="before")
    @classmethod
    def _allow_short_times(cls, text: str) -> time:
        hour, _, minute = text.partition(":")
        return time(int(hour), int(minute or 0))

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.auth == "password" and not self.password:
            raise InputError("ACAF_AUTH=password needs ACAF_PASSWORD.")
        if self.auth == "proxy" and not self.trusted_proxies:
            raise InputError("ACAF_AUTH=proxy needs ACAF_TRUSTED_PROXIES, or anyone could claim to be any user.")
        if self.editor_groups and self.auth != "proxy":
            raise InputError("ACAF_EDITOR_GROUPS needs ACAF_AUTH=proxy. Under other logins, set ACAF_READ_TOKEN.")
        if self.read_token and self.auth == "none":
            raise InputError("ACAF_READ_TOKEN needs a login: under ACAF_AUTH=none, anyone may change anything.")
        if self.read_token and self.read_token in (self.token, self.password):
            raise InputError("ACAF_READ_TOKEN must differ from ACAF_TOKEN and ACAF_PASSWORD.")
        if f"{urlsplit(self.public_url).path.rstrip('/')}/" not in ("/", self.url_prefix):
            raise InputError("ACAF_PUBLIC_URL has a path, so ACAF_URL_PREFIX must be that same path.")
        return self

    @property
    def limits(self) -> Limits:
        """The library reads these, since they bind the commands too."""
        return Limits.from_environment()

    @property
    def login(self) -> str:
        """How people sign in: token, password, proxy or none."""
        if self.auth != "auto":
            return self.auth
        if self.password:
            return "password"
        only_this_machine = is_loopback(self.host) and not self.allowed_hosts and not self.trusted_proxies
        return "none" if only_this_machine and not self.token and not self.read_token else "token"

    @property
    def root(self) -> Path:
        return self.data_dir.expanduser().resolve()

    @property
    def local_address(self) -> str:
        """Of the overview, from the server's own machine."""
        host = "localhost" if self.host in ("0.0.0.0", "::") else self.host
        return f"http://{f'[{host}]' if ':' in host else host}:{self.port}{self.url_prefix}"

    @property
    def public_address(self) -> str:
        """Of the overview, for links that are sent to others."""
        if self.public_url:
            parts = urlsplit(self.public_url)
            return f"{parts.scheme}://{parts.netloc}{self.url_prefix}"
        if self.allowed_hosts:
            return f"http://{self.allowed_hosts[0]}:{self.port}{self.url_prefix}"
        return self.local_address


VARIABLES = {str(field.alias): field for field in Settings.model_fields.values()}
SECRET_VARIABLES = tuple(variable for variable, field in VARIABLES.items() if not field.repr)


def load_settings() -> Settings:
    _unquote_env_file()
    _refuse_misspellings()
    Limits.from_environment()
    try:
        return Settings()
    except ValidationError as error:
        raise _in_words(error) from None  # its own text would show secrets
    except ValueError as error:  # pydantic-settings wraps what a source raises
        raise (error.__cause__ or error) from None


def listed(text: str) -> list[str]:
    return [part.strip().lower() for part in text.split(",") if part.strip()]


def _in_words(error: ValidationError) -> InputError:
    fault = error.errors()[0]
    if not fault["loc"]:
        return InputError(str(fault["ctx"]["error"]))
    variable = str(fault["loc"][0])
    field = VARIABLES[variable]
    given = f", not {os.environ[variable]!r}" if field.repr else ""
    place = variable if os.environ.get(variable) else f"What is in {variable}_FILE"
    return InputError(f"{place} must be {field.description}{given}.")


def _secret_in(path: Path, variable: str) -> str:
    if os.environ.get(variable):
        raise InputError(f"Both {variable} and {variable}_FILE are set. Keep one.")
    try:
        secret = path.expanduser().read_text(encoding="utf-8-sig").rstrip("\n")
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", "it is not UTF-8 text")
        raise InputError(f"{variable}_FILE names {path}, which cannot be read: {cause}.") from None
    if not secret:  # taking it as unset could leave the server without its login
        raise InputError(f"{variable}_FILE names {path}, which is empty.")
    return secret


def _is_service_link(variable: str) -> bool:
    return bool(_SERVICE_LINK.match(f"{variable}={os.environ.get(variable, '')}"))


def _unquote_env_file() -> None:
    """compose.yaml passes `.env` on as it is written, so that a $ survives. Quotes there are no part of a value."""
    if os.environ.pop("RAW_ENV_FILE", ""):
        for variable, value in os.environ.items():
            if quoted := re.fullmatch(r"""(['"])(.*?)\1(\s+#.*)?""", value):
                os.environ[variable] = quoted[2]


def _refuse_misspellings() -> None:
    """Only near misses: other programs may have variables that begin as ours do."""
    variables = (*VARIABLES, *LIMIT_VARIABLES, *(f"{secret}_FILE" for secret in SECRET_VARIABLES))
    known = [variable.removeprefix("ACAF_") for variable in variables]
    for variable in os.environ:
        name = variable.removeprefix("ACAF_")
        is_unknown = name != variable and name not in known and not _is_service_link(variable)
        if is_unknown and (near := difflib.get_close_matches(name, known, 1, 0.75)):
            raise InputError(f"{variable} is not a setting. Did you mean ACAF_{near[0]}?")

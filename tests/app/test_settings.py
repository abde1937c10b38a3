import os
import re
from datetime import time
from ipaddress import ip_network
from pathlib import Path

import pytest

from acaf_app.settings import LIMIT_VARIABLES, VARIABLES, load_settings
from acaf_core import InputError

ROOT = Path(__file__).parents[2]


@pytest.fixture
def load(monkeypatch):
    def with_variables(**values):
        for name in [name for name in os.environ if name.startswith("ACAF_")]:
            monkeypatch.delenv(name)
        for name, value in values.items():
            monkeypatch.setenv(f"ACAF_{name}", value)
        return load_settings()

    return with_variables


@pytest.mark.parametrize(
    ("values", "login"),
    [
        ({}, "none"),
        ({"HOST": "::1"}, "none"),
        ({"HOST": "0.0.0.0"}, "token"),
        ({"HOST": "risk.example"}, "token"),
        ({"ALLOWED_HOSTS": "risk.example"}, "token"),
        ({"PASSWORD": "long enough"}, "password"),
        ({"READ_TOKEN": "r" * 16}, "token"),
        ({"HOST": "0.0.0.0", "AUTH": "none"}, "none"),
    ],
)
def test_anything_beyond_this_machine_needs_a_login(load, values, login):
    assert load(**values).login == login


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"PORT": "http"}, "ACAF_PORT must be a whole number"),
        ({"WORKERS": "1"}, "from 2 to 64"),
        ({"AUTH": "off"}, "auto, token, password, proxy or none"),
        ({"AUTH": "password"}, "needs ACAF_PASSWORD"),
        ({"AUTH": "proxy"}, "needs ACAF_TRUSTED_PROXIES"),
        ({"REFRESH_TIME": "25:00"}, "UTC time"),
        ({"URL_PREFIX": "/a/../b"}, "a path such as"),
        ({"WEBHOOK_URL": "file:///etc"}, "http://"),
        ({"MAX_FILES": "0"}, "ACAF_MAX_FILES"),
        ({"PORT": "tcp:8050"}, "ACAF_PORT must be a whole number from 1 to 65535, not 'tcp:8050'"),
        ({"ALLOWED_HOSTS": "a.example, b.example:80"}, "ACAF_ALLOWED_HOSTS must be host names without ports"),
        ({"TRUSTED_PROXIES": "10.0.0.1/8"}, "addresses or networks"),
        ({"REDIS_URL": "redis://:secret@"}, "redis:// or rediss://.$"),
        ({"WEBHOOK_FORMAT": "irc"}, "json, slack, mattermost, teams or discord"),
        ({"PUBLIC_URL": "https://risk.example/risk/"}, "ACAF_URL_PREFIX must be that same path"),
        ({"EDITOR_GROUPS": "risk"}, "needs ACAF_AUTH=proxy"),
        ({"AUTH": "proxy", "TRUSTED_PROXIES": "::1", "EDITOR_GROUPS": " , "}, "must be group names"),
        ({"AUTH": "none", "READ_TOKEN": "r" * 16}, "needs a login"),
        ({"TOKEN": "r" * 16, "READ_TOKEN": "r" * 16}, "must differ"),
        ({"PASSWORD_FILE": "/no/such/file"}, "ACAF_PASSWORD_FILE names /no/such/file, which cannot be read"),
        ({"PASSWORD_FILE": os.devnull}, "which is empty"),
        ({"PASSWORD_FILE": os.devnull, "PASSWORD": "long enough"}, "Keep one"),
        ({"PASSWORD_FIEL": os.devnull}, "Did you mean ACAF_PASSWORD_FILE"),
        ({"PASWORD": "long enough"}, "Did you mean ACAF_PASSWORD"),
    ],
)
def test_a_bad_setting_is_named(load, values, said):
    with pytest.raises(InputError, match=said):
        load(**values)


def test_secrets_stay_out_of_messages(load):
    with pytest.raises(InputError) as refusal:
        load(PASSWORD="tiny")
    assert "tiny" not in str(refusal.value)
    assert "long enough" not in repr(load(PASSWORD="long enough"))


@pytest.mark.parametrize("given", ["risk", "/risk", "risk/", "/risk/"])
def test_a_prefix_may_be_written_with_or_without_slashes(load, given):
    assert load(URL_PREFIX=given).url_prefix == "/risk/"


def test_values_are_read_as_people_write_them(load):
    written = {"ALLOWED_HOSTS": "A.example, b,", "TRUSTED_PROXIES": "10.0.0.0/8, ::1", "REFRESH_TIME": "6:30"}
    settings = load(**written, PORT="", MAX_FILES="7", REDIS_URL="rediss://:p%40ss@[::1]:6380/2")
    assert (settings.allowed_hosts, settings.port, settings.limits.files) == (("a.example", "b"), 8050, 7)
    assert settings.trusted_proxies == (ip_network("10.0.0.0/8"), ip_network("::1"))
    assert (settings.refresh_time, load(REFRESH_TIME="18").refresh_time) == (time(6, 30), time(18))


@pytest.mark.parametrize("service", ["", "WORKER_", "REDIS_", "DATA_", "HOST_"])
def test_the_variables_of_a_kubernetes_service_are_ignored(load, service):
    address = "10.96.0.7"
    injected = {"SERVICE_HOST": address, "SERVICE_PORT": "80", "SERVICE_PORT_HTTP": "80", "PORT": f"tcp://{address}:80"}
    injected |= {f"PORT_80_TCP{end}": "80" for end in ("", "_PROTO", "_PORT", "_ADDR")}
    injected = {service + name: value for name, value in injected.items()}
    assert load(**injected) == load()
    with pytest.raises(InputError, match="Did you mean ACAF_PORT"):
        load(**injected, PORTS="9000")


def test_each_secret_may_come_from_a_file(load, tmp_path):
    secrets = {"PASSWORD": " pa$sword99xyz ", "TOKEN": "t" * 16, "READ_TOKEN": "r" * 16}
    secrets |= {"REDIS_URL": "redis://:secret@redis", "WEBHOOK_URL": "https://chat.example/secret"}
    for name, secret in secrets.items():
        (tmp_path / name).write_bytes(f"{secret}\r\n".encode())
    assert load(**{f"{name}_FILE": str(tmp_path / name) for name in secrets}) == load(**secrets)
    (tmp_path / "TOKEN").write_text("tiny")
    with pytest.raises(InputError, match=r"^What is in ACAF_TOKEN_FILE must be 16 or more letters and digits.$"):
        load(TOKEN_FILE=str(tmp_path / "TOKEN"))


@pytest.mark.parametrize(
    ("values", "address"),
    [
        ({"HOST": "0.0.0.0"}, "http://localhost:8050/"),
        ({"HOST": "::1", "PORT": "9000"}, "http://[::1]:9000/"),
        ({"ALLOWED_HOSTS": "risk.example, other"}, "http://risk.example:8050/"),
        ({"PUBLIC_URL": "https://risk.example", "URL_PREFIX": "risk"}, "https://risk.example/risk/"),
        ({"PUBLIC_URL": "https://risk.example/risk", "URL_PREFIX": "risk"}, "https://risk.example/risk/"),
    ],
)
def test_links_lead_to_the_best_known_address(load, values, address):
    assert load(**values).public_address == address


def test_the_manual_lists_every_setting():
    manual = (ROOT / "docs" / "deployment.md").read_text()
    assert set(re.findall(r"^\| `(ACAF_\w+)`", manual, re.MULTILINE)) == {*VARIABLES, *LIMIT_VARIABLES}


def test_the_requirements_files_pin_the_same_versions():
    plain, celery, dev = (
        set((ROOT / f"requirements{kind}.txt").read_text().splitlines()) for kind in ("", "-celery", "-dev")
    )
    assert plain < celery < dev
    assert all("==" in line for line in dev)

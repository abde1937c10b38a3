import os
import re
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


def test_the_manual_lists_every_setting():
    manual = (ROOT / "docs" / "deployment.md").read_text()
    assert set(re.findall(r"^\| `(ACAF_\w+)`", manual, re.MULTILINE)) == {*VARIABLES, *LIMIT_VARIABLES}


def test_the_requirements_files_pin_the_same_versions():
    plain, celery, dev = (
        set((ROOT / f"requirements{kind}.txt").read_text().splitlines()) for kind in ("", "-celery", "-dev")
    )
    assert plain < celery < dev
    assert all("==" in line for line in dev)

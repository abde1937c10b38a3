"""What a container would be given, by `docker-compose config`, which needs no engine."""

import json
import os
import re
import shutil
import subprocess
from unittest import mock

import pytest

from acaf_app.settings import LIMIT_VARIABLES, SECRET_VARIABLES, VARIABLES, load_settings
from tests.support.server import clean_environment
from tests.support.tools import ROOT, TOKEN, code_blocks

PASSWORD = "pa$sword99xyz"


@pytest.fixture(scope="module")
def command():
    """Debian 12 has only Compose 1, so its absence is no failure even in CI."""
    for words in (["docker", "compose"], ["docker-compose"]):
        if shutil.which(words[0]):
            asked = subprocess.run([*words, "version", "--short"], capture_output=True, text=True)
            version = [int(part) for part in re.findall(r"\d+", asked.stdout)]  # some builds say only "dev"
            if asked.returncode == 0 and (not version or version >= [2, 30]):
                return words
    pytest.skip("No Docker Compose of version 2.30 or later on PATH.")


@pytest.fixture
def services(command, tmp_path):
    shutil.copy(ROOT / "compose.yaml", tmp_path)
    shutil.copytree(ROOT / "deploy", tmp_path / "deploy")

    def configured(dotenv=None, **shell):
        if dotenv:
            (tmp_path / ".env").write_text(dotenv)
        words = [*command, "--profile", "celery", "config", "--format", "json"]
        ran = subprocess.run(words, cwd=tmp_path, env=clean_environment() | shell, capture_output=True, text=True)
        assert ran.returncode == 0, ran.stderr
        return json.loads(ran.stdout.replace("$$", "$"))["services"]

    return configured


def settings_of(service):
    with mock.patch.dict(os.environ, {k: v for k, v in service["environment"].items() if v is not None}, clear=True):
        return load_settings()


@pytest.mark.parametrize(
    ("given", "port"), [({}, 8050), ({"ACAF_PORT": "9000"}, 9000), ({"dotenv": 'ACAF_PORT="9001" # ours'}, 9001)]
)
def test_the_published_port_is_the_one_listened_on(services, given, port):
    monitor = services(**given)["monitor"]
    [published] = monitor["ports"]
    assert (int(published["published"]), published["target"], settings_of(monitor).port) == (port, port, port)


def test_the_shell_passes_every_setting_but_its_own_host_and_folder(services):
    variables = [*VARIABLES, *LIMIT_VARIABLES, *(f"{secret}_FILE" for secret in SECRET_VARIABLES)]
    shell = dict.fromkeys(variables, PASSWORD) | {"ACAF_PORT": "9000"}
    configured = services(**shell)
    for name in ("monitor", "worker", "quick-worker"):
        lost = {variable for variable in shell if configured[name]["environment"].get(variable) != shell[variable]}
        assert lost == {"ACAF_HOST", "ACAF_DATA_DIR"}


@pytest.mark.parametrize("written", [PASSWORD, f"'{PASSWORD}'", f'"{PASSWORD}" # shared'])
def test_a_dollar_in_the_env_file_survives(services, written):
    dotenv = f"# Ours\nACAF_PASSWORD={written}\n\nACAF_REDIS_URL=redis://:{PASSWORD}@redis/0\n"
    settings = settings_of(services(dotenv, ACAF_TOKEN=TOKEN)["monitor"])
    assert (settings.password, settings.redis_url, settings.token) == (PASSWORD, f"redis://:{PASSWORD}@redis/0", TOKEN)


def test_the_manuals_secret_file_is_mounted_where_the_setting_says(services, tmp_path):
    [override] = code_blocks("deployment.md", "yaml", "Docker")
    (tmp_path / "compose.override.yaml").write_text(override)
    monitor = services()["monitor"]
    assert [secret["target"] for secret in monitor["secrets"]] == [monitor["environment"]["ACAF_PASSWORD_FILE"]]

"""Installed outside the checkout, with only its declared dependencies, the product does its main job."""

import subprocess
import sys
import zipfile

import pytest

from tests.support.browser import chromium, require_chromium, upload_and_fit, watched_page
from tests.support.samples import csv, prices
from tests.support.server import Server

pytestmark = pytest.mark.install


def run(*command, **options):
    ran = subprocess.run(command, capture_output=True, text=True, **options)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return ran.stdout


@pytest.fixture(scope="module")
def wheel(checkout):
    run(sys.executable, "-m", "build", "--outdir", checkout.parent, checkout)  # by way of the source archive
    [built] = checkout.parent.glob("*.whl")
    return built


@pytest.fixture(scope="module")
def git_url(checkout):
    git = ["git", "-C", checkout, "-c", "user.name=Test", "-c", "user.email=test@example.com"]
    for step in (["init"], ["add", "."], ["commit", "--message=Test", "--no-verify", "--no-gpg-sign"]):
        run(*git, *step)
    return f"git+{checkout.as_uri()}"


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", folder)
    return folder / "bin"


def test_the_wheel_installs_two_packages_only(wheel):
    folders = {name.partition("/")[0] for name in zipfile.ZipFile(wheel).namelist()}
    assert {name for name in folders if not name.endswith(".dist-info")} == {"acaf_core", "acaf_app"}


@pytest.mark.parametrize("source", ["wheel", "git_url"])
def test_upload_fit_and_chart(source, request, programs, checkout, tmp_path):
    require_chromium()
    run(programs / "pip", "uninstall", "--yes", "acaf-monitor")
    run(programs / "pip", "install", "--constraint", checkout / "requirements.txt", request.getfixturevalue(source))
    home = run(programs / "python", "-c", "import acaf_app; print(acaf_app.__file__)", cwd=tmp_path)
    assert home.startswith(str(programs.parent))
    (tmp_path / "prices.csv").write_bytes(csv(prices()))
    with Server(tmp_path, [programs / "acaf", "serve"]) as server, chromium() as browser, watched_page(browser) as page:
        upload_and_fit(page, server.url, tmp_path / "prices.csv")
        [analysis] = server.api("GET", "/analyses")["analyses"]
        for name in ("report.html", "workbook.xlsx"):
            assert server.request("GET", f"/downloads/{analysis['id']}/{name}").ok
        server.finish(server.start_job(analysis["id"], "volatility"))
        assert server.request("GET", "/assets/icon.svg").headers["Content-Type"].startswith("image/svg")
        assert not [line for line in server.log() if line["level"] == "error"]


def test_celery_is_asked_for_by_name_when_it_is_missing(programs, checkout, wheel, tmp_path):
    run(programs / "pip", "install", "--constraint", checkout / "requirements.txt", wheel)
    server = Server(tmp_path, redis_url="redis://127.0.0.1:1/0")
    assert server.spawn([programs / "acaf", "serve"]).wait(90) == 2
    assert "needs the celery extra" in server.log_file.read_text()

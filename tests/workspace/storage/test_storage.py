"""Data outlives the version that wrote it, and the machine that it was on."""

import hashlib
import json
import shutil
import subprocess
from pathlib import Path

import pytest

from acaf_app.exports.downloads import DOWNLOADS
from acaf_core.data import daily_maxima
from acaf_core.risk import AlertRules
from acaf_core.workspace import Workspace, lab
from acaf_core.workspace.storage.manifest import FORMAT
from tests.support.dash_client import Page
from tests.support.samples import csv, prices
from tests.support.server import ACAF, Server
from tests.support.tools import PRICES, UNEXPECTED, assert_whole, code_blocks, contents

FROZEN = Path(__file__).with_name("format_1")
EXPECTED = json.loads((FROZEN / "expected.json").read_text())
[BANKS] = (analysis for analysis, facts in EXPECTED.items() if facts["name"] == "Banks")


def thawed(folder):
    """A copy with today's dates, so that the draft is not cleared as abandoned."""
    data = shutil.copytree(FROZEN / "data", folder / "data")
    for path in data.rglob("*"):
        path.touch()
    return data


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("storage")
    thawed(folder)
    with Server(folder) as started:
        yield started


def moved_in(server, frozen, copy):
    shutil.copytree(frozen, server.folder / copy).rename(server.data / "analyses" / copy)
    return copy


def assert_shows(server, address, *words):
    text = Page(server).text(address)
    assert not [trouble for trouble in (UNEXPECTED, "damaged", "cannot be shown") if trouble in text], address
    assert all(word in text for word in words), address


def test_the_stored_folder_has_not_been_made_again():
    digest = hashlib.sha256()
    for name, content in sorted(contents(FROZEN / "data").items()):
        digest.update(name.encode() + content)
    assert digest.hexdigest()[:16] == "9e0e04925774ee1a"


@pytest.mark.parametrize("analysis", EXPECTED)
def test_format_1_gives_the_figures_that_it_gave(server, analysis):
    expected, seen = EXPECTED[analysis], server.api("GET", f"/analyses/{analysis}")
    assert (seen["name"], seen["exclusions"]) == (expected["name"], expected["exclusions"])
    assert (assert_whole(server, analysis), seen["fit"]["params"]) == (expected["days"], expected["params"])
    last_day = server.api("GET", f"/analyses/{analysis}/paths")["paths"][-1]
    assert {name: last_day[name] for name in expected["last_day"]} == pytest.approx(expected["last_day"], rel=1e-7)
    for tab in ("", "/data", "/model", "/backtest"):
        assert_shows(server, f"/analysis/{analysis}{tab}", expected["name"])


def test_format_1_keeps_its_results_rules_drafts_and_lab_runs(server):
    workspace = Workspace(server.data)
    banks = workspace.open(BANKS)
    assert (banks.fit.estimator, banks.fit_of(banks.earlier_fit).estimator) == ("penalised", "mle")
    assert AlertRules(**banks.manifest.alert_rules) == AlertRules(alpha_below=3.0, breach_level=0.95)
    assert "breach" in {alert.kind for alert in banks.manifest.alerts}
    assert banks.backtest.options["refit_every"] == 20
    assert all(server.request("GET", f"/downloads/{BANKS}/{name}").ok for name in DOWNLOADS)
    assert_shows(server, "/", "Banks", "Downloaded", "Unfitted")
    [draft] = workspace.ids("drafts")
    assert_shows(server, f"/new?draft={draft}", "Fit the model")
    runs = lab.list_runs(workspace)
    assert len(runs) == 4
    for run in runs:
        assert run.result()
        assert_shows(server, f"/lab?run={run.id}", run.title)


@pytest.mark.parametrize("analysis", EXPECTED)
def test_format_1_sources_still_read_as_they_did(tmp_path, analysis):
    stored = Workspace(thawed(tmp_path)).open(analysis)
    again = daily_maxima(stored.panel(), stored.exclusions)
    assert again["source"].tolist() == stored.maxima["source"].tolist()
    assert again["q"].to_dict() == pytest.approx(stored.q.to_dict(), rel=1e-12)


def test_a_format_1_analysis_can_be_moved_in_and_carried_on(server):
    copy = moved_in(server, FROZEN / "data" / "analyses" / BANKS, "0" * 12)
    later = prices(270, ("AAA", "BBB", "CCC", "DDD")).iloc[-8:]
    server.finish(server.upload(f"/analyses/{copy}/days", csv(later)))
    server.finish(server.start_job(copy, "fit"))
    assert server.api("GET", f"/analyses/{copy}")["fit"]["n"] == EXPECTED[BANKS]["days"] + 8


def test_one_click_reads_an_old_analysis_by_todays_rules(server):
    old = moved_in(server, FROZEN.with_name("format_1_gaps") / "data" / "analyses" / "8e764fc9113d", "1" * 12)
    for tab in ("", "/data"):
        assert_shows(server, f"/analysis/{old}{tab}", "Today's rules would change", "21 May 2015", "Read it again")
    server.finish(server.start_job(old, "read-again"))
    page = Page(server).text(f"/analysis/{old}")
    assert "Read it again" not in page and "TKY, over 3 days" in page


def test_a_damaged_backtest_hides_only_itself(server):
    copy = moved_in(server, FROZEN / "data" / "analyses" / BANKS, "2" * 12)
    backtest = Workspace(server.data).open(copy).manifest.saved("backtest")[0].id
    (server.data / "analyses" / copy / "results" / backtest / "scores.parquet").write_bytes(b"")
    named = f"{backtest}/scores.parquet is damaged. Run the backtest again"
    assert named in Page(server).text(f"/analysis/{copy}/backtest") and named in Page(server).text("/")
    assert "risk-chart" in Page(server).text(f"/analysis/{copy}")
    for name, download in DOWNLOADS.items():
        assert server.request("GET", f"/downloads/{copy}/{name}").status_code == (
            409 if download.needs_backtest else 200
        )
    server.finish(server.start_job(copy, "backtest", start=200, refit_every=100))
    assert_shows(server, f"/analysis/{copy}/backtest")
    assert_shows(server, "/")


def test_a_newer_analysis_is_refused_and_left_alone(server):
    analysis = server.create(PRICES)
    folder = server.data / "analyses" / analysis
    (folder / "analysis.json").write_text(json.dumps({"format": FORMAT + 1, "shape": "unknown"}))
    before = contents(folder)
    refused = server.request("POST", f"/api/v1/analyses/{analysis}/jobs", json={"kind": "fit"})
    assert (refused.status_code, "Upgrade to open it" in refused.json()["error"]) == (409, True)
    assert_shows(server, "/", "Banks", "newer AcAF Monitor")
    assert contents(folder) == before
    server.api("DELETE", f"/analyses/{analysis}")


def test_a_newer_data_folder_is_refused_and_left_alone(tmp_path):
    data = thawed(tmp_path)
    (data / "workspace.json").write_text(json.dumps({"format": FORMAT + 1}))
    before, server = sorted(data.rglob("*")), Server(tmp_path)
    assert server.spawn([ACAF, "serve"]).wait(90) == 2
    [line] = server.log_file.read_text().splitlines()
    assert "newer AcAF Monitor" in line
    assert sorted(data.rglob("*")) == before


@pytest.mark.slow
def test_the_manuals_backup_of_a_running_server_restores(server, tmp_path):
    back_up, restore = code_blocks("deployment.md", "sh", "Backup and restore")
    analysis = server.create(PRICES)
    busy = server.upload(f"/analyses/{analysis}/days", csv(prices(310)))
    path = {"PATH": f"{ACAF.parent}:{server.environment['PATH']}"}
    subprocess.run(["sh", "-ec", back_up], env=server.environment | path, cwd=tmp_path, check=True)
    server.finish(busy)
    restored = Server(tmp_path)
    subprocess.run(["sh", "-c", restore], env=restored.environment | path, cwd=tmp_path, check=True)
    with restored:
        assert restored.api("GET", "/analyses") == server.api("GET", "/analyses")
        assert restored.api("GET", f"/analyses/{BANKS}/paths") == server.api("GET", f"/analyses/{BANKS}/paths")
        assert assert_whole(restored, analysis) in (299, 309)

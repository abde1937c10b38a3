"""A frozen data folder of storage format 2 opens whole, and can be carried on."""

import hashlib
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from acaf_core import workspace as operations
from acaf_core.data import daily_maxima
from acaf_core.risk import AlertRules
from tests.support.samples import csv, uploaded
from tests.support.tools import contents

FROZEN = Path(__file__).with_name("format_2")
EXPECTED = json.loads((FROZEN / "expected.json").read_text())
[DESK] = (analysis for analysis, facts in EXPECTED.items() if facts["name"] == "Desk")


@pytest.fixture
def workspace(tmp_path):
    return operations.Workspace(shutil.copytree(FROZEN / "data", tmp_path / "data"))


def test_the_stored_folder_has_not_been_made_again():
    digest = hashlib.sha256()
    for name, content in sorted(contents(FROZEN / "data").items()):
        digest.update(name.encode() + content)
    assert digest.hexdigest()[:16] == "da7a5e77548897db"


@pytest.mark.parametrize("analysis_id", EXPECTED)
def test_it_gives_the_figures_that_it_gave_and_its_sources_read_as_they_did(workspace, analysis_id):
    analysis, expected = workspace.open(analysis_id), EXPECTED[analysis_id]
    assert operations.find_damage(analysis) == []
    assert [exclusion.to_json() for exclusion in analysis.exclusions] == expected["exclusions"]
    assert (len(analysis.q), dict(analysis.fit.params)) == (expected["days"], expected["params"])
    assert analysis.paths.iloc[-1][list(expected["last_day"])].to_dict() == pytest.approx(expected["last_day"], 1e-7)
    again = daily_maxima(analysis.panel(), analysis.exclusions)
    pd.testing.assert_frame_equal(again[analysis.maxima.columns], analysis.maxima, rtol=1e-12)


def test_it_keeps_what_its_users_did(workspace):
    desk = workspace.open(DESK)
    manifest, changes = desk.manifest, operations.change_record(desk)
    assert manifest.page_files() and set(changes["who"]) == {"ana"}
    assert set(changes["why"]) >= {"Sent late", "A bad tick", "A profit warning"}
    assert (manifest.historical, manifest.groups["CCC"], manifest.real_falls[0]["ticker"]) == (True, "Mines", "DDD")
    assert AlertRules(**manifest.alert_rules) == AlertRules(alpha_below=3.0, breach_level=0.95)
    assert any(alert.late for alert in manifest.alerts) and any(alert.withdrawn for alert in manifest.alerts)
    assert len(operations.forecast_record(desk)) == 5
    assert (desk.fit.estimator, desk.fit_of(desk.earlier_fit).estimator) == ("steady", "mle")
    assert desk.backtest.options["refit_every"] == 20 and desk.latest("volatility")


def test_it_keeps_what_analyses_share(workspace):
    assert operations.own_events(workspace)["name"].tolist() == ["DDD warns"]
    assert [overlay.name for overlay in operations.overlays(workspace)] == ["An index"]
    [run] = operations.list_runs(workspace)
    assert run.result() and not operations.context_damage(workspace)


def test_it_can_be_carried_on(workspace):
    last = workspace.open(DESK).manifest.sources[-1]
    table = pd.read_csv(workspace.open(DESK).folder / "sources" / last.id / "more.csv", index_col=0).iloc[-2:]
    table.loc["2016-01-14"] = table.iloc[-1] * [1, 0.9, 1, 1]
    operations.add_days(workspace, DESK, uploaded(workspace, csv(table)), {})
    longer = operations.fit_analysis(workspace, DESK)
    assert longer.fit.n == EXPECTED[DESK]["days"] + 1
    assert longer.maxima.iloc[-1][["source", "q"]].tolist() == ["BBB", pytest.approx(0.10536, abs=1e-5)]

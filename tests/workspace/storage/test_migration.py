"""From storage format 1: nothing is lost, a failure changes nothing, and the days stay until they are read again."""

import errno
import itertools
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from acaf_core.data import Exclusion
from acaf_core.workspace import (
    Damaged,
    Workspace,
    add_days,
    changes_if_read_again,
    exclude,
    find_damage,
    read_again,
    rename,
)
from acaf_core.workspace.storage.manifest import FORMAT
from acaf_core.workspace.storage.migration import FORMER_MANIFEST
from tests.support.samples import csv, uploaded
from tests.support.tools import contents

BANKS, DOWNLOADED, HOLIDAYS, BARS = "37c5b22ac24f", "4d8a7697e89c", "8e764fc9113d", "1537043d8662"
AFTER_HOLIDAY, CAME_LATE = "2015-05-21", "2015-08-18"


@pytest.fixture
def workspace(tmp_path):
    for frozen in ("format_1", "format_1_gaps"):
        shutil.copytree(Path(__file__).with_name(frozen) / "data", tmp_path / "data", dirs_exist_ok=True)
    return Workspace(tmp_path / "data")


def folder_of(workspace, analysis_id):
    return workspace.root / "analyses" / analysis_id


def stored_prices(analysis):
    tables = (pd.read_csv(path, index_col=0, parse_dates=True) for path in analysis.folder.glob("sources/*/*.csv"))
    return pd.concat(tables).groupby(level=0).first().sort_index(axis=1)


def holds(new, old):
    """Whether JSON has everything that older JSON had."""
    if isinstance(old, dict):
        return all(holds(new[name], value) for name, value in old.items())
    if isinstance(old, list):
        new = new["latest"] if isinstance(new, dict) else new
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("analysis_id", [BANKS, DOWNLOADED, HOLIDAYS, BARS])
def test_every_file_and_field_is_kept(workspace, analysis_id):
    before = contents(folder_of(workspace, analysis_id))
    analysis = workspace.open(analysis_id)
    after = contents(analysis.folder)
    old, new = json.loads(before["analysis.json"]), json.loads(after.pop("analysis.json"))
    assert after == {FORMER_MANIFEST if name == "analysis.json" else name: kept for name, kept in before.items()}
    assert holds(new, old | {"format": FORMAT})
    assert find_damage(analysis) == []
    assert json.loads((workspace.root / "workspace.json").read_text()) == {"format": FORMAT}


def test_the_history_begins_with_what_was_dated(workspace):
    changes = workspace.open(BANKS).manifest.changes
    assert [change.kind for change in changes] == ["import", "fit", "update", "fit", "study", "study"]
    assert {change.who for change in changes} == {"Not recorded"}


@pytest.mark.parametrize("call", ["fsync", "replace"])
def test_a_failure_at_any_write_leaves_the_old_folder_whole(workspace, monkeypatch, call):
    folder, real = folder_of(workspace, BANKS), getattr(os, call)
    before, expected = contents(folder), workspace.peek(BANKS).maxima
    for fatal in itertools.count():
        calls = itertools.count()

        def failing(*arguments, calls=calls, fatal=fatal):
            if next(calls) >= fatal:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(*arguments)

        with monkeypatch.context() as patch:
            patch.setattr(os, call, failing)
            assert workspace.open(BANKS).maxima.equals(expected)
        if contents(folder)["analysis.json"] != before["analysis.json"]:
            break
        assert contents(folder) == before
    assert fatal >= 2
    assert find_damage(rename(workspace, BANKS, "Lenders", "Banks")) == []


def test_a_migration_that_was_killed_is_finished_by_the_next(workspace):
    folder = folder_of(workspace, BANKS)
    old = (folder / "analysis.json").read_bytes()
    (folder / FORMER_MANIFEST).write_bytes(old[:100])
    assert find_damage(workspace.open(BANKS)) == []
    assert (folder / FORMER_MANIFEST).read_bytes() == old


def test_damage_from_before_is_not_sealed_in(workspace):
    folder = folder_of(workspace, HOLIDAYS)
    expected = workspace.peek(HOLIDAYS)
    path = expected.maxima_file_of(None).path
    pd.read_parquet(path).eval("q = q * 2").to_parquet(path)
    with pytest.raises(Damaged, match=path.name):
        _ = workspace.open(HOLIDAYS).maxima
    source = next(folder.glob("sources/*/prices.csv"))
    source.write_bytes(source.read_bytes()[:2000])
    assert source in [damage.path for damage in find_damage(workspace.open(HOLIDAYS))]


def test_maxima_that_come_back_from_a_backup_after_the_migration_are_believed(workspace):
    path = workspace.peek(HOLIDAYS).maxima_file_of(None).path
    sound = path.read_bytes()
    path.write_bytes(sound[:-9])
    assert len(find_damage(workspace.open(HOLIDAYS))) == 1
    path.write_bytes(sound)
    assert find_damage(workspace.open(HOLIDAYS)) == []


def test_the_days_and_the_rule_stay_through_changes(workspace):
    analysis = workspace.open(HOLIDAYS)
    assert analysis.q[[AFTER_HOLIDAY, CAME_LATE]].max() < 0.1
    last = stored_prices(analysis).iloc[-1]
    later = pd.DataFrame([last, last * [1, 0.99, np.nan], last * [1, 0.99, 0.5]], pd.bdate_range(last.name, periods=3))
    add_days(workspace, HOLIDAYS, uploaded(workspace, csv(later.rename_axis("date"))), {})
    longer = exclude(workspace, HOLIDAYS, Exclusion("NYB", "2015-08-27"))
    assert longer.maxima.iloc[: len(analysis.q)].equals(analysis.maxima)
    assert longer.q.iloc[len(analysis.q) :].max() < 0.1
    assert "50.0%: TKY" in longer.manifest.sources[-1].report["cautions"][0]


def test_reading_again_changes_the_days_that_were_announced(workspace):
    analysis = workspace.open(HOLIDAYS)
    announced = changes_if_read_again(analysis)
    assert announced.loc[[AFTER_HOLIDAY, CAME_LATE], "source"].tolist() == ["TKY", "NYA"]
    assert read_again(workspace, HOLIDAYS) == f"Read again: {len(announced)} days changed."

    again, table = workspace.open(HOLIDAYS), stored_prices(analysis)
    np.testing.assert_allclose(again.q, -np.log(table / table.ffill().shift()).min(axis=1).dropna(), atol=1e-12)
    np.testing.assert_allclose(again.q[announced.index], announced["q"])
    assert (again.maxima.at[AFTER_HOLIDAY, "span"], again.manifest.fit) == (3, analysis.manifest.fit)
    assert again.has_fitted_days_changed and changes_if_read_again(again).empty
    assert "already" in read_again(workspace, HOLIDAYS)


@pytest.mark.parametrize("analysis_id", [BANKS, DOWNLOADED, BARS])
def test_nothing_is_announced_where_nothing_would_change(workspace, analysis_id):
    analysis = workspace.open(analysis_id)
    assert changes_if_read_again(analysis).empty
    assert read_again(workspace, analysis_id) == "Read again: 0 days changed."
    assert workspace.open(analysis_id).manifest.interval == analysis.manifest.interval

"""`acaf check`, `acaf backup` and `acaf restore`."""

import io
import shutil
import tarfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from acaf_app.cli import main
from acaf_core.workspace import Workspace, add_days, add_event, check_workspace, own_events
from acaf_core.workspace.upkeep.backups import write_backup
from acaf_core.workspace.upkeep.restoring import restore_backup
from tests.support.samples import csv, fitted, prices, uploaded
from tests.support.tools import contents


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("original"))
    analysis = fitted(workspace, csv(prices(200)), "Banks", model="acf")
    add_days(workspace, analysis.id, uploaded(workspace, csv(prices(201))), {})
    add_event(workspace, "2015-03-02", "A rate rise")
    return workspace.open(analysis.id)


@pytest.fixture
def analysis(original, tmp_path):
    return Workspace(shutil.copytree(original.folder.parents[1], tmp_path / "data")).open(original.id)


@pytest.fixture
def acaf(analysis, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ACAF_DATA_DIR", str(tmp_path / "data"))

    def run(*words):
        try:
            status = main(words)
        except SystemExit as stop:
            status = stop.code
        return status, "".join(capsys.readouterr())

    return run


def stored(analysis):
    return {name: content for name, content in contents(analysis.folder).items() if not name.startswith("cache")}


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def test_a_backup_restores_whole_into_a_new_folder_and_holds_no_cache(acaf, analysis, tmp_path):
    assert acaf("backup", "saved.tar.gz")[0] == 0
    assert (tmp_path / "saved.tar.gz").stat().st_mode & 0o077 == 0
    assert acaf("restore", "saved.tar.gz", "--data-dir", "new")[0] == 0
    restored = Workspace(tmp_path / "new")
    assert contents(restored.open(analysis.id).folder) == stored(analysis) != contents(analysis.folder)
    assert restored.open(analysis.id).summary == analysis.summary
    assert list(own_events(restored)["name"]) == ["A rate rise"]


@pytest.mark.parametrize("harm", [flip_a_bit, lambda path: path.unlink()], ids=["flipped", "missing"])
@pytest.mark.parametrize("part", ["sources/*/prices.csv", "results/*/result.json", "analysis.json"])
def test_damage_is_named_and_the_backup_mends_it(acaf, analysis, part, harm):
    before = stored(analysis)
    assert acaf("backup", "saved.tar.gz")[0] == acaf("check")[0] == 0
    harm(path := min(analysis.folder.glob(part)))
    status, said = acaf("check")
    assert status == 1
    assert f"{path.parent.name}" in said and "backup" in said
    assert acaf("backup", "damaged.tar.gz")[0] == acaf("restore", "damaged.tar.gz")[0] == 1
    assert acaf("restore", "saved.tar.gz")[0] == 0
    assert stored(analysis) == before


def test_a_restore_keeps_what_was_added_since(acaf, analysis, tmp_path):
    workspace = Workspace(tmp_path / "data")
    acaf("backup", "saved.tar.gz")
    add_days(workspace, analysis.id, uploaded(workspace, csv(prices(203))), {})
    flip_a_bit(analysis.folder / "sources" / analysis.manifest.sources[0].id / "prices.csv")
    assert acaf("check")[0] == 1
    assert "prices.csv" in workspace.open(analysis.id).damage[0]
    assert acaf("restore", "saved.tar.gz")[0] == 0
    assert (len(workspace.open(analysis.id).q), workspace.open(analysis.id).damage) == (202, [])


def cut(path):
    path.write_bytes(path.read_bytes()[:-20])


def foreign(path):
    with tarfile.open(path, "w:gz") as archive:
        archive.addfile(tarfile.TarInfo("analyses/../../elsewhere"))


@pytest.mark.parametrize("harm", [flip_a_bit, cut, foreign])
def test_a_bad_backup_changes_nothing(acaf, tmp_path, harm):
    acaf("backup", "saved.tar.gz")
    harm(tmp_path / "saved.tar.gz")
    status, said = acaf("restore", "saved.tar.gz", "--data-dir", "new")
    assert (status, "Nothing was changed" in said) == (2, True)
    assert list(contents(tmp_path / "new")) == ["workspace.json"]


def test_a_mistyped_folder_does_not_pass_for_a_sound_one(acaf, tmp_path):
    status, said = acaf("check", "--data-dir", "dta")
    assert (status, "not a data folder" in said, (tmp_path / "dta").exists()) == (2, True, False)


def test_backups_taken_during_updates_are_each_whole(analysis, tmp_path):
    workspace, backups = Workspace(tmp_path / "data"), []

    def update():
        for days in range(202, 208):
            add_days(workspace, analysis.id, uploaded(workspace, csv(prices(days))), {})

    with ThreadPoolExecutor(1) as thread:
        updating = thread.submit(update)
        while not (backups and updating.done()):
            write_backup(workspace, backup := io.BytesIO())
            backups.append(backup.getvalue())
        updating.result()
    for number, backup in enumerate(backups[:: 1 + len(backups) // 12]):
        restored = Workspace(tmp_path / str(number))
        restore_backup(restored, io.BytesIO(backup))
        copy = restored.open(analysis.id)
        assert check_workspace(restored) == []
        assert len(copy.q) == 198 + len(copy.manifest.sources)

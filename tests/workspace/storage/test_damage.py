"""No stored file is believed unchecked. Damage is mended, or named with its mend, and hides nothing else."""

import shutil
from dataclasses import replace

import pandas as pd
import pytest

from acaf_core.data import Exclusion
from acaf_core.workspace import Damaged, Workspace, editing, find_damage, modelling, recorded, updating
from acaf_core.workspace.ranking import rank_analyses
from acaf_core.workspace.storage.derived.caches import Cache
from tests.support.samples import aged, csv, fitted, prices, uploaded
from tests.support.tools import contents


def flipped(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def halved(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def removed(path):
    path.unlink()


def add(workspace, analysis_id, days):
    updating.add_days(workspace, analysis_id, uploaded(workspace, csv(prices(days).iloc[-3:])), {})
    return workspace.open(analysis_id)


def long_history(manifest):
    for number in range(40):
        manifest = recorded(manifest, "settings", f"Change {number}.")
    return manifest


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("sound"))
    analysis = fitted(workspace, csv(prices()))
    modelling.backtest_analysis(workspace, analysis.id, {"start": 350, "refit_every": 50}, 1)
    workspace.edit(analysis.id, long_history)
    return add(workspace, analysis.id, 401)


@pytest.fixture
def workspace(sound, tmp_path):
    return Workspace(shutil.copytree(sound.folder.parents[1], tmp_path / "data"))


@pytest.fixture
def analysis(sound, workspace):
    return workspace.open(sound.id)


VIEWS = {
    "maxima": lambda analysis: analysis.maxima.to_csv(),
    "history": lambda analysis: analysis.history.to_csv(),
    "outlook": lambda analysis: repr(analysis.summary),
    "fit": lambda analysis: dict(analysis.fit.params),
    "losses": lambda analysis: analysis.panel().points.loss.tobytes(),
    "backtest": lambda analysis: analysis.backtest.forecasts.to_csv(),
    "changes": lambda analysis: list(analysis.manifest.changes),
}
MAY_HIDE = {"cache": set(), "maxima": set(), "sources": set(), "pages": {"changes"}, "results": {"fit", "backtest"}}


@pytest.mark.parametrize("harm", [flipped, halved, removed])
def test_whichever_file_is_harmed_each_view_is_exact_or_names_it(sound, workspace, harm):
    expected, folder = {name: view(sound) for name, view in VIEWS.items()}, workspace.open(sound.id).folder
    files = [name for name, content in contents(folder).items() if content and name != "analysis.json"]
    assert {name.split("/")[0] for name in files} == set(MAY_HIDE)
    for name in files:
        harm(folder / name)
        analysis, hidden = workspace.open(sound.id), set()
        for title, view in VIEWS.items():
            try:
                assert view(analysis) == expected[title], name
            except Damaged as damage:
                assert name in str(damage) and "backup" in str(damage) and analysis.damage == [str(damage)]
                hidden.add(title)
        shelf = name.split("/")[0]
        assert hidden <= MAY_HIDE[shelf] and len(hidden) == bool(MAY_HIDE[shelf]), name
        assert len(find_damage(workspace.open(sound.id))) == (shelf not in ("cache", "maxima")), name
        shutil.rmtree(folder)
        shutil.copytree(sound.folder, folder)


@pytest.mark.parametrize("harm", [flipped, halved, removed])
def test_a_harmed_manifest_is_named(workspace, analysis, harm):
    harm(analysis.folder / "analysis.json")
    [broken] = rank_analyses(workspace)[1]
    assert f"{analysis.id}/analysis.json" in broken.cause and "backup" in broken.cause


@pytest.mark.parametrize("harm", [halved, removed])
def test_a_harmed_source_stops_an_update_and_the_upload_is_not_blamed(workspace, analysis, harm):
    source = analysis.folder / "sources" / analysis.manifest.sources[0].id / "prices.csv"
    original = source.read_bytes()
    harm(source)
    shutil.rmtree(analysis.folder / "cache")
    with pytest.raises(Damaged, match=rf"The stored file \S*{source.parent.name}/prices.csv is .* put the original"):
        add(workspace, analysis.id, 402)
    assert workspace.open(analysis.id).manifest == analysis.manifest
    assert source.parent.name in rank_analyses(workspace)[1][0].cause
    source.write_bytes(original)
    assert (len(add(workspace, analysis.id, 402).q), rank_analyses(workspace)[1]) == (401, [])


def test_the_overview_learns_within_a_day_of_damage_that_nothing_has_met(workspace, analysis):
    flipped(next((analysis.folder / "sources").rglob("*.csv")))
    workspace.tidy(frozenset())
    assert rank_analyses(workspace)[1] == []
    workspace.edit(analysis.id, lambda manifest: replace(manifest, created="2020-01-01T00:00:00+00:00"))
    workspace.tidy(frozenset())
    ranked, [broken] = rank_analyses(workspace)
    assert len(ranked) == 1 and "prices.csv is damaged" in broken.cause
    flipped(next((analysis.folder / "pages").iterdir()))
    workspace.tidy(frozenset())
    assert len(analysis.damage) == 1
    aged(analysis.folder / "cache" / "checked", 2)
    workspace.tidy(frozenset())
    assert len(analysis.damage) == 2


@pytest.mark.parametrize("kind", ["backtest", "fit"])
def test_making_a_damaged_result_again_mends_it(workspace, analysis, kind):
    [saved] = analysis.manifest.saved(kind)
    halved(analysis.folder / "results" / saved.id / "result.json")
    assert len(find_damage(analysis)) == 1
    if kind == "fit":
        mended = modelling.fit_analysis(workspace, analysis.id)
    else:
        mended = modelling.backtest_analysis(workspace, analysis.id, {"start": 350, "refit_every": 50}, 1)
    assert (mended.damage, find_damage(mended), len(mended.manifest.results)) == ([], [], 2)


def test_a_damaged_page_of_history_holds_up_no_change(workspace, analysis):
    flipped(next((analysis.folder / "pages").iterdir()))
    add(workspace, analysis.id, 402)
    assert len(editing.exclude(workspace, analysis.id, Exclusion("AAA")).q) == 401


@pytest.mark.parametrize("shortage", [MemoryError(), OSError(12, "No memory"), RuntimeError("can't start new thread")])
def test_a_lack_of_memory_is_not_taken_for_damage(workspace, analysis, monkeypatch, shortage):
    def starved(*_, **__):
        raise shortage

    before = contents(analysis.folder)
    monkeypatch.setattr(pd, "read_parquet", starved)
    for view in ("maxima", "history", "backtest"):
        with pytest.raises(type(shortage)):
            VIEWS[view](workspace.open(analysis.id))
    assert contents(analysis.folder) == before


def test_a_sound_cache_entry_that_cannot_be_loaded_gives_way_to_a_new_one(tmp_path):
    def value(text):
        return Cache(tmp_path, "count").value(
            "key", lambda: text, lambda t, p: p.write_text(t), lambda p: int(p.read_text())
        )

    assert (value("one"), value("1"), value("2"), len(contents(tmp_path))) == ("one", "1", 1, 1)

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from acaf_core import InputError
from acaf_core.data import AmbiguousInput, Exclusion
from acaf_core.risk import AlertRules
from acaf_core.workspace import editing, importing, modelling
from acaf_core.workspace.ranking import rank_analyses
from acaf_core.workspace.storage.files import Conflict, Damaged, NotFound
from tests.support.samples import aged, csv, fitted, maxima_csv, prices, uploaded


def largest(analysis, count=1):
    return [Exclusion(one.ticker, one.stamp) for one in analysis.maxima.nlargest(count, "q").itertuples()]


def test_an_analysis_is_listed_only_once_it_is_fitted(workspace):
    draft = importing.draft_from_upload(workspace, uploaded(workspace, csv(prices(60))))
    importing.read_draft(workspace, draft.id)
    with pytest.raises(InputError, match="at least 100"):
        modelling.fit_analysis(workspace, draft.id)
    assert workspace.ids() == []
    assert workspace.open(draft.id).manifest.results == []


def test_the_answer_to_a_question_is_stored_with_the_analysis(workspace):
    content = b"Date,A,B\n" + b"".join(
        b"%02d/01/2024,%d,%d\n" % (day, 50 + day % 5, 70 - day % 3) for day in range(1, 13)
    )
    draft = importing.draft_from_upload(workspace, uploaded(workspace, content))
    with pytest.raises(AmbiguousInput):
        importing.read_draft(workspace, draft.id)
    read = importing.read_draft(workspace, draft.id, {"date_order": "day-first"})
    assert read.manifest.options == {"date_order": "day-first"}
    assert str(read.q.index[-1].date()) == "2024-01-12"


def test_the_next_worst_loss_stands_in_until_the_exclusion_is_taken_back(workspace, analysis):
    (worst,) = largest(analysis)
    second = -np.log(prices()).diff().loc[worst.stamp].drop(worst.ticker).min()
    excluded = editing.exclude(workspace, analysis.id, worst)
    assert excluded.q[worst.stamp] == pytest.approx(second)
    assert excluded.has_fitted_days_changed
    assert excluded.fit.paths.equals(analysis.fit.paths)

    refitted = modelling.fit_analysis(workspace, analysis.id)
    assert refitted.fit.paths["q"][worst.stamp] == pytest.approx(second)
    assert refitted.entry("fit", refitted.manifest.fit).exclusions == [worst.to_json()]
    assert editing.include(workspace, analysis.id, worst).q.equals(analysis.q)


def test_an_exclusion_that_drops_a_day_still_leaves_an_outlook(workspace):
    analysis = fitted(workspace, maxima_csv(300))
    shorter = editing.exclude(workspace, analysis.id, *largest(analysis))
    assert len(shorter.paths) == 299
    assert shorter.summary.outlook.var99.value > 0


def test_excluding_what_is_not_there_is_refused(workspace, analysis):
    with pytest.raises(InputError, match="nothing for ZZZ"):
        editing.exclude(workspace, analysis.id, Exclusion("ZZZ"))


def test_simultaneous_exclusions_are_all_kept(workspace, analysis):
    wanted = largest(analysis, 8)
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(lambda one: editing.exclude(workspace, analysis.id, one), wanted))
    after = workspace.open(analysis.id)
    assert set(after.exclusions) == set(wanted)
    assert all(after.q[one.stamp] < analysis.q[one.stamp] for one in wanted)


def test_overwriting_an_unseen_change_is_refused(workspace, analysis):
    editing.rename(workspace, analysis.id, "Hers", seen="prices")
    with pytest.raises(Conflict, match="Hers"):
        editing.rename(workspace, analysis.id, "His", seen="prices")

    seen = editing.watch_settings(analysis.manifest)
    editing.set_watch(workspace, analysis.id, AlertRules(alpha_below=3), False, seen)
    with pytest.raises(Conflict):
        editing.set_watch(workspace, analysis.id, AlertRules(alpha_below=4), False, seen)

    modelling.fit_analysis(workspace, analysis.id, "acf")
    with pytest.raises(Conflict):
        editing.rename_risks(workspace, analysis.id, "variance", seen=analysis.manifest.fit)
    manifest = workspace.open(analysis.id).manifest
    assert (manifest.name, manifest.alert_rules["alpha_below"]) == ("Hers", 3)


def test_a_refit_can_be_undone(workspace, analysis):
    refitted = modelling.fit_analysis(workspace, analysis.id, "acf")
    assert refitted.earlier_fit == analysis.manifest.fit
    undone = editing.use_fit(workspace, analysis.id, refitted.earlier_fit, seen=refitted.manifest.fit)
    assert undone.paths.equals(analysis.paths)
    assert len(undone.manifest.saved("fit")) == 2


def test_asking_again_for_the_same_fit_adds_none(workspace, analysis):
    assert modelling.fit_analysis(workspace, analysis.id).manifest == analysis.manifest


def test_a_copy_keeps_sources_and_exclusions_and_can_be_read_differently(workspace, analysis):
    original = editing.exclude(workspace, analysis.id, Exclusion("AAA"))
    copy = importing.draft_from_analysis(workspace, analysis.id)
    copy = importing.read_draft(workspace, copy.id, {"tickers": "AAA,BBB,CCC"})
    assert set(copy.maxima["ticker"]) == {"BBB", "CCC"}
    assert workspace.open(analysis.id).q.equals(original.q)


def test_a_delete_can_be_undone(workspace, analysis):
    workspace.delete(analysis.id)
    with pytest.raises(NotFound, match="deleted"):
        workspace.open(analysis.id)
    workspace.restore(analysis.id)
    assert workspace.open(analysis.id).manifest == analysis.manifest


@pytest.mark.parametrize("given", ["..", "../drafts", "/etc", "", "0123456789ab\n", "0123456789AB", None, ["x"]])
def test_only_ids_reach_a_path(workspace, given):
    for operation in (workspace.open, workspace.delete, workspace.restore, workspace.upload_folder):
        with pytest.raises(NotFound):
            operation(given)


@pytest.mark.parametrize("pattern", ["analysis.json", "results/*/result.json"])
def test_a_damaged_analysis_is_set_apart(workspace, analysis, pattern):
    sound = fitted(workspace, maxima_csv(200))
    for path in [*analysis.folder.glob(pattern), *analysis.folder.glob("cache/[sh][ui][ms]*")]:
        path.write_bytes(path.read_bytes()[:40])
    ranked, broken = rank_analyses(workspace)
    assert [one.id for one, _ in ranked] == [sound.id]
    assert [one.id for one in broken] == [analysis.id]
    with pytest.raises(Damaged, match="backup"):
        _ = workspace.open(analysis.id).fit


def test_a_damaged_cache_is_made_again(workspace, analysis):
    for path in (analysis.folder / "cache").rglob("*"):
        if path.is_file():
            path.write_bytes(b"rubbish")
    again = workspace.open(analysis.id)
    assert again.summary == analysis.summary
    assert again.panel().names == tuple(prices().columns)


def test_tidying_removes_only_what_was_abandoned(workspace, analysis):
    old, waiting, fresh = (uploaded(workspace, b"x") for _ in range(3))
    draft = importing.draft_from_upload(workspace, uploaded(workspace, b"x"))
    for exclusion in largest(analysis, 2):
        current = editing.exclude(workspace, analysis.id, exclusion)
    for path in [*analysis.folder.glob("*/*"), draft.folder, *map(workspace.upload_folder, (old, waiting))]:
        aged(path, 40)
    workspace.tidy(frozenset({waiting}))
    assert set(workspace.ids("uploads")) == {waiting, fresh}
    assert workspace.ids("drafts") == []
    assert {path.stem for path in (analysis.folder / "maxima").iterdir()} == {
        analysis.manifest.maxima,
        current.manifest.maxima,
    }
    assert workspace.open(analysis.id).fit.loglik == analysis.fit.loglik

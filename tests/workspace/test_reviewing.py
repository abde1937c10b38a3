import pytest

from acaf_core import InputError
from acaf_core import workspace as operations
from acaf_core.data import Exclusion, suspects
from acaf_core.workspace import Analysis, open_suspects, unreviewed_suspects
from tests.support.samples import csv, fitted, prices, uploaded

SPLIT = Exclusion("BBB", f"{prices().index[200]:%F}")


def with_split(days=400, ratio=2):
    table = prices(days)
    table.iloc[200:, 1] /= ratio
    return table


@pytest.fixture
def analysis(workspace):
    return fitted(workspace, csv(with_split()))


def added(workspace, analysis, table, **choices):
    operations.add_days(workspace, analysis.id, uploaded(workspace, csv(table)), {}, **choices)
    return workspace.open(analysis.id)


def test_the_suspects_are_the_panels_own_without_loading_it(workspace, analysis, monkeypatch):
    expected = suspects(analysis.panel())
    monkeypatch.delattr(Analysis, "panel")
    assert [one.exclusion for one in expected] == [SPLIT]
    assert unreviewed_suspects(analysis) == expected
    assert unreviewed_suspects(workspace.open(analysis.id)) == expected  # from the cache


def test_a_mark_settles_a_suspect_until_it_is_taken_back_or_the_value_changes(workspace, analysis):
    marked = operations.mark_real(workspace, analysis.id, SPLIT, "Profit warning")
    assert (unreviewed_suspects(marked), open_suspects(marked)) == ([], [])
    assert marked.q.equals(analysis.q)
    assert (marked.manifest.changes[-1].kind, marked.manifest.changes[-1].why) == ("review", "Profit warning")
    assert operations.mark_real(workspace, analysis.id, SPLIT).manifest == marked.manifest
    assert len(open_suspects(operations.unmark_real(workspace, analysis.id, SPLIT))) == 1
    operations.mark_real(workspace, analysis.id, SPLIT)
    revised = added(workspace, analysis, with_split(ratio=3), replace_overlap=True)
    assert [one.exclusion for one in unreviewed_suspects(revised)] == [SPLIT]


@pytest.mark.parametrize("fall", [Exclusion("BBB"), Exclusion("AAA", SPLIT.stamp), Exclusion("BBB", "1999-01-04")])
def test_only_a_days_worst_fall_can_be_marked(workspace, analysis, fall):
    with pytest.raises(InputError, match="not a day's worst fall"):
        operations.mark_real(workspace, analysis.id, fall)


def test_a_new_fall_leaves_the_list_when_its_aftermath_comes(workspace, analysis):
    table = with_split(405)
    for row, factor in zip(range(400, 405), (0.4, 1.2, 0.85, 1.15, 0.9), strict=True):
        table.iloc[row:, 2] *= factor
    first = added(workspace, analysis, table[395:401])
    assert [one.provisional for one in unreviewed_suspects(first) if one.ticker == "CCC"] == [True]
    assert [one.ticker for one in unreviewed_suspects(added(workspace, analysis, table[395:]))] == ["BBB"]


def test_an_earlier_day_knows_only_the_suspects_up_to_it(analysis):
    before, after = (operations.as_of(analysis, analysis.q.index[row]) for row in (150, 250))
    assert (open_suspects(before), len(open_suspects(after))) == ([], 1)

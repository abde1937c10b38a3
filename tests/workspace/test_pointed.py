"""Columns that were pointed at once are known again by their headings."""

import shutil

import numpy as np
import pytest

from acaf_core import InputError
from acaf_core.data import AmbiguousInput
from acaf_core.workspace import importing, modelling, updating
from tests.data.market import expected_daily
from tests.support.samples import csv, fitted, prices, under_odd_headings, uploaded

TABLE = prices(410)
POINTED = {"columns": "date=1,ticker=2,price=4"}


def drafted(workspace, content, options=None):
    draft = importing.draft_from_upload(workspace, uploaded(workspace, content))
    return importing.read_draft(workspace, draft.id, options)


def add(workspace, analysis, content, options=None):
    updating.add_days(workspace, analysis.id, uploaded(workspace, content), options or {})
    return workspace.open(analysis.id)


def assert_q(analysis, table):
    np.testing.assert_allclose(analysis.q, expected_daily(table), atol=1e-12)


def test_the_answer_serves_updates_other_analyses_and_a_rebuilt_cache(workspace):
    draft = drafted(workspace, under_odd_headings(TABLE[:400]), POINTED)
    assert draft.manifest.options == {}
    assert "columns pointed out" in draft.manifest.changes[-1].what
    assert_q(drafted(workspace, under_odd_headings(TABLE[:50])), TABLE[:50])

    shutil.rmtree(workspace.root / "context")
    analysis = add(workspace, modelling.fit_analysis(workspace, draft.id), under_odd_headings(TABLE[399:]))
    assert_q(analysis, TABLE)
    shutil.rmtree(analysis.folder / "cache")
    np.testing.assert_allclose(workspace.open(analysis.id).panel().points.price[:410], TABLE["AAA"])


def test_an_update_from_another_vendor_is_asked_about_once(workspace, analysis):
    with pytest.raises(AmbiguousInput) as asked:
        add(workspace, analysis, under_odd_headings(TABLE[399:403]))
    assert asked.value.first_rows["headings"][-1] == "Druha"
    add(workspace, analysis, under_odd_headings(TABLE[399:403]), POINTED)
    add(workspace, analysis, under_odd_headings(TABLE[403:406]))
    assert_q(add(workspace, analysis, csv(TABLE[406:])), TABLE)


def test_an_answer_given_elsewhere_does_not_change_how_an_analysis_reads_its_own_files(workspace):
    headings = "date,ticker,open,close"
    analysis = fitted(workspace, under_odd_headings(TABLE[:400], headings))
    drafted(workspace, under_odd_headings(TABLE, headings), {"columns": "price=open"})
    assert_q(add(workspace, analysis, under_odd_headings(TABLE[400:], headings)), TABLE)


def test_an_answer_can_be_overruled_or_forgotten_and_one_that_fails_is_not_kept(workspace):
    content = under_odd_headings(TABLE[:50])
    with pytest.raises(InputError, match="no dates"):
        drafted(workspace, content, {"columns": "date=2,price=4"})
    with pytest.raises(AmbiguousInput):
        drafted(workspace, content)
    drafted(workspace, content, POINTED)
    assert drafted(workspace, content, {"value_column": "Prvni"}).reading.value_column == '"Prvni"'
    for options in ({"columns": "auto"}, None):
        with pytest.raises(AmbiguousInput):
            drafted(workspace, content, options)

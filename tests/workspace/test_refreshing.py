from datetime import UTC, datetime, time, timedelta

import numpy as np
import pytest

from acaf_core import InputError
from acaf_core.data import yahoo
from acaf_core.workspace import importing, is_refresh_due, modelling, refreshing
from tests.support import fake_yahoo


@pytest.fixture
def fake():
    installed = fake_yahoo.install()
    installed.reset()
    yield installed
    installed.reset()


def from_yahoo(workspace, tickers="AAA BBB CCC", **request):
    today = datetime.now(UTC).date()
    request = {"start": str(today - timedelta(400)), "end": str(today - timedelta(30))} | request
    draft = importing.draft_from_yahoo(workspace, yahoo.YahooRequest(tickers, **request))
    return importing.download_draft(workspace, draft.id)


def test_a_refresh_survives_yahoo_rewriting_its_history(workspace, fake):
    analysis = modelling.fit_analysis(workspace, from_yahoo(workspace).id)
    whole = from_yahoo(workspace, end=None)
    fake.adjustment = 0.5
    refreshing.refresh(workspace, analysis.id)
    refreshed = workspace.open(analysis.id)
    assert len(refreshed.q) > len(analysis.q)
    assert np.allclose(refreshed.q, whole.q)


def test_a_failed_refresh_names_the_network_and_alerts_once(workspace, fake):
    analysis = modelling.fit_analysis(workspace, from_yahoo(workspace).id)
    fake.offline = True
    for _ in range(2):
        with pytest.raises(InputError, match="network"):
            refreshing.refresh(workspace, analysis.id)
    after = workspace.open(analysis.id)
    assert [alert.kind for alert in after.manifest.alerts] == ["refresh"]
    assert after.q.equals(analysis.q)


def test_a_partial_refresh_adds_nothing_unless_accepted(workspace, fake):
    fake.faults["FLAKY"] = [500] * 6
    draft = from_yahoo(workspace, "AAA BBB FLAKY")
    assert list(draft.manifest.sources[0].missing) == ["FLAKY"]
    asked = fake.calls["AAA"]
    assert importing.download_draft(workspace, draft.id).manifest.sources[0].missing == {}
    assert fake.calls["AAA"] == asked
    analysis = modelling.fit_analysis(workspace, draft.id)

    fake.faults["FLAKY"] = [500] * 99
    with pytest.raises(refreshing.PartialDownload, match="FLAKY"):
        refreshing.refresh(workspace, analysis.id)
    assert workspace.open(analysis.id).q.equals(analysis.q)
    refreshing.refresh(workspace, analysis.id, accept_partial=True)
    assert list(workspace.open(analysis.id).manifest.sources[-1].missing) == ["FLAKY"]


def test_intraday_downloads_accumulate_before_there_is_enough_to_fit(workspace, fake):
    draft = from_yahoo(workspace, "BTC-USD", start=None, interval="5m")
    refreshing.refresh(workspace, draft.id)
    longer = workspace.open(draft.id)
    assert longer.is_draft
    assert len(longer.q) >= len(draft.q) + 29
    assert longer.q.iloc[: len(draft.q) - 1].equals(draft.q.iloc[:-1])


@pytest.mark.parametrize(
    ("tried", "moment", "due"),
    [
        ("01T06:00", "02T05:59", False),
        ("01T06:00", "02T06:00", True),
        ("02T06:01", "02T23:00", False),
        ("01T06:00", "09T01:00", True),
    ],
)
def test_the_daily_refresh_is_due_once_a_day(workspace, analysis, tried, moment, due):
    manifest = workspace.set(analysis.id, refresh_daily=True, refresh_tried=f"2025-03-{tried}+00:00").manifest
    now = datetime.fromisoformat(f"2025-03-{moment}+00:00")
    assert is_refresh_due(manifest, time(6), now) is due
    assert not is_refresh_due(analysis.manifest, time(6), now)

from datetime import UTC, datetime, time, timedelta

import numpy as np
import pandas as pd
import pytest
import requests

from acaf_core import InputError
from acaf_core.data import yahoo
from acaf_core.workspace import history, importing, is_refresh_due, modelling, refreshing, reviewing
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


TICKERS = "AAA BBB CCC DDD"
# The trading days of a week that is over, whenever the tests run.
DAYS = [str(day.date()) for day in pd.bdate_range(end=datetime.now(UTC).date() - timedelta(2), periods=5)]


@pytest.fixture
def watched(workspace, fake):
    """Fitted up to the first of DAYS. `watched(n)` refreshes it as on the evening of DAYS[n]."""
    analysis = modelling.fit_analysis(workspace, from_yahoo(workspace, TICKERS, end=DAYS[0]).id)

    def refresh(day, **options):
        fake.until = DAYS[day]
        message = refreshing.refresh(workspace, analysis.id, **options)
        return workspace.open(analysis.id), message

    refresh.id = analysis.id
    return refresh


def assert_as_if_downloaded_whole(workspace, analysis):
    whole = from_yahoo(workspace, TICKERS, end=None)
    assert list(analysis.q.index) == list(whole.q.index)
    assert np.allclose(analysis.q, whole.q, atol=1e-9)


def alerts_of(analysis, kind, day=None):
    return [alert for alert in analysis.manifest.alerts if alert.kind == kind and day in (None, alert.date)]


def told(analysis, kind):
    return " ".join(change.what for change in analysis.manifest.changes if change.kind == kind)


def test_a_fall_in_a_null_bar_comes_a_day_later_with_its_alert(workspace, fake, watched):
    fake.scaled["BBB"].append((DAYS[1], None, 0.6))
    fake.empty["BBB"] = DAYS[1]
    analysis, message = watched(1)
    assert analysis.q[DAYS[1]] < 0.2
    assert f"BBB: The price for {DAYS[1]} is late" in message
    assert not alerts_of(analysis, "refresh")
    fake.empty.clear()
    analysis, _ = watched(2)
    assert analysis.q[DAYS[1]] == pytest.approx(-np.log(0.6), abs=0.06)
    assert [alert.late for alert in alerts_of(analysis, "breach", DAYS[1])] == [True]
    assert_as_if_downloaded_whole(workspace, analysis)


@pytest.mark.parametrize("next_day", [1, 2], ids=["the same evening", "with the next day"])
@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ((DAYS[1], DAYS[1], 0.01), None),
        ((DAYS[1], DAYS[1], 100), None),
        ((DAYS[1], None, 0.5), (None, None, 0.5)),
        ((DAYS[1], None, 10), (None, None, 10)),
    ],
    ids=["a hundredth", "a hundredfold", "a split", "a reverse split"],
)
def test_a_wrong_last_bar_gives_way_to_yahoos_correction(workspace, fake, watched, wrong, right, next_day):
    fake.scaled["BBB"] = [wrong]
    analysis, _ = watched(1)
    is_fall = wrong[2] < 1
    assert [(one.ticker, one.provisional) for one in reviewing.open_suspects(analysis)] == [("BBB", True)] * is_fall
    fake.scaled["BBB"] = [right] if right else []
    corrected, _ = watched(next_day)
    assert_as_if_downloaded_whole(workspace, corrected)
    assert f"BBB {DAYS[1]} was" in told(corrected, "revision")
    assert not reviewing.open_suspects(corrected)
    if is_fall:
        assert [bool(alert.withdrawn) for alert in alerts_of(corrected, "breach", DAYS[1])] == [True]
        assert f"Withdrew the alert of {DAYS[1]}" in told(corrected, "alert")
        issued = history.forecast_record(corrected).set_index("after").loc[DAYS[1]]
        assert issued["var99"] == analysis.summary.outlook.var99.value > issued["var99_now"]


def test_an_announced_split_is_never_a_loss(workspace, fake, watched):
    fake.scaled["BBB"], fake.splits["BBB"] = [(DAYS[1], None, 0.25)], (DAYS[1], 4, 1)
    analysis, message = watched(1)
    assert analysis.q[DAYS[1]] < 0.2
    assert "4-for-1 split" in message
    assert "4-for-1 split" in told(analysis, "update")
    fake.scaled["BBB"] = [(None, None, 0.25)]
    analysis, _ = watched(2)
    assert not told(analysis, "revision")
    assert_as_if_downloaded_whole(workspace, analysis)


def test_a_fall_across_a_halt_of_fourteen_days_counts(workspace, fake):
    halt = pd.Timestamp(DAYS[1]) - timedelta(14)
    fake.ended["BBB"] = str(halt.date())
    analysis = modelling.fit_analysis(workspace, from_yahoo(workspace, TICKERS, end=DAYS[0]).id)
    fake.ended.clear()
    fake.scaled["BBB"] = [(str((halt + timedelta(1)).date()), DAYS[0], np.nan), (DAYS[1], None, 0.3)]
    refreshing.refresh(workspace, analysis.id)
    refreshed = workspace.open(analysis.id)
    assert refreshed.maxima.loc[DAYS[1], "ticker"] == "BBB"
    assert_as_if_downloaded_whole(workspace, refreshed)


@pytest.mark.parametrize("how", ["its prices stop", "it is unknown"])
def test_a_delisted_ticker_is_named_at_once_and_only_once(fake, watched, how):
    if how == "its prices stop":
        fake.ended["BBB"] = DAYS[0]
    else:
        fake.faults["BBB"] = [404] * 99
    analysis, message = watched(1)
    assert "BBB: Yahoo" in message
    assert list(analysis.manifest.sources[-1].missing) == ["BBB"]
    analysis, _ = watched(2)
    assert str(analysis.q.index[-1].date()) == DAYS[2]
    (alert,) = alerts_of(analysis, "refresh")
    assert "BBB" in alert.message
    assert "delisted" in alert.message
    assert analysis.manifest.refresh_failures == []


def test_most_tickers_unknown_at_once_is_yahoos_fault(fake, watched):
    for ticker in ("AAA", "BBB", "CCC"):
        fake.faults[ticker] = [404] * 99
    with pytest.raises(refreshing.PartialDownload, match="AAA"):
        watched(1)


def test_a_renamed_ticker_is_followed_under_its_old_name(workspace, fake, watched, monkeypatch):
    monkeypatch.setitem(yahoo.RENAMED, "BBB", "NEW")
    fake.formerly["NEW"], fake.faults["BBB"] = "BBB", [404] * 99
    analysis, _ = watched(2)
    assert analysis.panel().names == tuple(TICKERS.split())
    assert analysis.manifest.sources[-1].missing == {}
    fake.faults.clear()
    assert_as_if_downloaded_whole(workspace, analysis)


@pytest.mark.parametrize("fault", [requests.Timeout(), 500, 401])
def test_a_passing_fault_is_retried_and_blames_no_ticker(workspace, fake, watched, fault):
    fake.faults["BBB"] = [fault] * 2
    assert watched(1)[0].manifest.sources[-1].missing == {}
    fake.faults["BBB"] = [fault] * 99
    with pytest.raises(refreshing.PartialDownload, match="BBB") as refusal:
        watched(2)
    assert "delisted" not in str(refusal.value)


def test_the_schedule_tries_again_within_the_hour_and_then_takes_what_it_can(workspace, fake, watched):
    start = datetime.now(UTC)
    at = (start - timedelta(minutes=1)).time()

    def schedule(minutes):
        manifest, moment = workspace.open(watched.id).manifest, start + timedelta(minutes=minutes)
        return is_refresh_due(manifest, at, moment), refreshing.is_partial_better_than_none(manifest, at, moment)

    workspace.set(watched.id, refresh_daily=True, refresh_tried=start.isoformat())
    fake.faults["BBB"] = [500] * 999
    for wait, is_partial in ((15, False), (30, True)):
        with pytest.raises(refreshing.PartialDownload):
            watched(1)
        assert [schedule(wait - 1), schedule(wait + 5)] == [(False, is_partial), (True, is_partial)]
        workspace.set(watched.id, refresh_tried=(start + timedelta(minutes=wait + 5)).isoformat())
        assert not schedule(wait + 6)[0]
    watched(1, accept_partial=True)
    assert schedule(65)[0]
    fake.faults.clear()
    analysis, _ = watched(1)
    assert not schedule(600)[0]
    assert [alert.read for alert in alerts_of(analysis, "refresh")] == [True]
    assert_as_if_downloaded_whole(workspace, analysis)

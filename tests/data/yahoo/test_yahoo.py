"""The real yfinance code against a fake transport."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
import requests

from acaf_core import InputError
from acaf_core.data import append_panel, daily_maxima, read_panel, yahoo
from acaf_core.data.yahoo import TICKER_LISTS, YahooRequest, download, parse_tickers
from tests.support import fake_yahoo


@pytest.fixture(autouse=True)
def fake():
    fake = fake_yahoo.install()
    fake.reset()
    yield fake
    fake.reset()


def march(*tickers, start="2024-03-01", end="2024-03-28"):
    return YahooRequest(tickers, start, end)


def days_ago(days):
    return str(datetime.now(UTC).date() - timedelta(days))


def freeze(monkeypatch, moment):
    now = pd.Timestamp(moment, tz="UTC")
    monkeypatch.setattr(pd.Timestamp, "now", classmethod(lambda _, tz=None: now.tz_convert(tz)))


def test_tickers_are_taken_as_people_paste_them():
    text = 'Symbol\naapl, BRK.B; vod.l\t"^gspc" EURUSD=X $MSFT bf/b AAPL M&M.NS BT.A.L nifty_fin_service.ns'
    expected = ("AAPL", "BRK-B", "VOD.L", "^GSPC", "EURUSD=X", "MSFT", "BF-B", "M&M.NS", "BT-A.L")
    assert parse_tickers(text) == (*expected, "NIFTY_FIN_SERVICE.NS")


@pytest.mark.parametrize("text", ["", " , ", "AAPL ../x", "<b>x</b>", "=1+1"])
def test_what_is_no_ticker_is_refused(text):
    with pytest.raises(InputError, match="ticker"):
        parse_tickers(text)


def test_ready_lists_are_valid_and_dated():
    for ready in TICKER_LISTS:
        assert parse_tickers(" ".join(ready.tickers)) == ready.tickers
        assert datetime.fromisoformat(ready.as_of)
        assert ready.groups.keys() == set(ready.tickers) and len(set(ready.groups.values())) > 2
        assert not yahoo.RENAMED.keys() & ready.tickers
    assert len(TICKER_LISTS[0].tickers) == 30


def test_groups_are_finer_among_banks_alone():
    assert yahoo.known_groups(["BK", "JPM"]) == {"BK": "Custody banks", "JPM": "Universal banks"}
    assert yahoo.known_groups(["JPM", "XOM", "ZZZ"]) == {"JPM": "Financials", "XOM": "Energy"}


def test_request_survives_json_and_refuses_nonsense():
    request = march("A", "B")
    assert YahooRequest.from_json(json.loads(json.dumps(request.to_json()))) == request
    for wrong in ({"interval": "3m"}, {"start": "soon"}, {"start": "2025-01-01"}, {"colour": "red"}):
        with pytest.raises(InputError):
            YahooRequest.from_json(request.to_json() | wrong)


def test_cautions_come_before_the_download():
    assert "only 60 days, too few" in YahooRequest(("A",), interval="5m").caution()
    with pytest.raises(InputError, match="One daily series"):
        YahooRequest(("A",)).check()
    assert YahooRequest("AAPL US Equity\nBRK/B US Equity").tickers == ("AAPL", "BRK-B")
    with pytest.raises(InputError, match="Bloomberg"):
        YahooRequest("VOD LN Equity")
    assert YahooRequest(("A", "B"), "2010-01-01").caution() is None
    with pytest.raises(InputError, match="later end"):
        YahooRequest(("A",), end="2020-01-01", interval="5m").span()


def test_folder_reads_back_under_the_right_names_with_the_end_included(tmp_path):
    tickers = ("^GSPC", "EURUSD=X", "NA", "7203.T")
    outcomes = download(march(*tickers), tmp_path)
    assert [(o.ok, o.rows, o.first, o.last) for o in outcomes] == [(True, 20, "2024-03-01", "2024-03-28")] * 4
    panel = read_panel([tmp_path])
    assert sorted(panel.names) == sorted(tickers)
    days = pd.bdate_range("2024-03-01", "2024-03-28").as_unit("s").asi8 // 86_400
    expected = np.max([-np.diff(fake_yahoo._log_closes(ticker)[days]) for ticker in tickers], axis=0)
    np.testing.assert_allclose(daily_maxima(panel)["q"], expected, atol=1e-12)


def test_each_ticker_has_its_outcome_and_only_failures_are_retried(tmp_path, fake):
    request = march("AAA", "NOPE", "SLOW", "FLAKY", "DOWN", "BBB")
    fake.faults["DOWN"] = [503] * 6
    assert [o.code for o in download(request, tmp_path)] == ["ok", "unknown", "ok", "ok", "failed", "ok"]
    before = fake.calls.copy()
    assert [o.code for o in download(request, tmp_path)] == ["ok", "unknown", "ok", "ok", "ok", "ok"]
    assert set(fake.calls - before) == {"NOPE", "DOWN"}


@pytest.mark.parametrize("status", [401, 403, 500, 502])
@pytest.mark.parametrize("is_known", [False, True])
def test_an_error_of_the_service_is_not_blamed_on_the_ticker(tmp_path, fake, status, is_known):
    request = march(ticker := f"E{status}{is_known:d}")
    if is_known:  # yfinance asks for the time zone first, and fails otherwise once it has that
        download(request, tmp_path / "before")
    fake.faults[ticker] = [status] * 99
    (outcome,) = download(request, tmp_path / "now")
    assert (outcome.code, outcome.may_pass) == ("failed", True)
    assert f"error {status}" in outcome.message


def test_timeouts_are_tried_again_and_one_that_lasts_holds_up_no_other(tmp_path, fake):
    fake.faults |= {"AAA": [requests.Timeout()] * 99, "BBB": [requests.Timeout()] * 2}
    assert [o.code for o in download(march("AAA", "BBB", "CCC"), tmp_path)] == ["offline", "ok", "ok"]


def test_a_stray_bar_is_no_download(tmp_path, fake):
    fake.ended["GONE"] = "2024-03-01"
    renamed, gone, _ = download(march("BK", "GONE", "AAA"), tmp_path)
    assert (renamed.ok, gone.ok) == (False, False)
    assert "BK is now BNY" in renamed.message and "one stray price" in gone.message
    assert download(march("AAA", end="2024-03-01"), tmp_path)[0].rows == 1


def test_a_ticker_that_stops_is_told_from_a_late_bar_and_from_a_holiday(tmp_path, fake):
    fake.ended |= {"GONE": "2024-03-27", "1.T": "2024-03-27", "2.T": "2024-03-27"}
    fake.empty["LATE"] = "2024-03-28"
    outcomes = download(march("AAA", "GONE", "LATE", "1.T", "2.T"), tmp_path)
    assert [o.ticker for o in outcomes if o.stopped] == ["GONE"]
    assert [o.ticker for o in outcomes if "is late" in "".join(o.notes)] == ["LATE"]


@pytest.mark.parametrize(
    ("split", "in_old_shares"),
    [
        (("2024-03-28", 4, 1), (None, "2024-03-27")),  # the history is not adjusted yet
        (("2024-03-20", 3, 2), (None, "2024-03-19")),
        (("2024-03-28", 1, 10), ("2024-03-28", None)),  # the last bar is not
        (("2024-03-28", 2, 1), ("2024-03-27", "2024-03-27")),  # the eve is not
        (("2024-03-28", 1, 5), ("2024-03-27", "2024-03-27")),
        (("2024-03-20", 2, 1), None),  # all is well
    ],
)
def test_an_announced_split_causes_no_false_move_and_hides_no_real_one(tmp_path, fake, split, in_old_shares):
    fake.scaled["AAA"] += [("2024-03-12", None, 0.5), (split[0], None, 0.93)]
    download(march("AAA", "BBB"), tmp_path / "right")
    fake.splits["AAA"] = split
    fake.scaled["AAA"] += [(*in_old_shares, split[1] / split[2])] if in_old_shares else []
    outcome, _ = download(march("AAA", "BBB"), tmp_path / "given")
    right, given = (read_panel([tmp_path / name]).points.loss for name in ("right", "given"))
    np.testing.assert_allclose(given, right, atol=1e-12)
    assert len(outcome.notes) == bool(in_old_shares)


def test_a_real_crash_on_the_day_after_a_reverse_split_stays(tmp_path, fake):
    fake.splits["AAA"], fake.scaled["AAA"] = ("2024-03-27", 1, 2), [("2024-03-28", None, 0.5)]
    download(march("AAA", "BBB"), tmp_path)
    assert daily_maxima(read_panel([tmp_path]))["q"].iloc[-1] == pytest.approx(np.log(2), abs=0.1)


def test_another_request_does_not_inherit_the_folder(tmp_path):
    download(march("AAA", "BBB", "CCC"), tmp_path)
    download(march("AAA", "BBB", end="2024-03-15"), tmp_path)
    reading = read_panel([tmp_path]).reading
    assert (reading.tickers, reading.last) == (("AAA", "BBB"), "2024-03-15")


def test_dates_with_no_prices(tmp_path):
    assert download(march("AAA", start="1980-01-01", end="1980-02-01"), tmp_path)[0].code == "no_prices"


def test_lasting_rate_limit_stops_the_asking(tmp_path, fake):
    outcomes = download(march("AAA", "BUSY", "BBB"), tmp_path)
    assert [o.code for o in outcomes] == ["ok", "rate_limited", "rate_limited"]
    assert "BBB" not in fake.calls


def test_back_off_can_be_cancelled(tmp_path, monkeypatch):
    class Cancelled(BaseException):
        pass

    def cancel_while_waiting(_, message):
        if "again in" in message:
            raise Cancelled

    monkeypatch.setattr(yahoo.downloading, "BACK_OFF", (3600,))
    with pytest.raises(Cancelled):
        download(march("BUSY"), tmp_path, cancel_while_waiting)


def test_offline_blames_the_network_without_trying_every_ticker(tmp_path, fake):
    fake.offline, tried = True, []
    outcomes = download(march("CCC", "DDD", "EEE"), tmp_path, lambda _, message: tried.append(message))
    assert all(o.code == "offline" and "network" in o.message for o in outcomes)
    assert [message for message in tried if "again" not in message] == [
        *["Downloading CCC"] * 3,
        *["Downloading DDD"] * 3,
        "Downloaded",
    ]


@pytest.mark.parametrize(
    ("now", "tickers", "last"),
    [
        ("2024-03-20 17:00", ("AAA", "BBB"), "2024-03-19"),  # New York is open
        ("2024-03-20 22:00", ("AAA", "BBB"), "2024-03-20"),
        ("2024-03-20 10:00", ("1.T", "2.T"), "2024-03-20"),
        ("2024-03-20 10:00", ("1.T", "AAA"), "2024-03-19"),  # only Tokyo has finished the day
        ("2024-03-20 23:00", ("A-USD", "B-USD"), "2024-03-19"),
    ],
)
def test_no_unfinished_day(tmp_path, monkeypatch, now, tickers, last):
    freeze(monkeypatch, now)
    assert {outcome.last for outcome in download(march(*tickers), tmp_path)} == {last}


def test_refresh_after_a_dividend_adds_no_false_fall(tmp_path, fake):
    download(march("AAA", "BBB"), tmp_path / "whole")
    download(march("AAA", "BBB", end="2024-03-15"), tmp_path / "old")
    fake.adjustment = 0.9
    download(march("AAA", "BBB", start="2024-03-11"), tmp_path / "new")
    stored = read_panel([tmp_path / "old"])
    panel, report = append_panel(stored, read_panel([tmp_path / "new"], continuing=stored), bridge=False)
    np.testing.assert_allclose(
        daily_maxima(panel)["q"], daily_maxima(read_panel([tmp_path / "whole"]))["q"], atol=1e-12
    )
    assert (report.days_added, report.disagreeing) == (9, 0)


def test_intraday_downloads_accumulate_and_have_no_unfinished_bar(tmp_path, monkeypatch):
    request = YahooRequest(("BTC-USD",), "2001-01-01", interval="5m")
    download(YahooRequest(("BTC-USD",), end=days_ago(3), interval="5m"), tmp_path / "whole")
    freeze(monkeypatch, f"{days_ago(10)} 12:03")
    download(request, tmp_path / "old")
    stored = read_panel([tmp_path / "old"])
    assert stored.label(stored.points.stamp[-1]) == f"{days_ago(10)} 11:55"
    freeze(monkeypatch, f"{days_ago(2)} 00:01")
    download(YahooRequest(("BTC-USD",), days_ago(12), interval="5m"), tmp_path / "new")
    panel, _ = append_panel(stored, read_panel([tmp_path / "new"], continuing=stored), bridge=False)
    pd.testing.assert_frame_equal(daily_maxima(panel), daily_maxima(read_panel([tmp_path / "whole"])))

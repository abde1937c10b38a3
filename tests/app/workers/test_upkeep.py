"""What the server does by the clock: the daily refresh, the webhook and clearing up."""

import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from acaf_core.workspace import Workspace, importing
from acaf_core.workspace.storage.files import new_id
from tests.support.dash_client import Page
from tests.support.receiver import receiver
from tests.support.samples import aged, csv, prices, uploaded
from tests.support.server import Server, serve_with, wait_for, with_fake_yahoo
from tests.support.tools import PRICES, assert_whole, code_blocks

LONG_AGO = "2020-01-01T00:00:00+00:00"


@pytest.fixture(scope="module")
def hook():
    with receiver() as listening:
        yield listening


@pytest.fixture(scope="module")
def server(tmp_path_factory, hook):
    folder = tmp_path_factory.mktemp("upkeep")
    command = serve_with({"acaf_app.workers.supervisor.CHORE_SECONDS": 0.2})
    settings = {
        "webhook_url": hook.url,
        "refresh_time": f"{datetime.now(UTC) + timedelta(hours=12):%H:%M}",  # so that no new day's begins meanwhile
    }
    with Server(folder, command, with_fake_yahoo(folder), **settings) as started:
        yield started


def after_more_chores(server):
    """Each round of chores erases an old upload, so erasing a third means that a whole round has run since now."""
    for _ in range(3):
        bait = server.folder / "bait"
        bait.touch()
        bait = aged(bait, 2).rename(server.data / "uploads" / new_id())
        wait_for(lambda path=bait: not path.exists(), what="a round of chores")


def posts(hook, analysis, status=200):
    return [body for answer, body in hook.posts if (answer, body["analysis"]) == (status, analysis)]


def from_yahoo(server, days_behind):
    end, page = datetime.now(UTC).date() - timedelta(days=days_behind), Page(server)
    fields = {"tickers": "AAA BBB CCC", "start": str(end - timedelta(days=500)), "end": str(end)}
    draft = page.act("download", **fields)["destination"]["data"]["href"].rpartition("=")[2]
    page.run_job("fit", draft)
    wait_for(lambda: server.request("GET", f"/api/v1/analyses/{draft}").ok, what="the first fit")
    return draft


def refreshes(server, analysis):
    return [{"id": line["job"]} for line in server.logged("job queued", kind="refresh", subject=analysis)]


def test_the_daily_refresh_runs_once_for_those_that_ask(server):
    daily, by_hand = from_yahoo(server, 20), from_yahoo(server, 20)
    days = assert_whole(server, daily)
    workspace = Workspace(server.data)
    workspace.set(by_hand, refresh_tried=LONG_AGO)
    workspace.set(daily, refresh_tried=LONG_AGO, refresh_daily=True)
    [job] = wait_for(lambda: refreshes(server, daily), what="the refresh")
    assert "days added" in server.finish(job)["message"]
    assert assert_whole(server, daily) >= days + 10
    assert not server.api("GET", f"/analyses/{daily}/outlook")["stale"]
    after_more_chores(server)
    assert (refreshes(server, daily), refreshes(server, by_hand)) == ([job], [])


def test_a_failed_refresh_is_posted_once(server, hook):
    analysis = from_yahoo(server, 20)
    workspace = Workspace(server.data)
    [source] = workspace.open(analysis).manifest.sources
    unreachable = replace(source, download=source.download | {"tickers": ["AAA", "OFFLINE"]})
    workspace.set(analysis, sources=[unreachable], refresh_tried=LONG_AGO, refresh_daily=True)
    [job] = wait_for(lambda: refreshes(server, analysis), what="the refresh")
    assert "OFFLINE" in server.finish(job, "failed")["message"]
    server.finish(server.start_job(analysis, "refresh"), "failed")
    after_more_chores(server)
    assert [(post["kind"], "OFFLINE" in post["message"]) for post in posts(hook, analysis)] == [("refresh", True)]


def test_each_alert_reaches_the_webhook_once_even_after_an_outage(server, hook):
    analysis = server.create(PRICES, name="<!channel> & co")
    crash = prices(302)
    crash.iloc[-2:, 0] *= 0.5
    hook.status = 503
    server.finish(server.upload(f"/analyses/{analysis}/days", csv(crash)))
    wait_for(lambda: len(posts(hook, analysis, 503)) > 1, what="a second try")
    hook.status = 200
    wait_for(lambda: posts(hook, analysis), what="the alert")
    server.finish(server.upload(f"/analyses/{analysis}/days", csv(crash)))
    after_more_chores(server)
    raised = [(alert["kind"], alert["date"]) for alert in server.api("GET", f"/analyses/{analysis}")["alerts"]]
    assert ("breach", f"{crash.index[-2]:%F}") in raised
    assert [(post["kind"], post["date"]) for post in posts(hook, analysis)] == raised
    first = posts(hook, analysis)[0]
    assert first.keys() == json.loads(code_blocks("deployment.md", "json")[0]).keys()
    assert (first["name"], first["text"].partition(":")[0]) == ("<!channel> & co", "&lt;!channel&gt; &amp; co")
    assert "secret-path" not in server.log_file.read_text()


def test_abandoned_work_is_cleared_and_nothing_else(server):
    workspace = Workspace(server.data)
    kept, trashed, old_trashed = (server.create(PRICES) for _ in range(3))
    for analysis in (trashed, old_trashed):
        server.api("DELETE", f"/analyses/{analysis}")
    uploads = [workspace.upload_folder(uploaded(workspace, PRICES)) for _ in range(3)]
    drafts = [importing.draft_from_upload(workspace, uploaded(workspace, PRICES)).folder for _ in range(2)]
    cut_short = uploads[2].rename(uploads[2].with_name(".0123.partial"))
    for path in list((server.data / "analyses" / kept).rglob("*")):
        aged(path, 400)
    staying = [aged(uploads[0], 0.9), aged(drafts[0], 6), aged(server.data / "trash" / trashed, 29)]
    going = [aged(uploads[1], 2), aged(cut_short, 2), aged(drafts[1], 8), aged(server.data / "trash" / old_trashed, 31)]
    after_more_chores(server)
    assert [path for path in staying + going if path.exists()] == staying
    assert assert_whole(server, kept) == 299


def test_one_senseless_analysis_does_not_stop_the_refresh_of_others(server):
    first, second = sorted(from_yahoo(server, 20) for _ in range(2))
    workspace = Workspace(server.data)
    workspace.set(first, refresh_tried="last week", refresh_daily=True)
    workspace.set(second, refresh_tried=LONG_AGO, refresh_daily=True)
    [job] = wait_for(lambda: refreshes(server, second), what="the refresh")
    server.finish(job)
    assert server.logged("upkeep of an analysis failed", subject=first)
    workspace.delete(first)

import io
import json
import re
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from acaf_app.exports.downloads import DOWNLOADS
from tests.support.dash_client import Page
from tests.support.samples import csv, prices
from tests.support.server import Server, serve_with, wait_for
from tests.support.tools import PRICES, ROOT, TOKEN, UNEXPECTED, assert_whole, code_blocks, contents, program

MULTIPART = "multipart/form-data; boundary=edge"
FIRST_PART = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="prices.csv"\r\n\r\n'


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    command = serve_with({"acaf_app.cli.serve_command.SILENCE_SECONDS": 5})
    with Server(tmp_path_factory.mktemp("api"), command, token=TOKEN, max_upload_mb=1, max_files=8) as running:
        yield running
        assert not [line for line in running.log() if line.get("status") == 500]


@pytest.fixture(scope="module")
def shared(server):
    """For tests that leave it as it is."""
    return server.create(PRICES)


@pytest.fixture
def analysis(server):
    return server.create(PRICES)


def refusal(server, method, path, **options):
    response = server.request(method, f"/api/v1{path}", **options)
    assert not response.ok, response.text
    return response.status_code, response.json()["error"]


def unclaimed(server):
    return [*(server.data / "uploads").iterdir(), *(server.data / "drafts").iterdir()]


def test_the_manuals_examples_run(server, tmp_path):
    program("curl"), program("jq")
    (tmp_path / "prices.csv").write_bytes(PRICES)
    (tmp_path / "new-days.csv").write_bytes(csv(prices(305).iloc[-6:]))
    script = "".join(code_blocks("api.md", "sh"))
    environment = server.environment | {"MONITOR": server.url, "TOKEN": TOKEN}
    command = ["bash", "-euo", "pipefail", "-c", script]
    ran = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    added, outlook, day, *_, backtest = ran.stdout.splitlines()
    assert added.startswith("5 days added")
    assert json.loads(outlook)["as_of"] == json.loads(day)["date"] == f"{prices(305).index[-1]:%F}"
    assert json.loads(outlook)["var99"] > 0
    assert json.loads(backtest).keys() == json.loads(code_blocks("api.md", "json")[0]).keys()
    assert "Banks" in (tmp_path / "report.html").read_text()


def test_the_manual_names_every_field_of_the_outlook_and_every_export(server, shared):
    named = set(re.findall(r"`([\w.-]+)`", (ROOT / "docs" / "api.md").read_text()))
    assert {*server.api("GET", f"/analyses/{shared}/outlook"), *server.api("GET", f"/analyses/{shared}")} <= named
    assert set(DOWNLOADS) <= named


def test_an_analysis_is_made_from_several_files_with_choices(server):
    table = prices(300)
    files = [("file", (f"{ticker}.csv", csv(table[ticker].rename("close")))) for ticker in table]
    fields = {"name": "Six files", "model": "acf", "options": '{"first_date": "2015-02-02"}'}
    accepted = server.request("POST", "/api/v1/analyses", files=files, data=fields)
    assert (accepted.status_code, accepted.headers["Location"]) == (202, f"/api/v1/jobs/{accepted.json()['id']}")
    analysis = server.finish(accepted.json())["analysis"]
    listed = {"id": analysis, "name": "Six files", "page": f"/analysis/{analysis}"}
    assert listed in server.api("GET", "/analyses")["analyses"]
    assert server.api("GET", f"/analyses/{analysis}")["fit"]["model"] == "acf"
    paths = pd.DataFrame(server.api("GET", f"/analyses/{analysis}/paths")["paths"]).set_index("date")
    changes = table.pct_change().loc[paths.index]
    assert "2015-02-02" <= paths.index[0] <= "2015-02-03"
    assert paths["source"].tolist() == changes.idxmin(axis=1).tolist()
    assert paths["alpha2"].isna().all()
    assert server.api("GET", f"/analyses/{analysis}/outlook")["dominant"] is None


def test_added_days_leave_the_earlier_ones_alone_and_count_once(server, analysis):
    before = server.api("GET", f"/analyses/{analysis}/paths")["paths"]
    for said in ("10 days added", "nothing new"):
        assert said in server.finish(server.upload(f"/analyses/{analysis}/days", csv(prices(310))))["message"]
    after = server.api("GET", f"/analyses/{analysis}/paths")["paths"]
    assert (len(after), after[: len(before)]) == (len(before) + 10, before)


def test_a_correction_counts_only_when_asked_for(server, analysis):
    corrected = prices(300).iloc[-5:].copy()
    corrected.iloc[-1, 0] *= 0.5
    last_values = []
    for replace in ("false", "true"):
        server.finish(server.upload(f"/analyses/{analysis}/days", csv(corrected), replace_overlap=replace))
        last_values.append(server.api("GET", f"/analyses/{analysis}/outlook")["last_value"])
    assert last_values[0] < 0.2 and last_values[1] > 0.6


def test_an_exclusion_is_made_and_undone(server, analysis):
    before = server.api("GET", f"/analyses/{analysis}/paths")["paths"]
    exclusion = {"ticker": before[50]["source"], "stamp": before[50]["date"]}
    assert server.api("POST", f"/analyses/{analysis}/exclusions", json=exclusion) == {"exclusions": [exclusion]}
    assert server.api("GET", f"/analyses/{analysis}/paths")["paths"][50]["q"] < before[50]["q"]
    assert server.api("DELETE", f"/analyses/{analysis}/exclusions", json=exclusion) == {"exclusions": []}
    assert server.api("GET", f"/analyses/{analysis}/paths")["paths"] == before


def test_jobs_run_and_every_export_downloads(server, analysis):
    assert refusal(server, "GET", f"/analyses/{analysis}/exports/backtest-scores.csv")[0] == 404
    for job in [server.start_job(analysis, kind) for kind in ("backtest", "volatility")]:
        assert server.finish(job)["progress"] == 1
    downloads = {name: server.request("GET", f"/api/v1/analyses/{analysis}/exports/{name}") for name in DOWNLOADS}
    assert all(one.ok and one.headers["Content-Disposition"].startswith("attachment") for one in downloads.values())
    assert len(pd.read_csv(io.BytesIO(downloads["paths.csv"].content))) == assert_whole(server, analysis)


def test_a_deleted_analysis_is_gone_until_restored(server, analysis):
    server.api("DELETE", f"/analyses/{analysis}")
    assert "was deleted" in refusal(server, "GET", f"/analyses/{analysis}")[1]
    Page(server).act("restore", analysis=analysis)
    assert assert_whole(server, analysis) == 299


@pytest.mark.parametrize(
    ("content", "said"),
    [(b"", "empty"), (bytes(range(256)) * 9, "prices.csv"), (b"a,b\nx,y\n", "prices.csv"), (csv(prices(50)), "100")],
    ids=["empty", "binary", "no dates", "short"],
)
def test_a_bad_file_fails_its_job_and_leaves_nothing(server, content, said):
    job = server.finish(server.upload("/analyses", content), "failed")
    assert said in job["message"]
    assert refusal(server, "GET", f"/analyses/{job['analysis']}")[0] == 404
    wait_for(lambda: server.logged("job failed", job=job["id"], reason=job["message"]))


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"modle": "acf"}, "no field 'modle'"),
        ({"options": "{"}, "must be JSON"),
        ({"options": "[1]"}, "names with values"),
        ({"options": '{"decimal": "dot"}'}, "point, comma"),
        ({"name": "x" * 200}, "1 to 100"),
    ],
)
def test_a_bad_field_is_named_and_leaves_nothing(server, fields, said):
    before = unclaimed(server)
    status, message = refusal(server, "POST", "/analyses", files={"file": ("prices.csv", PRICES)}, data=fields)
    assert (status, said in message, unclaimed(server)) == (400, True, before), message


@pytest.mark.parametrize(
    ("route", "body", "said"),
    [
        ("jobs", "[]", "JSON object"),
        ("jobs", "{", "JSON object"),
        ("jobs", '{"kind": "study"}', "one of: fit"),
        ("jobs", '{"kind": "fit", "speed": 1}', "no option 'speed'"),
        ("jobs", '{"kind": "fit", "model": []}', "one word or number"),
        ("jobs", '{"kind": "backtest", "start": NaN}', "one word or number"),
        ("jobs", '{"kind": "refresh", "accept_partial": "no"}', "true or false"),
        ("exclusions", '{"ticker": "AAA", "date": "2015-03-02"}', "no field 'date'"),
        ("exclusions", '{"ticker": "AAA", "stamp": "soon"}', "not a date"),
        ("exclusions", '{"ticker": "ZZZ"}', "ZZZ"),
        ("days", "{}", "multipart/form-data"),
    ],
)
def test_a_bad_body_is_named(server, shared, route, body, said):
    sent = {"data": body, "headers": {"Content-Type": "application/json"}}
    status, message = refusal(server, "POST", f"/analyses/{shared}/{route}", **sent)
    assert (status, said in message) == (400, True), message


@pytest.mark.parametrize(
    ("kind", "arguments", "said"),
    [
        ("fit", {"model": "garch"}, "garch"),
        ("fit", {"labels": 3}, "labelling rule"),
        ("backtest", {"start": 10**30}, "first forecast"),
        ("backtest", {"refit_every": "often"}, "between refits"),
        ("refresh", {}, "not from Yahoo"),
    ],
)
def test_a_job_that_cannot_be_done_says_why(server, shared, kind, arguments, said):
    assert said in server.finish(server.start_job(shared, kind, **arguments), "failed")["message"]


def test_an_unknown_route_is_no_success(server):
    assert refusal(server, "GET", "/analysis")[0] == 404
    assert refusal(server, "PUT", "/analyses")[0] == 405


def test_a_page_left_open_over_an_upgrade_is_told_to_reload(server):
    response = server.request("POST", "/_dash-update-component", json={"output": "gone.children", "inputs": []})
    assert (response.status_code, "Reload" in response.json()["error"]) == (400, True)


def test_uploads_past_the_limits_are_refused(server):
    before = unclaimed(server)
    too_much = {
        "ACAF_MAX_UPLOAD_MB": {"file": ("big.csv", b"1" * 2**21)},
        "ACAF_MAX_FILES": [("file", (f"{n}.csv", b"1")) for n in range(9)],
    }
    for setting, files in too_much.items():
        status, message = refusal(server, "POST", "/analyses", files=files)
        assert status == 413
        assert setting in message
    assert refusal(server, "POST", "/analyses", data=iter([FIRST_PART]), headers={"Content-Type": MULTIPART})[0] == 411
    assert unclaimed(server) == before


def test_a_files_name_cannot_leave_its_folder(server):
    analysis = server.create(PRICES, "../../../outside.csv")
    assert [path.parts[-4:-2] for path in server.folder.rglob("outside.csv")] == [(analysis, "sources")]


def test_an_upload_without_its_end_is_not_taken_for_whole(server):
    before = unclaimed(server)
    status, message = refusal(
        server, "POST", "/analyses", data=FIRST_PART + PRICES, headers={"Content-Type": MULTIPART}
    )
    assert (status, "broke off" in message, unclaimed(server)) == (400, True, before)


@pytest.mark.parametrize("client", ["hangs up", "falls silent"])
def test_an_interrupted_upload_is_cleared_at_once(server, client):
    before = unclaimed(server)
    head = f"POST /uploads HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {TOKEN}\r\n"
    head += f"Content-Type: {MULTIPART}\r\nContent-Length: 900000\r\n\r\n"
    with socket.create_connection(("127.0.0.1", server.port), timeout=60) as connection:
        connection.sendall(head.encode() + FIRST_PART + PRICES * 10)
        if client == "hangs up":
            connection.shutdown(socket.SHUT_WR)
        answer = connection.makefile("rb").readline()
    assert (answer.split()[1], unclaimed(server)) == (b"400", before)


@pytest.mark.parametrize("part", ["analysis.json", "results/*/result.json"])
def test_a_corrupt_analysis_says_so_and_harms_no_other(server, shared, analysis, part):
    folder = server.data / "analyses" / analysis
    [path] = folder.glob(part)
    path.write_bytes(path.read_bytes()[:100])
    status, message = refusal(server, "GET", f"/analyses/{analysis}")
    assert (status, "damaged" in message) == (409, True)
    page = Page(server)
    assert "damaged" in page.text(f"/analysis/{analysis}")
    overview = page.text("/")
    assert shared in overview and UNEXPECTED not in overview
    assert assert_whole(server, shared) == 299
    server.api("DELETE", f"/analyses/{analysis}")
    assert not folder.exists()


def test_corrupt_maxima_are_made_again(server, analysis):
    before = server.api("GET", f"/analyses/{analysis}")
    [path] = (server.data / "analyses" / analysis).glob("maxima/*.parquet")
    content = path.read_bytes()
    path.write_bytes(content[:100])
    assert (server.api("GET", f"/analyses/{analysis}"), path.read_bytes()) == (before, content)


def test_edits_made_at_once_all_count(server, analysis):
    days = server.api("GET", f"/analyses/{analysis}/paths")["paths"][:8]
    exclusions = [{"ticker": day["source"], "stamp": day["date"]} for day in days]
    jobs = [
        server.upload(f"/analyses/{analysis}/days", csv(prices(305))),
        server.start_job(analysis, "fit", model="acf"),
    ]
    with ThreadPoolExecutor(9) as people:
        renamed = people.submit(Page(server).notice, "rename", analysis=analysis, name="New name", seen="prices")
        list(people.map(lambda one: server.api("POST", f"/analyses/{analysis}/exclusions", json=one), exclusions))
    for job in jobs:
        server.finish(job)
    seen = server.api("GET", f"/analyses/{analysis}")
    assert (renamed.result(), seen["name"], seen["days"], seen["fit"]["model"]) == ("", "New name", 304, "acf")
    assert sorted(seen["exclusions"], key=lambda one: one["stamp"]) == exclusions
    after = server.api("GET", f"/analyses/{analysis}/paths")["paths"]
    assert all(new["source"] != old["source"] for new, old in zip(after, days, strict=False))


def test_the_second_of_two_clashing_edits_is_told(server, analysis):
    ann, bob = Page(server), Page(server)
    ann.act("rename", analysis=analysis, name="Ann's", seen="prices")
    before = contents(server.data / "analyses" / analysis)
    assert "Someone else has just renamed" in bob.notice("rename", analysis=analysis, name="Bob's", seen="prices")
    assert contents(server.data / "analyses" / analysis) == before

import copy
import json
import re
import stat
import subprocess
import sys

import pytest
import requests

from tests.support.dash_client import Page
from tests.support.server import Server, clean_environment, wait_for
from tests.support.tools import PRICES, TOKEN, contents

PASSWORD = "correct horse battery"
READ_TOKEN = "a-token-for-reading-only"
READER = {"Authorization": f"Bearer {READ_TOKEN}"}
# By their first input. Any other callback that a reader is refused lacks its @only_reads.
CHANGING_CALLBACKS = {"action-request", "job-cancel"}
BROWSER = {"Accept": "text/html"}
LIST_ROUTES = """
import json
from acaf_app.server import build_server
print(json.dumps([[rule.rule, method] for rule in build_server().url_map.iter_rules() for method in rule.methods]))
"""


@pytest.fixture(scope="module")
def routes(tmp_path_factory):
    """From the application itself, so that a new route is walked without anyone remembering to list it."""
    environment = clean_environment() | {"ACAF_DATA_DIR": str(tmp_path_factory.mktemp("routes"))}
    listed = subprocess.run([sys.executable, "-c", LIST_ROUTES], env=environment, capture_output=True, check=True)
    return [(rule, method) for rule, method in json.loads(listed.stdout) if rule not in ("/healthz", "/readyz")]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    settings = {"token": TOKEN, "trusted_proxies": "127.0.0.1", "allowed_hosts": "risk.example"}
    with Server(tmp_path_factory.mktemp("token"), read_token=READ_TOKEN, **settings) as running:
        yield running


@pytest.fixture(scope="module")
def job(server):
    created = server.finish(server.upload("/analyses", PRICES))
    server.finish(server.start_job(created["analysis"], "backtest", start=250, refit_every=100))
    return created


def address(rule, job):
    values = {"analysis_id": job["analysis"], "job_id": job["id"], "name": "paths.csv", "filename": "upload.js"}
    values |= {"package_name": "dash", "fingerprinted_path": "dcc/dash_core_components.js", "path": "guide"}
    values |= {"ticker": "AAA"}
    query = f"?analyses={job['analysis']}" if rule.endswith("/compare") else ""
    return re.sub(r"<(?:\w+:)?(\w+)>", lambda match: values.get(match[1], "other"), rule) + query


def assert_all_refused(server, routes, job, **headers):
    assert len(routes) > 50
    for rule, method in routes:
        sent = {"files": {"file": ("prices.csv", b"date,A")}} if method == "POST" else {}
        response = requests.request(method, server.url + address(rule, job), headers=headers, timeout=60, **sent)
        assert response.status_code == 401, (method, rule)


def sign_in(server, secret, target="", **headers):
    form = {"data": {"secret": secret}, "params": {"next": target}, "allow_redirects": False}
    return requests.post(f"{server.url}/login", headers=headers, timeout=60, **form)


def status(server, path="/api/v1/analyses", **options):
    return requests.get(server.url + path, timeout=60, allow_redirects=False, **options).status_code


def test_every_route_needs_the_login(server, routes, job):
    before = contents(server.data / "analyses")
    assert_all_refused(server, routes, job)
    assert_all_refused(server, routes, job, **{"X-Forwarded-User": "ann", "Cookie": "acaf_session=made.up.value"})
    assert contents(server.data / "analyses") == before
    assert not list((server.data / "uploads").iterdir())


def test_every_callback_needs_the_login(server):
    callbacks = Page(server).callbacks
    assert len(callbacks) > 5
    for callback in callbacks:
        assert requests.post(f"{server.url}/_dash-update-component", json=callback, timeout=60).status_code == 401


def test_the_same_routes_open_with_the_token(server, routes, job):
    for rule, method in routes:
        if method == "GET":
            expected = 404 if rule == "/api/v1/<path:_>" else 200
            assert server.request(method, address(rule, job)).status_code == expected, rule


@pytest.fixture
def reader(server):
    client = copy.copy(server)
    client.headers = READER
    return client


def test_a_reader_may_get_every_route_and_do_nothing_else(server, reader, routes, job):
    before = server.api("GET", f"/analyses/{job['analysis']}"), contents(server.data / "jobs" / "ended")
    for rule, method in routes:
        answer = reader.request(method, address(rule, job), json={"kind": "fit"}, allow_redirects=False)
        if method in ("GET", "HEAD", "OPTIONS"):
            assert answer.status_code == server.request(method, address(rule, job)).status_code, (method, rule)
        elif rule != "/_dash-update-component":
            assert (answer.status_code, "read-only" in answer.json()["error"]) == (403, True), (method, rule)
    assert (server.api("GET", f"/analyses/{job['analysis']}"), contents(server.data / "jobs" / "ended")) == before
    assert server.is_idle()


def test_a_reader_has_every_callback_but_those_that_change_things(reader):
    refused = {
        str(callback["inputs"][0]["id"])
        for callback in Page(reader).callbacks
        if not callback["clientside_function"]
        and reader.request("POST", "/_dash-update-component", json={"output": callback["output"]}).status_code == 403
    }
    assert refused == CHANGING_CALLBACKS


def test_a_reader_can_start_no_job_from_a_page(server, reader, job):
    assert "read-only" in Page(reader).run_job("backtest", job["analysis"])["refusal"]
    assert server.is_idle()


def test_a_reader_sees_every_page_without_its_buttons(server, reader, job):
    monitor = f"/analysis/{job['analysis']}"
    tabs = set(re.findall(rf'"({monitor}[/a-z]*)"', Page(server).text(monitor)))
    assert len(tabs) >= 4
    for path in ("/", "/new", "/lab", *tabs):
        offered, shown = Page(server).text(path), Page(reader).text(path)
        assert "data-request" in offered, path
        assert not re.search("data-request|data-upload|cannot be shown", shown), path
    assert "risk-chart" in Page(reader).text(monitor)
    assert ["Read-only" in client.request("GET", "/_dash-layout").text for client in (server, reader)] == [False, True]


def test_a_readers_cookie_only_reads_and_can_sign_out(server, job):
    browser = requests.Session()
    assert browser.post(f"{server.url}/login", data={"secret": READ_TOKEN}).url == f"{server.url}/"
    assert browser.delete(f"{server.url}/api/v1/jobs/{job['id']}").status_code == 403
    assert browser.post(f"{server.url}/logout").ok
    assert browser.get(f"{server.url}/metrics").status_code == 401


def test_health_and_the_login_page_are_open(server):
    assert status(server, "/healthz") == status(server, "/login") == 200


def test_a_browser_signs_in_returns_to_its_page_and_signs_out(server, job):
    browser = requests.Session()
    page = f"{server.url}/analysis/{job['analysis']}/model"
    form = browser.get(page, headers=BROWSER)
    assert "Access token" in form.text
    assert browser.post(form.url, data={"secret": TOKEN}, headers=BROWSER).url == page
    assert browser.get(f"{server.url}/_dash-layout").ok
    browser.post(f"{server.url}/logout")
    assert browser.get(f"{server.url}/_dash-layout").status_code == 401


@pytest.mark.parametrize("target", ["//other.example", "https://other.example/", "/\\other.example", "/a\r\nX: y"])
def test_signing_in_never_leads_to_another_site(server, target):
    assert sign_in(server, TOKEN, target).headers["Location"] == "/"


def test_the_cookie_is_guarded(server):
    plain = sign_in(server, TOKEN).headers["Set-Cookie"]
    assert "HttpOnly" in plain and "SameSite=Lax" in plain and "Secure" not in plain
    encrypted = sign_in(server, TOKEN, **{"X-Forwarded-Proto": "https"})
    assert "Secure" in encrypted.headers["Set-Cookie"]
    assert "max-age" in encrypted.headers["Strict-Transport-Security"]


@pytest.mark.parametrize("path", ["/", "/login", "/api/v1/analyses", "/api/v1/jobs/none"])
def test_responses_carry_the_security_headers(server, path):
    headers = server.request("GET", path).headers
    scripts = re.search(r"script-src ([^;]*)", headers["Content-Security-Policy"])[1]
    assert "unsafe" not in scripts
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    assert (headers["X-Content-Type-Options"], headers["Cache-Control"]) == ("nosniff", "no-store")


def test_a_browser_may_keep_plotly(server):
    path = "/_dash-component-suites/plotly/package_data/plotly.min.js"
    first = server.request("GET", path)
    again = server.request("GET", path, headers={"If-None-Match": first.headers["ETag"]})
    assert (first.headers["Cache-Control"], again.headers["Cache-Control"]) == ("no-cache", "no-cache")
    assert again.status_code == 304


def test_wrong_guesses_lock_out_their_address_only(server):
    guesser = {"X-Forwarded-For": "192.0.2.1"}
    guesses = [sign_in(server, "wrong", **guesser).status_code for _ in range(3)]
    guesses += [status(server, headers=guesser | {"Authorization": "Bearer wrong"}) for _ in range(2)]
    assert guesses == [401] * 5
    locked_out = sign_in(server, "wrong", **guesser)
    assert (locked_out.status_code, locked_out.headers["Retry-After"]) == (429, "60")
    assert sign_in(server, "wrong", **{"X-Forwarded-For": "192.0.2.9, 192.0.2.1"}).status_code == 429
    assert sign_in(server, "wrong", **{"X-Forwarded-For": "192.0.2.2"}).status_code == 401


def test_a_script_with_an_old_token_locks_out_nobody_who_has_the_right_one(server):
    office = {"X-Forwarded-For": "192.0.2.3"}
    old = office | {"Authorization": "Bearer last-years-token"}
    assert [status(server, headers=old) for _ in range(7)] == [401] * 5 + [429] * 2
    assert status(server, headers=office | server.headers) == 200
    cookies = sign_in(server, TOKEN, **office).cookies
    assert status(server, headers=office, cookies=cookies) == status(server, headers=old, cookies=cookies) == 200


@pytest.mark.parametrize(
    ("host", "expected"), [("risk.example", 200), ("localhost:8050", 200), ("other.example", 400), ("a b", 400)]
)
def test_only_known_host_names_are_served(server, host, expected):
    assert server.request("GET", "/api/v1/analyses", headers={"Host": host}).status_code == expected


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_another_site_can_change_nothing(server, job, headers):
    assert server.request("DELETE", f"/api/v1/analyses/{job['analysis']}", headers=headers).status_code == 403
    assert server.request("DELETE", f"/api/v1/jobs/{job['id']}", headers={"Origin": server.origin}).ok


@pytest.mark.parametrize("bad", ["%2E%2E", "..%5Csecrets", "%00", "0" * 12, "A" * 12, "0" * 300, "0" * 12 + "%0A"])
def test_a_bad_id_finds_nothing(server, routes, bad):
    with_ids = [(rule, method) for rule, method in routes if "_id>" in rule and method not in ("HEAD", "OPTIONS")]
    assert len(with_ids) > 10
    for rule, method in with_ids:
        request = requests.Request(method, server.url, server.headers).prepare()
        request.url = server.url + address(rule, {"analysis": bad, "id": bad})  # as written, not normalised
        assert requests.Session().send(request, timeout=60).status_code == 404, (method, rule)


@pytest.mark.parametrize("action", ["delete", "restore", "discard", "copy", "show_rename"])
def test_a_bad_id_in_a_callback_finds_nothing(server, action):
    assert "no such analysis" in Page(server).notice(action, analysis="../secrets")
    assert (server.data / "secrets" / "key").exists()


@pytest.mark.parametrize(
    "path", ["/assets/..%2Fapp.py", "/_dash-component-suites/dash/dash.py", "/_dash-component-suites/os/x.js"]
)
def test_only_published_files_are_served(server, path):
    assert server.request("GET", path).status_code == 404


def test_beyond_loopback_a_token_is_made_printed_and_kept(tmp_path):
    with Server(tmp_path, host="0.0.0.0") as server:
        link = wait_for(lambda: re.search(r"is at (\S+/login#token=(\w+))", server.log_file.read_text()))
        assert status(server) == 401
        browser = requests.Session()
        landing = browser.get(f"{server.url}/login?token={link[2]}")  # as earlier versions printed it
        assert (landing.status_code, landing.url) == (200, f"{server.url}/")
        assert stat.S_IMODE((server.data / "secrets" / "token").stat().st_mode) == 0o600
        assert link[2] not in json.dumps(server.log())
        server.kill()
        server.start()
        assert status(server, cookies=browser.cookies) == 200
        assert status(server, headers={"Authorization": f"Bearer {link[2]}"}) == 200


@pytest.mark.slow
def test_a_password(tmp_path, routes, job):
    with Server(tmp_path, password=PASSWORD, read_token=READ_TOKEN) as server:
        assert_all_refused(server, routes, job)
        assert not requests.get(f"{server.url}/login", params={"token": PASSWORD}, timeout=60).cookies
        cookies = sign_in(server, PASSWORD).cookies
        assert status(server, cookies=cookies) == 200
        token = (server.data / "secrets" / "token").read_text()
        assert status(server, headers={"Authorization": f"Bearer {token}"}) == 200
        assert [status(server, headers={"Authorization": "Bearer old"}) for _ in range(6)] == [401] * 5 + [429]
        assert sign_in(server, PASSWORD).status_code == 303
        # No proxy is trusted here, so a guesser cannot pass for many.
        guesses = [sign_in(server, "wrong", **{"X-Forwarded-For": f"192.0.2.{n}"}).status_code for n in range(6)]
        assert guesses == [401] * 5 + [429]
        assert sign_in(server, PASSWORD).status_code == 429  # or the guessing could go on
        assert status(server, cookies=cookies) == status(server, headers={"Authorization": f"Bearer {token}"}) == 200
        reading = sign_in(server, READ_TOKEN).cookies
        assert requests.delete(f"{server.url}/api/v1/jobs/none", cookies=reading, timeout=60).status_code == 403
        server.kill()
        server.environment["ACAF_READ_TOKEN"] = "another-token-for-reading"
        server.start()
        assert (status(server, cookies=cookies), status(server, cookies=reading)) == (200, 401)
        assert PASSWORD not in server.log_file.read_text()
        server.kill()
        server.environment["ACAF_PASSWORD"] = "another password"
        server.start()
        assert status(server, cookies=cookies) == 401


class FromTheProxy(requests.adapters.HTTPAdapter):
    def init_poolmanager(self, *arguments, **options):
        super().init_poolmanager(*arguments, source_address=("127.0.0.2", 0), **options)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a second loopback address")
def test_the_user_header_counts_only_from_the_trusted_proxy(tmp_path, routes, job):
    with Server(tmp_path, auth="proxy", trusted_proxies="127.0.0.2", user_header="Remote-User") as server:
        assert_all_refused(server, routes, job, **{"Remote-User": "ann", "X-Forwarded-For": "127.0.0.2"})
        proxy = requests.Session()
        proxy.mount("http://", FromTheProxy())
        assert proxy.get(server.url).status_code == 401
        assert proxy.get(server.url, headers={"Remote_User": "ann"}).status_code == 401
        assert proxy.get(server.url, headers={"Remote-User": "ann"}).status_code == 200
        proxy.delete(f"{server.url}/api/v1/jobs/none", headers={"Remote-User": "ann"})
        assert server.logged("request", user="ann", method="DELETE")


def test_under_the_proxy_only_the_editor_groups_may_change_things(tmp_path):
    with Server(tmp_path, auth="proxy", trusted_proxies="127.0.0.1", editor_groups="Risk, Börse") as server:
        for groups, expected in ((None, 403), ("sales,risk-viewers", 403), ("sales, risk", 404), ("Börse", 404)):
            user = {"X-Forwarded-User": "Zoë".encode(), "X-Forwarded-Groups": groups and groups.encode()}
            assert status(server, headers=user) == 200
            assert server.request("DELETE", "/api/v1/jobs/none", headers=user).status_code == expected, groups
        assert server.logged("request", user="Zoë")


@pytest.mark.parametrize(("settings", "relayed"), [({}, 403), ({"auth": "none"}, 200)])
def test_others_are_served_without_a_login_only_when_that_is_asked_for(tmp_path, settings, relayed):
    with Server(tmp_path, **settings) as server:
        assert status(server) == 200
        assert status(server, headers={"X-Forwarded-For": "192.0.2.1"}) == relayed
        assert status(server, headers={"Host": "other.example"}) == 400

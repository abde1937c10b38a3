"""Under a URL prefix behind the real nginx, set up as the manual says."""

import re

import pytest
import requests

from tests.support.browser import chromium, require_chromium, upload_and_fit, watched_page
from tests.support.server import Server, free_port, is_listening, wait_for
from tests.support.tools import PRICES, TOKEN, code_blocks, program, running

NGINX = """
daemon off; master_process off; pid nginx.pid; events {{}}
http {{
    access_log access.log;
    {temporary_folders}
    server {{ listen 127.0.0.1:{port}; {location} location / {{ return 404; }} }}
}}
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    nginx, folder, port = program("nginx"), tmp_path_factory.mktemp("proxy"), free_port()
    [variables], [location] = (code_blocks("deployment.md", kind, "Behind nginx") for kind in ("ini", "nginx"))
    settings = dict(line.split("=") for line in variables.split())
    with Server(folder, environment=settings, token=TOKEN) as server:
        temporary = [f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")]
        location = location.replace(":8050", f":{server.port}")
        text = NGINX.format(port=port, location=location, temporary_folders=" ".join(temporary))
        (folder / "nginx.conf").write_text(text)
        with running(server, nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"):
            wait_for(lambda: is_listening(port), what="nginx")
            server.url = f"http://127.0.0.1:{port}/risk"
            yield server


@pytest.mark.slow
def test_a_browser_goes_from_sign_in_to_chart_and_download(server, tmp_path):
    require_chromium()
    (tmp_path / "prices.csv").write_bytes(PRICES)
    with chromium() as browser, watched_page(browser) as page:
        paths = []
        page.on("request", lambda request: request.url.startswith("http") and paths.append(request.url))
        page.goto(server.url)
        page.get_by_label("Access token").fill(TOKEN)
        page.get_by_role("button", name="Sign in").click()
        page.wait_for_url(f"{server.url}/")
        upload_and_fit(page, f"{server.url}/", tmp_path / "prices.csv")
        assert re.fullmatch(rf"{server.url}/analysis/\w+", page.url)
        links = page.locator("a[href^='/']").evaluate_all("links => links.map(link => link.href)")
        assert all(address.startswith(server.url) for address in paths + links)
        assert page.request.get(next(link for link in links if link.endswith("paths.csv"))).text().startswith("date,q")
        assert [cookie["path"] for cookie in page.context.cookies()] == ["/risk/"]
        page.get_by_role("button", name="Sign out").click()
        page.get_by_label("Access token").wait_for()


def test_the_printed_link_signs_in_and_leaves_no_token_in_the_proxys_log(server):
    require_chromium()
    link = wait_for(lambda: re.search(r"is at \S+/risk(/\S+)", server.log_file.read_text()))[1]
    with chromium() as browser, watched_page(browser) as page:
        page.goto(server.url + link, wait_until="commit")
        page.get_by_role("button", name="Sign out").wait_for()
        assert page.url == f"{server.url}/"
    logged = (server.folder / "access.log").read_text()
    assert "POST /risk/login" in logged and TOKEN not in logged


def test_the_api_answers_under_the_prefix_and_its_public_name(server):
    public = {"Host": "risk.example.com", "Origin": "https://risk.example.com"}
    # Past nginx's default limit of 1 MB.
    padded = {"file": ("prices.csv", PRICES + b"\n" * 2**21)}
    accepted = server.request("POST", "/api/v1/analyses", files=padded, headers=public)
    assert accepted.headers["Location"] == f"/risk/api/v1/jobs/{accepted.json()['id']}"
    analysis = server.finish(accepted.json())["analysis"]
    assert server.api("GET", f"/analyses/{analysis}")["page"] == f"/risk/analysis/{analysis}"


def test_the_proxy_opens_no_way_round_the_login(server):
    assert requests.get(f"{server.url}/api/v1/analyses", timeout=60).status_code == 401
    assert requests.get(f"{server.url}/metrics", timeout=60).status_code == 401
    assert requests.get(f"{server.url}/healthz", timeout=60).ok
    wait_for(lambda: requests.get(f"{server.url}/readyz", timeout=60).ok, what="readiness")
    assert server.request("GET", "/", headers={"Host": "other.example"}).status_code == 400

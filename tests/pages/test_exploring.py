"""From the first example to its names, to a comparison, and back to the overview."""

import re
import shutil
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from tests.support.browser import button, choose_files, wait_for_chart, watched
from tests.support.samples import csv, prices


@pytest.fixture(scope="module", autouse=True)
def example(tab):
    """Comes first, since only an empty overview offers it."""
    with watched(tab) as page:
        page.goto("/")
        button(page, "Open example: A market").click()
        wait_for_chart(page)
        expect(page.get_by_text("Simulated data")).to_be_visible()
        expect(page.get_by_text("Glyphwork fell 9.5%")).to_be_visible()
        return page.url.rpartition("/")[2]


@pytest.fixture(scope="module")
def banks(server):
    return server.create(csv(prices(700)), name="Six <b>banks</b>", estimator="steady")


def query(page):
    return {name: value for name, (value,) in parse_qs(urlsplit(page.url).query).items()}


def test_a_name_is_found_by_sorting_and_its_chart_has_an_address(page, server, example):
    names = server.api("GET", f"/analyses/{example}/names")["names"]
    page.goto(f"/analysis/{example}/names")
    expect(page.locator(".watch .name")).to_have_text([one["ticker"] for one in names[:5]])
    expect(page.get_by_text("Technology set Q most often lately")).to_be_visible()

    busiest = max(names, key=lambda one: one["in_all"])
    page.get_by_role("columnheader", name="Set Q, in all").click()
    top = page.locator("#names [row-index='0'] .name")
    expect(top).to_have_text(busiest["ticker"])
    top.click()
    expect(page.locator("#name-detail")).to_contain_text(f"It set Q on {busiest['in_all']} days")
    page.get_by_label("Search the names").fill("corv")
    expect(page.locator("#names .name")).to_have_text(["Corvane"])
    top.click()
    expect(page.locator("#name-detail h2")).to_have_text("Corvane")
    assert query(page) == {"name": "Corvane"}
    page.reload()
    expect(page.locator("#name-detail")).to_contain_text("Its worst fall was 44.0%")


def test_groups_are_uploaded_and_removed(page, banks, tmp_path):
    (tmp_path / "groups.csv").write_text("ticker,group\nAAA,<i>North</i>\nBBB,<i>North</i>\nCCC,South\n")
    page.goto(f"/analysis/{banks}/names")
    button(page, "Upload groups").click()
    choose_files(page, tmp_path / "groups.csv")
    rows = page.get_by_role("figure", name="Groups over time").locator(".ytick text")
    expect(rows).to_have_count(3)
    assert sorted(rows.all_text_contents()) == ["<i>North</i>", "No group", "South"]
    button(page, "Upload groups").click()
    button(page, "Remove those groups").click()
    expect(rows).to_have_count(0)


@pytest.mark.slow
def test_a_download_takes_its_groups_from_the_ready_lists(page):
    page.goto("/new")
    page.get_by_role("textbox", name="Tickers").fill("AAPL MSFT JPM")
    page.get_by_label("From", exact=True).fill("2021-01-01")
    button(page, "Download").click()
    button(page, "Fit the model").click()
    page.get_by_role("link", name="All names").click()
    expect(page.get_by_role("group", name="Groups").locator("tbody tr")).to_have_count(2)
    expect(page.locator("#names").get_by_role("gridcell", name="Financials")).to_have_count(1)


@pytest.mark.slow
def test_a_comparison_with_an_overlay_and_an_event_lives_in_its_address(page, example, banks, tmp_path):
    (tmp_path / "VIX.csv").write_text(prices(700, ["value"]).to_csv())
    page.goto(f"/compare?analyses={banks}")
    page.get_by_role("textbox", name="Add an analysis").click()
    page.get_by_role("option", name="A market").click()
    expect(page.locator(".chip")).to_have_count(2)
    button(page, "Overlay a series").click()
    choose_files(page, tmp_path / "VIX.csv")
    expect(page.get_by_text("Overlay: VIX")).to_be_visible()
    button(page, "Your events").click()
    page.get_by_label("Date").fill("2016-02-01")
    page.get_by_label("What happened").fill("Margin call")
    button(page, "Add the event").click()
    labels = page.locator("#compare-chart .annotation-text")
    drawn = ["VIX", "Six <b>banks</b>", "Example: A market with a crisis", "Margin call"]
    expect(labels).to_have_text(drawn)
    chosen = query(page)
    assert chosen["analyses"] == f"{banks},{example}"
    page.reload()
    expect(labels).to_have_text(drawn)

    page.get_by_role("link", name="Remove Six").click()
    expect(page.locator(".chip")).to_have_count(1)
    assert query(page) == chosen | {"analyses": example}
    page.goto(f"/analysis/{banks}?overlay={chosen['overlay']}")
    expect(page.locator("#risk-chart").get_by_text("Margin call")).to_be_visible()
    expect(page.locator("#risk-chart").get_by_text("VIX")).to_be_visible()
    for tab in ("Names", "Data", "Model"):
        page.get_by_role("link", name=tab, exact=True).click()
        expect(page.locator(".tabs .current")).to_have_text(tab)
        expect(page.locator(".annotation-text").filter(has_text="Margin call").first).to_be_attached()


def test_a_spoilt_link_still_compares_what_it_can(page, banks):
    page.goto(f"/compare?analyses=0123456789ab,{banks},x&overlay=gone&span=2016-13-01..x")
    expect(page.get_by_role("note")).to_have_count(3)
    expect(page.locator("#compare-chart .annotation-text").first).to_have_text("Six <b>banks</b>")
    page.get_by_role("link", name="Compare").click()
    expect(page).to_have_url(re.compile(r"analyses=\w{12}"))


def test_the_overview_tells_the_day_and_a_study_is_marked_historical(page, server, example, banks):
    page.goto("/")
    market, study = (page.get_by_role("row").filter(has_text=name) for name in ("A market", "Six"))
    expect(market).to_contain_text(re.compile("Elevated.*9.5% Glyphwork.*▲ from"))
    expect(study).to_contain_text("Stale")
    button(page, "Mark as historical: Six").click()
    expect(study).to_contain_text("Historical")
    expect(page.locator("#analyses .name").last).to_contain_text("Six")
    assert server.api("GET", f"/analyses/{banks}")["historical"] is True
    assert server.api("PATCH", f"/analyses/{banks}", json={"historical": False}) == {"id": banks, "historical": False}


def test_the_api_compares_and_keeps_events_series_and_groups(server, example, banks):
    twin = server.create(csv(prices(700)), estimator="steady")
    compared = server.api("GET", f"/compare?analyses={banks},{twin}")
    assert [len(one["days"]) for one in compared["analyses"]] == [699, 699]
    (lead,) = compared["leads"]
    assert (lead["led"], lead["followed"], lead["p_value"]) == (0, 0, 1)
    assert lead["together"] == len({spell["wave"] for spell in compared["stress"] if spell["lag"] == 0}) > 0

    names = server.api("GET", f"/analyses/{example}/names")
    crisis = max(names["episodes"], key=lambda episode: sum(episode["names"].values()))
    days = server.api("GET", f"/analyses/{example}/names/Corvane")["days"]
    assert crisis["names"]["Corvane"] == sum(d["set_q"] for d in days if crisis["start"] <= d["date"] <= crisis["end"])
    assert names["watch_record"]["hit_rate"] > names["watch_record"]["at_random"]

    event = {"date": "1999-01-04", "name": "Euro"}
    assert event in server.api("POST", "/events", json=event)["events"]
    assert event not in server.api("DELETE", "/events", json=event)["events"]
    added = server.upload("/overlays", b"date,value\n2020-03-13,1\n2020-03-16,2\n", name="Spread")
    assert {"id": added["id"], "name": "Spread"} in server.api("GET", "/overlays")["overlays"]
    server.api("DELETE", f"/overlays/{added['id']}")
    assert server.upload(f"/analyses/{twin}/groups", b"AAA,North\nBBB,South\n")["groups"] == {
        "AAA": "North",
        "BBB": "South",
    }
    assert server.api("DELETE", f"/analyses/{twin}/groups")["groups"] == {}
    refused = {"/compare": 400, f"/compare?analyses={banks},x": 404, f"/analyses/{banks}/names/ZZZ": 404}
    assert {path: server.request("GET", f"/api/v1{path}").status_code for path in refused} == refused
    server.api("DELETE", f"/analyses/{twin}")


def test_the_overview_turns_pages_searches_them_all_and_names_damage(page, server, banks):
    for number in range(26):
        shutil.copytree(server.data / "analyses" / banks, server.data / "analyses" / f"{number:012x}")
    manifest = server.data / "analyses" / f"{25:012x}" / "analysis.json"
    manifest.write_text(manifest.read_text().replace("Six", "Ten"))
    page.goto("/")
    expect(page.get_by_role("alert")).to_contain_text(re.compile(f"{25:012x}/analysis.json.*backup"))
    expect(page.locator("#analyses .name")).to_have_count(25)
    page.get_by_role("link", name="Next").click()
    expect(page.get_by_text(re.compile(r"^26 to 2\d of"))).to_be_visible()
    page.get_by_label("Search the analyses").fill("banks")
    expect(page.get_by_text("The first 25 of 26 matches")).to_be_visible()

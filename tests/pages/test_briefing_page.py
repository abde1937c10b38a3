"""The morning's half minute, and the way back to any day."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import button, chart_value, wait_for_chart
from tests.support.samples import csv, maxima_csv, prices

DAY = "2017-06-02"
LAST_DRAWN = "plot.data.find(trace => trace.name === 'Q').x.at(-1)"


@pytest.fixture(scope="module")
def analysis(server):
    return server.create(csv(prices(900)), name="Desk", estimator="steady")


def test_page_clipboard_report_and_api_carry_one_briefing(page, server, analysis):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    for query in ("", f"?as_of={DAY}"):
        said = server.api("GET", f"/analyses/{analysis}/briefing{query}")
        page.goto(f"/analysis/{analysis}{query}")
        expect(page.locator(".headline")).to_have_text(said["text"])
        expect(page.locator(".tile .value")).to_have_text([figure["value"] for figure in said["figures"]])
        expect(page.locator(".badge.status")).to_have_text(said["status"].capitalize())
        button(page, "Copy").click()
        expect(button(page, "Copy")).to_have_attribute("data-copied", "Copied")
        assert said["text"] in page.evaluate("navigator.clipboard.readText()")
        assert server.api("GET", f"/analyses/{analysis}/outlook{query}")["briefing"] == said["text"]
        report = server.request("GET", f"/downloads/{analysis}/report.html{query}").text
        assert said["text"] in re.sub("</?strong[^>]*>", "", report).replace("&#39;", "'")
    assert (said["as_of"], said["fitted_to"], said["hindsight"]) == (DAY, DAY, False)
    assert "2017-06-05" not in report


def test_the_picker_the_arrows_and_the_chart_lead_to_earlier_days(page, analysis):
    page.goto(f"/analysis/{analysis}")
    page.get_by_label("Show as of").fill(DAY)
    expect(page.get_by_text("The parameters are from that time too")).to_be_visible()
    page.get_by_role("link", name="Use hindsight").click()
    expect(page.get_by_text("The parameters are from hindsight")).to_be_visible()
    page.get_by_role("link", name="The day after").click()
    expect(page.get_by_role("heading", name="As of 5 Jun 2017")).to_be_visible()
    expect(page.get_by_label("Show as of")).to_have_value("2017-06-05")
    expect(page.locator("#what-if-result table")).to_contain_text(page.locator(".tile .value").nth(1).inner_text())
    wait_for_chart(page)
    assert chart_value(page, LAST_DRAWN) == "2017-06-05"
    page.locator("#risk-chart").click()
    expect(page).to_have_url(re.compile(r"as_of=2016-0\d-\d\d"))
    expect(page.get_by_role("heading", name=re.compile("As of .* 2016"))).to_be_visible()
    page.get_by_role("link", name="Back to the latest").click()
    expect(page.get_by_role("heading", name="As of 13 Jun 2018")).to_be_visible()


def test_a_bad_address_says_why_and_still_shows_the_monitor(page, server, analysis):
    page.goto(f"/analysis/{analysis}?as_of=soon&overlay=gone")
    expect(page.get_by_text('"soon" is not a date')).to_be_visible()
    expect(page.get_by_text("no such outside series")).to_be_visible()
    expect(page.get_by_role("heading", name="As of 13 Jun 2018")).to_be_visible()
    for query in ("as_of=soon", f"as_of={DAY}&parameters=best"):
        assert server.request("GET", f"/api/v1/analyses/{analysis}/briefing?{query}").status_code == 400


@pytest.mark.slow
def test_a_degenerate_fit_is_mended_in_one_click(page, server):
    analysis = server.create(maxima_csv(1500, preset="btc"))
    page.goto(f"/analysis/{analysis}")
    expect(page.locator(".headline")).not_to_contain_text("% likely")
    button(page, "Refit with the steady estimator").click()
    expect(button(page, "Undo, and use it")).to_be_visible()
    expect(button(page, "Refit with the steady estimator")).to_have_count(0)
    assert server.api("GET", f"/analyses/{analysis}")["fit"]["estimator"] == "steady"

"""What an analyst does with a fitted analysis."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import button, chart_value, choose_files, wait_for_chart, watched_page
from tests.support.samples import csv, maxima_csv, prices


def open_monitor(page, analysis):
    page.goto(f"/analysis/{analysis}")
    wait_for_chart(page)


def test_one_hover_shows_the_day_and_the_axes_follow_the_zoom(page, server):
    open_monitor(page, server.create(csv(prices(900))))
    page.locator("#risk-chart").hover()
    expect(page.locator(".hoverlayer")).to_contain_text(re.compile("201.*α₁.*α₂.*σ.*Q.*[A-F]{3}"))
    low, high = chart_value(page, "plot.layout.yaxis4.range")
    button(page, "3M").click()
    zoomed_low, zoomed_high = chart_value(page, "plot.layout.yaxis4.range")
    assert zoomed_high - zoomed_low < high - low
    assert chart_value(page, "plot.layout.xaxis.range")[0].startswith("2018-03")


def test_layers_answer_their_own_buttons_and_the_camera_only_saves(page, server):
    open_monitor(page, server.create(csv(prices(900))))
    events = "plot.layout.shapes.some(shape => shape.visible)"
    page.locator("#risk-chart").hover()
    with page.expect_download() as saved:
        button(page, "Download plot as a PNG").click()
    assert saved.value.path().read_bytes().startswith(b"\x89PNG")
    assert not chart_value(page, events)
    button(page, "Market events").click()
    assert chart_value(page, events)


def test_a_larger_supposed_loss_raises_the_outlook(page, server):
    open_monitor(page, server.create(csv(prices(600))))
    cells = page.locator("#what-if-result tbody tr").first.locator("td")
    before = cells.last.inner_text()
    page.locator("#what-if").fill("30")
    expect(cells.last).not_to_have_text(before)
    assert float(cells.last.inner_text().strip("%")) > float(before.strip("%"))
    page.locator("#what-if").fill("-50")
    expect(page.locator("#what-if-result")).to_contain_text("Type a fall as a positive number")


def test_the_monitor_says_when_added_days_are_thin_or_leave_a_hole(page, server):
    analysis = server.create(csv(prices()))
    server.finish(server.upload(f"/analyses/{analysis}/days", csv(prices(460).iloc[440:, :2])))
    open_monitor(page, analysis)
    expect(page.get_by_text("only 2 of the usual 6 series")).to_be_visible()
    expect(page.get_by_text("a hole between 13 Jul 2016 and 8 Sep 2016")).to_be_visible()


@pytest.mark.slow
def test_a_bad_tick_is_excluded_refitted_and_put_back(page, server):
    table = prices(600)
    table.loc["2016-03-01", "CCC"] /= 10
    page.goto(f"/analysis/{server.create(csv(table))}/data")
    largest = page.locator("#largest .ag-row[row-index='0']")
    expect(largest).to_contain_text("2016-03-01")
    page.get_by_role("group", name="Suspects", exact=True).get_by_role("button", name="Exclude: CCC 2016-03-01").click()
    expect(page.get_by_role("heading", name="1 exclusion")).to_be_visible()
    expect(largest).not_to_contain_text("2016-03-01")
    button(page, "Refit now").click()
    expect(page.get_by_text("The data has changed since this fit")).to_have_count(0)
    button(page, "Put back").click()
    expect(largest).to_contain_text("2016-03-01")


def test_added_days_raise_an_alert_once(page, server, price_file):
    table = prices(602)
    table.iloc[-2:, 0] /= [2, 2.2]
    analysis = server.create(csv(table.iloc[:-2]), name="Morning", estimator="steady")
    open_monitor(page, analysis)
    button(page, "Add days").click()
    choose_files(page, price_file(table=table.iloc[-4:-1]))
    expect(page.locator(".headline")).to_contain_text("broke the 99% forecast")
    page.get_by_role("link", name="Overview").click()
    expect(page.locator("#analyses .name").first).to_have_text("Morning")
    unread = page.get_by_role("row").filter(has_text="Morning").get_by_role("note")
    expect(unread).to_contain_text("broke its 99% forecast")
    button(page, "Mark as read: Morning").click()
    expect(unread).to_have_count(0)
    server.finish(server.upload(f"/analyses/{analysis}/days", csv(table.iloc[-2:])))
    assert server.api("GET", f"/analyses/{analysis}/briefing")["status"] == "stressed"
    alerts = server.api("GET", f"/analyses/{analysis}")["alerts"]
    assert [alert["date"] for alert in alerts if alert["kind"] == "level"] == ["2017-04-20"]


@pytest.mark.slow
def test_a_refit_is_compared_and_undone(page, server):
    open_monitor(page, server.create(maxima_csv(1200)))
    button(page, "Refit…").click()
    page.get_by_role("textbox", name="Model", exact=True).click()
    page.get_by_role("option", name="AcF: one moving risk").click()
    button(page, "Refit", exact=True).click()
    expect(page.get_by_role("link", name="Dominant risk")).to_have_count(0)
    page.get_by_role("link", name="Compare with the earlier fit").click()
    expect(page.get_by_role("figure", name="Two fits compared")).to_be_visible()
    page.get_by_role("link", name="Monitor", exact=True).click()
    button(page, "Undo, and use it").click()
    expect(page.get_by_role("link", name="Dominant risk")).to_be_visible()


def test_search_rename_delete_and_undo(page, server):
    server.create(csv(prices()), name="Needle")
    page.goto("/")
    page.get_by_label("Search the analyses").fill("need")
    shown = page.locator("#analyses .name:visible")
    expect(shown).to_have_text(["Needle"])
    button(page, "Rename: Needle").click()
    page.get_by_role("textbox", name="Name").fill("Needful")
    page.keyboard.press("Enter")
    button(page, "Delete: Needful").click()
    expect(page.get_by_role("link", name="Needful")).to_have_count(0)
    button(page, "Undo").click()
    expect(page.get_by_role("link", name="Needful")).to_be_visible()


@pytest.mark.slow
def test_of_two_people_setting_alerts_the_later_is_told(page, browser, server):
    analysis = server.create(csv(prices()))
    with watched_page(browser, base_url=server.url) as other:
        for tab, level in ((page, "3"), (other, "4")):
            open_monitor(tab, analysis)
            button(tab, "Alerts").click()
            tab.get_by_label("When a tail index α falls below").fill(level)
        button(page, "Save").click()
        expect(page.get_by_text("Saved.")).to_be_visible()
        button(other, "Save").click()
        expect(other.get_by_role("alert").filter(has_text="Someone")).to_be_visible()
        button(other, "Alerts").click()
        expect(other.get_by_label("When a tail index α falls below")).to_have_value("3")


@pytest.mark.slow
def test_garch_and_the_backtest_run_as_jobs(page, server):
    page.goto(f"/analysis/{server.create(csv(prices(700)))}/model")
    expect(page.get_by_text("Recommendation.")).to_be_visible()
    button(page, "Fit GARCH").click()
    expect(page.get_by_text(re.compile(r"Correlation: 0\.\d\d"))).to_be_visible()
    page.get_by_role("link", name="Backtest", exact=True).click()
    button(page, "Run the backtest").click()
    expect(page.get_by_role("group", name="Scores at 99%").locator("tbody tr")).to_have_count(6)
    expect(page.get_by_role("figure", name="Forecasts and breaches")).to_be_visible()


@pytest.mark.parametrize(
    ("study", "fields", "shown"),
    [
        ("recovery", {"Days": "800"}, "Truth against estimate"),
        ("wrong-model", {"Days": "500"}, "AcAF fitted to data with one risk"),
        ("monte-carlo", {"Numbers of days": "300", "Runs for each": "4"}, "Estimates of mu"),
        ("factor", {"Numbers of stocks": "10, 100"}, "With a factor of daily size, t(3) and t(2)"),
    ],
)
@pytest.mark.slow
def test_each_study_draws_its_result(page, study, fields, shown):
    page.goto(f"/lab?study={study}")
    for label, value in fields.items():
        page.get_by_label(label, exact=True).fill(value)
    button(page, "Run", exact=True).click()
    expect(page.get_by_role("figure", name=shown).locator(".cartesianlayer")).to_be_attached()


def test_typed_parameters_are_checked(page):
    page.goto("/lab")
    page.get_by_role("textbox", name="Parameters").click()
    page.get_by_role("option", name="Typed parameters").click()
    page.get_by_label("gamma1").fill("1.5")
    button(page, "Run", exact=True).click()
    expect(page.get_by_role("alert").filter(has_text="gamma1")).to_be_visible()

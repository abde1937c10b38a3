"""From prices to a chart, by each of the three ways in."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.support.browser import button, chart_value, choose_files, upload_and_fit, wait_for_chart
from tests.support.samples import prices


def names(server):
    return [analysis["name"] for analysis in server.api("GET", "/analyses")["analyses"]]


@pytest.mark.slow
def test_upload_fit_chart_and_the_same_after_a_restart(page, server, price_file):
    upload_and_fit(page, "/", price_file("six banks.csv"))
    drawn = chart_value(page, "plot._fullData.filter(t => t.meta == 'scales').map(t => [t.name, t.y.length])")
    assert {"Endopathic α₁": 599, "Exopathic α₂": 599, "Scale σ": 599, "Q": 599}.items() <= dict(drawn).items()
    headline, address = page.locator(".headline").inner_text(), page.url
    assert "1 in 100 chance" in headline

    page.goto("about:blank")
    server.kill()
    server.start()
    page.goto("/")
    page.get_by_role("link", name="six banks").click()
    expect(page.locator(".headline")).to_have_text(headline)
    assert page.url == address


@pytest.mark.slow
def test_the_papers_study_comes_out_of_the_raw_prices(page, real_data):
    upload_and_fit(page, "/new", real_data / "prices" / "sp500.csv.gz")
    expect(page.get_by_text("among 505 series · 3,942 days")).to_be_visible()
    expect(page.get_by_text(re.compile(r"\d episodes?, \d+ days in all"))).to_be_visible()
    button(page, re.compile("Oct 2008 to")).click()
    assert [day[:4] for day in chart_value(page, "plot.layout.xaxis.range")] == ["2008", "2009"]


@pytest.mark.slow
def test_an_example_opens_fitted_and_labelled_and_only_once(page, server):
    for _ in range(2):
        page.goto("/new")
        button(page, "Open example: Bitcoin").click()
        wait_for_chart(page)
        expect(page.get_by_text("Simulated data")).to_be_visible()
    assert sum(name.startswith("Example") for name in names(server)) == 1


@pytest.mark.slow
def test_a_partial_download_is_not_passed_off_as_whole(page):
    page.goto("/new")
    page.get_by_role("textbox", name="Tickers").fill("AAPL, MSFT JPM\nNOPE")
    page.get_by_label("From", exact=True).fill("2021-01-01")
    button(page, "Download").click()
    expect(page.get_by_text("Only 3 of 4 tickers came through")).to_be_visible()
    expect(page.get_by_role("row", name="NOPE")).to_contain_text("does not know this ticker")
    button(page, "Fit the model").click()
    wait_for_chart(page)
    expect(page.get_by_text("Its days leave out NOPE")).to_be_visible()
    button(page, "Stop asking for it").click()
    expect(page.get_by_text("Its days leave out NOPE")).to_have_count(0)


def test_too_few_tickers_are_refused_and_mistyped_ones_can_be_changed(page):
    page.goto("/new")
    tickers = page.get_by_role("textbox", name="Tickers")
    tickers.fill("AAPL US Equity")
    button(page, "Download").click()
    expect(page.get_by_role("alert").filter(has_text="Add more tickers")).to_be_visible()
    tickers.fill("AAPL NOPE")
    button(page, "Download").click()
    page.get_by_text("Change the tickers or dates").click()
    expect(button(page, "These are ready maxima")).to_have_count(0)
    tickers.fill("AAPL MSFT")
    button(page, "Download").click()
    expect(page.get_by_text("Download complete: 2 tickers")).to_be_visible()


def test_five_minute_history_is_said_to_be_short_before_any_download(page):
    page.goto("/new")
    page.get_by_role("textbox", name="Prices").click()
    page.get_by_role("option", name=re.compile("^5")).click()
    expect(page.locator("#yahoo-caution")).to_contain_text("60 days")


def test_an_ambiguous_date_is_asked_about_and_the_answer_kept(page, price_file):
    table = prices(3).set_axis(pd.Index(["01/01/2015", "02/01/2015", "03/01/2015"], name="date"))
    page.goto("/new")
    choose_files(page, price_file(table=table))
    button(page, "Day first").click()
    expect(page.get_by_role("definition").filter(has_text="2015-01-01 to 2015-01-03")).to_be_visible()
    expect(page.get_by_text("Order of dates: Day first")).to_be_visible()


@pytest.mark.parametrize("pressed", [pytest.param("Read again", marks=pytest.mark.slow), "Fit the model"])
def test_typed_options_are_applied_before_any_fit(page, price_file, pressed):
    page.goto("/new")
    choose_files(page, price_file())
    page.get_by_text("Read it differently").click()
    page.get_by_label("Only these tickers").fill("AAA, CCC")
    page.get_by_label("Last date").fill("2015-12-31")
    page.get_by_role("textbox", name="Name").fill("Two")
    button(page, pressed).click()
    expect(page.get_by_text("among 2 series · 260 days")).to_be_visible()
    button(page, "Fit the model").click()
    wait_for_chart(page)
    expect(page.get_by_role("heading", level=1)).to_have_text("Two")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (bytes(range(256)) * 8, "binary"),
        (b"a,b\n1.5,2.5\n1.6,2.4\n1.7,2.6\n", "date"),
        (prices(200, ["AAA"]).to_csv().encode(), "series"),
        (prices(50).to_csv().encode(), "100"),
        (prices(200)["AAA"].rename("q").clip(1, 1).to_csv().encode(), "same|constant"),
    ],
    ids=["empty", "binary", "no dates", "one daily series", "short", "constant"],
)
def test_bad_input_is_named_and_leaves_no_analysis(page, server, tmp_path, content, cause):
    (tmp_path / "bad.csv").write_bytes(content)
    page.goto("/new")
    choose_files(page, tmp_path / "bad.csv")
    expect(page.locator(".notice:is(.bad, .warn):visible")).to_contain_text(re.compile(cause))
    expect(button(page, "Fit the model")).to_have_count(0)
    assert "bad" not in names(server)


def test_a_job_outlives_a_reload_and_can_be_cancelled(page):
    page.goto("/lab?study=monte-carlo")
    page.get_by_label("Runs for each").fill("1000")
    button(page, "Run", exact=True).click()
    expect(page.locator("#job-strip")).to_be_visible()
    address = page.url
    page.get_by_role("link", name="Guide").click()
    page.goto(address)
    expect(page.locator("#job-message")).to_contain_text("days")
    page.locator("#job-cancel").click()
    expect(page.get_by_text("This run has no result")).to_be_visible()
    expect(page.locator("#job-strip")).to_be_hidden()


@pytest.mark.slow
def test_a_page_whose_server_has_gone_says_so(browser, server):
    with browser.new_page() as page:  # unwatched, since the failed request is logged in the console
        page.goto(f"{server.url}/lab")
        button(page, "Run", exact=True).wait_for()
        server.kill()
        button(page, "Run", exact=True).click()
        expect(page.locator("#connection")).to_contain_text("cannot be reached")
        server.start()
        button(page, "Reload").click()
        expect(button(page, "Run", exact=True)).to_be_visible()
        expect(page.locator("#connection")).to_be_hidden()

"""Pointing at the columns of a file that the reader cannot make out."""

from playwright.sync_api import expect

from tests.support.browser import button, choose_files, wait_for_chart
from tests.support.samples import csv, prices, under_odd_headings

TABLE = prices(403)


def point(page, heading, use):
    page.get_by_role("textbox", name=f"Use of {heading}").click()
    page.get_by_role("option", name=use).click()


def upload(page, path, content):
    path.write_bytes(content)
    choose_files(page, path)


def test_a_refused_file_is_read_by_pointing_and_its_update_needs_no_answer(page, server, tmp_path):
    page.goto("/new")
    upload(page, tmp_path / "<b>odd.csv", under_odd_headings(TABLE[:400]))
    expect(page.get_by_role("group", name="First rows")).to_contain_text("2015-01-01AAA")
    button(page, "Read these columns").click()
    expect(page.get_by_text("Mark the column that holds the price")).to_be_visible()
    point(page, "Papir", "Ticker")
    point(page, "Druha", "Price")
    button(page, "Read these columns").click()
    expect(page.get_by_text("among 6 series · 399 days")).to_be_visible()
    expect(page.get_by_role("definition").filter(has_text='"Druha"')).to_be_visible()
    button(page, "Fit the model").click()
    wait_for_chart(page)
    button(page, "Add days").click()
    upload(page, tmp_path / "more.csv", under_odd_headings(TABLE[399:]))
    expect(page.get_by_text("402 days")).to_be_visible()


def test_an_update_under_other_headings_shows_its_rows_too(page, server, tmp_path):
    page.goto(f"/analysis/{server.create(csv(TABLE[:400]))}")
    button(page, "Add days").click()
    upload(page, tmp_path / "more.csv", under_odd_headings(TABLE[399:], "Kdy,Papir,Jedna,Dva"))
    point(page, "Papir", "Ticker")
    point(page, "Dva", "Price")
    button(page, "Read these columns").click()
    expect(page.get_by_text("402 days")).to_be_visible()
    expect(page.get_by_role("group", name="First rows")).to_have_count(0)


def test_a_doubt_shows_the_rows_and_the_choice_can_be_forgotten(page, tmp_path):
    rows = TABLE[:60].stack().rename("Close").rename_axis(["Date", "Ticker"]).reset_index()
    rows = rows.assign(High=rows["Close"] / 2, Low=rows["Close"] / 3, Fix=rows["Close"] / 2.5)
    page.goto("/new")
    upload(page, tmp_path / "bars.csv", rows.to_csv(index=False).encode())
    doubt = page.get_by_role("heading", name="Are these the right columns?")
    expect(doubt).to_be_visible()
    point(page, "Close", "Not used")
    point(page, "Fix", "Price")
    button(page, "Read these columns").click()
    expect(page.get_by_role("definition").filter(has_text='"Fix"')).to_be_visible()
    expect(doubt).to_have_count(0)
    page.get_by_text("Point at other columns").click()
    button(page, "Forget my choice").click()
    expect(doubt).to_be_visible()

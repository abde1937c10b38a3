"""What must hold on every page: text stays text, nothing overflows, and all of it is accessible."""

import io
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.browser import button, wait_for_chart, watched_page
from tests.support.dash_client import Page
from tests.support.samples import csv, maxima_csv, prices

NAME = '=1+1 <b>x</b> "</script>'
TICKERS = ["=1+1", "<b>x</b>", "@SUM(A1)", "%{y}", "<a href='/x'>y</a>", "FFF"]
# Each page, and the last thing to appear on it.
PAGES = {
    "/": "#analyses",
    "/new": "#yahoo-tickers",
    "/analysis/{}": "#what-if-result table",
    "/analysis/{}?as_of=2015-12-01": "#what-if-result table",
    "/analysis/{}/names": "main:has(#names .ag-row):has(.heatmaplayer image) #name-chart .js-line",
    "/compare?analyses={}": "#compare-chart .js-line",
    "/analysis/{}/data": "#largest-detail .js-line",
    "/analysis/{}/model": "#variants .js-line",
    "/analysis/{}/backtest": "#breach-chart .js-line",
    "/lab": "#lab-source",
    "/guide": "#alpha",
    "/nowhere": ".card.empty",
}


@pytest.fixture(scope="module")
def analysis(server):
    created = server.create(csv(prices(700, TICKERS)), name=NAME)
    server.api("POST", f"/analyses/{created}/exclusions", json={"ticker": "=1+1", "stamp": "2015-06-01"})
    server.upload(f"/analyses/{created}/groups", b"ticker,group\nFFF,<b>x</b>\n%{y},=1+1\n")
    server.api("POST", "/events", json={"date": "2016-02-01", "name": NAME})
    server.finish(server.start_job(created, "backtest"))
    return created


def visit(page, path, analysis):
    page.goto(path.format(analysis))
    page.locator(PAGES[path]).first.wait_for(state="attached")


def violations(page, within=None):
    found = Axe().run(page, within).response["violations"]
    return [(one["id"], [node["html"][:160] for node in one["nodes"][:3]]) for one in found]


@pytest.mark.slow
@pytest.mark.parametrize(("scheme", "width"), [("dark", 390), ("light", 1600), ("dark", 1024), ("light", 390)])
def test_every_page_passes_axe_and_fits_the_window(browser, server, analysis, scheme, width, tmp_path):
    found, report = {}, tmp_path / "report.html"
    report.write_bytes(server.request("GET", f"/downloads/{analysis}/report.html").content)

    def check(name):
        found[name] = violations(page)
        if (needed := page.evaluate("document.documentElement.scrollWidth")) > width:
            found[name].append(("too wide", needed))
        assert page.locator("main b, main a[href='/x'], main svg a").count() == 0, name

    with watched_page(browser, width, base_url=server.url, color_scheme=scheme, reduced_motion="reduce") as page:
        for path in PAGES:
            visit(page, path, analysis)
            check(path)
        assert page.evaluate("[...document.fonts].some(font => font.family === 'Inter' && font.status === 'loaded')")
        page.goto(report.as_uri())
        page.locator(".js-line").first.wait_for(state="attached")
        check("the report")
    assert {path: faults for path, faults in found.items() if faults} == {}


def test_names_and_tickers_stay_text_on_pages_and_charts(page, analysis):
    visit(page, "/analysis/{}/data", analysis)
    expect(page.get_by_role("heading", level=1)).to_have_text(NAME)
    ticks = page.get_by_role("figure", name="Who sets the maximum").locator(".ytick text")
    expect(ticks).to_have_count(len(TICKERS))
    assert sorted(ticks.all_text_contents()) == sorted(TICKERS)


def test_the_report_stands_alone(page, analysis, tmp_path):
    visit(page, "/analysis/{}", analysis)
    page.get_by_text("Export").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Report").click()
    assert download.value.suggested_filename == "1-1-b-x-b-script-report.html"
    download.value.save_as(tmp_path / "report.html")
    page.context.set_offline(True)
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator(".js-plotly-plot")).to_have_count(2)
    expect(page.get_by_role("heading", level=1)).to_have_text(NAME)
    for fact in ("SHA-256 of the maxima", "Import options", "=1+1 2015-06-01", "by AcAF Monitor"):
        expect(page.locator(".facts").get_by_text(fact)).to_be_visible()


def test_sheets_hold_no_formula(server, analysis):
    def exported(name):
        return io.BytesIO(server.request("GET", f"/downloads/{analysis}/{name}").content)

    with zipfile.ZipFile(exported("workbook.xlsx")) as book:
        assert not any(b"<f>" in book.read(part) for part in book.namelist() if "worksheets" in part)
    sheets = pd.read_excel(exported("workbook.xlsx"), sheet_name=None, engine="calamine")
    paths = pd.read_csv(exported("paths.csv"))
    assert set(sheets["Paths"]["source"]) == set(TICKERS)
    assert sheets["Paths"]["alpha1"].tolist() == pytest.approx(paths["alpha1"].tolist())
    assert sheets["About"]["value"][0] == NAME
    assert {"'=1+1", "'@SUM(A1)"} <= set(paths["source"])
    assert pd.read_csv(exported("exclusions.csv"))["ticker"].tolist() == ["'=1+1"]


def test_the_keyboard_reaches_the_chart_the_menu_and_a_dialog(page, analysis):
    def tab_to(control):
        for _ in range(40):
            page.keyboard.press("Tab")
            if control.evaluate("control => control === document.activeElement"):
                return page.keyboard.press("Enter")
        pytest.fail(f"Tab never reached {control}")

    visit(page, "/analysis/{}", analysis)
    wait_for_chart(page)
    tab_to(button(page, "Alerts"))
    expect(page.get_by_role("dialog")).to_have_css("opacity", "1")
    assert violations(page, "[role=dialog]") == []
    page.keyboard.press("Escape")
    expect(button(page, "Alerts")).to_be_focused()
    tab_to(page.get_by_text("Export"))
    expect(page.get_by_role("link", name="Report")).to_be_visible()
    page.keyboard.press("Escape")
    tab_to(button(page, "1Y"))
    expect(button(page, "1Y")).to_have_attribute("aria-pressed", "true")


def named_maxima():
    losses = -np.log(prices(400)).diff().iloc[1:]
    return pd.DataFrame({"q": losses.max(axis=1), "source": losses.idxmax(axis=1)})


def bars(tickers):
    stamps = pd.date_range("2020-01-01", periods=120 * 24, freq="h", name="time")
    return prices(len(stamps), tickers).set_axis(stamps)


SHAPES = {
    "no episode": (lambda: prices(400), {"model": "acf"}),
    "two names": (lambda: prices(400, ["A", "B"]), {}),
    "the fewest days": (lambda: prices(101), {}),
    "a name that comes late and one that ends": (lambda: prices(400).apply(_ragged), {}),
    "weeks": (lambda: prices(1000).iloc[::5], {}),
    "maxima": (lambda: named_maxima()[["q"]], {}),
    "maxima with names": (named_maxima, {}),
    "undated maxima with names": (lambda: named_maxima().set_index("q"), {}),
    "bars of one": (lambda: bars(["close"]), {}),
    "bars of three": (lambda: bars(["A", "B", "C"]), {}),
}


def _ragged(column):
    return {"AAA": column.iloc[-2:], "BBB": column.iloc[:3]}.get(column.name, column)


@pytest.mark.parametrize("shape", SHAPES)
def test_any_shape_of_data_has_every_page(server, analysis, shape):
    table, fields = SHAPES[shape]
    created, pages = server.create(csv(table()), **{"estimator": "steady"} | fields), Page(server)
    earlier = server.api("GET", f"/analyses/{created}/briefing")["as_of"]
    earlier = earlier - 1 if isinstance(earlier, int) else f"{pd.Timestamp(earlier) - pd.Timedelta(days=1):%Y-%m-%d}"
    tabs = ("", f"?as_of={earlier}", "/names", "/names?name=AAA", "/names?name=BBB", "/data", "/model")
    others = ("/", f"/compare?analyses={created}", f"/compare?analyses={created},{analysis}&span=Shared")
    for address in (*(f"/analysis/{created}{tab}" for tab in tabs), *others):
        shown = pages.text(address)
        assert "cannot be shown" not in shown, (address, server.logged("request raised")[-1:])
        assert not re.search(r"[ \"](nan|NaT)[ %.,\"]", shown), address
    for route in ("names", "exports/report.html"):
        assert server.request("GET", f"/api/v1/analyses/{created}/{route}").ok, route


@pytest.mark.parametrize("model", ["acaf", "static-endopathic", "acf", "frechet"])
@pytest.mark.slow
def test_undated_maxima_in_any_unit_show_under_each_model(page, server, model):
    values = 1000 * pd.read_csv(io.BytesIO(maxima_csv(600)))[["q"]]
    created = server.create(values.to_csv(index=False).encode(), model=model)
    server.finish(server.start_job(created, "backtest"))
    for path, shown in (("", ".tiles"), ("/data", "#largest-detail h3"), ("/model", "#variants table")):
        page.goto(f"/analysis/{created}{path}")
        expect(page.locator(shown)).to_be_visible()
        assert "worst fall" not in page.locator("main").inner_text().lower(), path
    visit(page, "/analysis/{}/backtest", created)
    assert server.request("GET", f"/downloads/{created}/report.html").ok
    assert server.request("GET", f"/downloads/{created}/workbook.xlsx").ok

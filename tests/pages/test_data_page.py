from playwright.sync_api import expect

from tests.support.browser import button
from tests.support.samples import csv, prices

MARKUP = "=<b>Spin-off</b>"


def test_a_verdict_settles_a_suspect_everywhere_and_is_recorded(page, server):
    table = prices(400)
    table.iloc[200:, 1] /= 2
    table.iloc[-1, 2] /= 100
    analysis = server.create(csv(table))
    route, split = f"/analyses/{analysis}", {"ticker": "BBB", "stamp": f"{table.index[200]:%F}"}
    listed = server.api("GET", f"{route}/suspects")["suspects"]
    assert [(one["ticker"], one["code"], one["provisional"]) for one in listed] == [
        ("CCC", "unit_switch", True),
        ("BBB", "split", False),
    ]

    page.goto(f"/analysis/{analysis}")
    page.get_by_role("link", name="Review them").click()
    suspects = page.get_by_role("group", name="Suspects")
    expect(suspects.get_by_role("row").filter(has_text="CCC")).to_contain_text("Too new to tell")
    expect(suspects.get_by_role("row").filter(has_text="CCC")).to_contain_text("99.0%")
    button(suspects, "Exclude: CCC").click()
    expect(page.get_by_role("group", name="Exclusions")).to_contain_text("a hundredth")
    button(suspects, "It is real: BBB").click()
    button(page, "Give a reason: BBB").click()
    page.get_by_role("dialog").get_by_label("Reason").fill(MARKUP)
    button(page, "Save").click()
    expect(page.get_by_role("group", name="History")).to_contain_text(MARKUP)
    expect(suspects).to_have_count(0)

    assert "data error" not in " ".join(server.api("GET", f"{route}/briefing")["caveats"])
    assert server.api("DELETE", f"{route}/real-falls", json=split | {"reason": "Unsure"}) == {"real_falls": []}
    assert "may be a data error: BBB" in " ".join(server.api("GET", f"{route}/briefing")["caveats"])
    [mark] = server.api("POST", f"{route}/real-falls", json=split)["real_falls"]
    assert mark["loss"] == listed[1]["loss"]

    record = server.api("GET", f"{route}/history")
    assert [(one["kind"], one["why"]) for one in record["history"] if one["kind"] == "review"] == [
        ("review", why) for why in ("", MARKUP, "Unsure", "")
    ]
    assert {one["who"] for one in record["history"]} == {"Local user"}
    [issued] = record["forecasts"]
    assert (issued["date"], issued["after"], issued["q"]) == ("2016-07-14", "2016-07-13", None)
    assert issued["var99"] > issued["var99_now"]
    assert "=&lt;b&gt;Spin-off" in server.request("GET", f"/api/v1{route}/exports/report.html").text
    assert f",'{MARKUP}" in server.request("GET", f"/api/v1{route}/exports/history.csv").text

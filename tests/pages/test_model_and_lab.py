import json
import subprocess

import pytest
from playwright.sync_api import expect

from acaf_core.model import simulate
from tests.support.browser import button
from tests.support.samples import csv
from tests.support.server import ACAF


@pytest.mark.slow
def test_a_capped_fit_stands_beside_the_steady_one_and_gives_way_to_it(page, server, tmp_path):
    q = simulate("sp500", 1500, 1)["q"]
    (file := tmp_path / "capped.csv").write_bytes(csv(q.clip(upper=q.quantile(0.95))))
    analysis = server.create(file.read_bytes())
    assert server.api("GET", f"/analyses/{analysis}")["fit"]["prior"] is None

    page.goto(f"/analysis/{analysis}/model")
    expect(page.get_by_text("takes the pile for a thin tail")).to_be_visible()
    button(page, "Refit, steady").click()
    expect(page.get_by_text("only as having reached it")).to_be_visible()

    served = server.api("GET", f"/analyses/{analysis}")["fit"]
    assert served == json.loads(subprocess.check_output([ACAF, "fit", file, "--estimator", "steady", "--json"]))
    expect(page.get_by_text(served["prior"]["finding"])).to_be_visible()
    expect(page.get_by_role("group", name="Parameters under the prior").locator("tbody tr")).to_have_count(13)
    days = page.get_by_role("group", name="The two estimators", exact=True).get_by_role("row", name="Exopathic days")
    expect(days).to_contain_text(f"{served['prior']['exopathic_days']['fit']} (")


@pytest.mark.parametrize(
    ("study", "shown", "rows"), [("estimators", "Bitcoin, 5-minute", 3), ("price-limit", "The lower tail index", 4)]
)
def test_the_lab_sets_the_estimators_side_by_side(page, study, shown, rows):
    page.goto(f"/lab?study={study}")
    page.get_by_label("Days", exact=True).fill("300")
    page.get_by_label("Runs for each").fill("2")
    button(page, "Run", exact=True).click()
    found = page.get_by_role("group", name=shown, exact=True)
    expect(found.locator("tbody tr")).to_have_count(rows)
    expect(found).to_contain_text("Steady")

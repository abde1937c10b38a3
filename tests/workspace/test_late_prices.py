"""A stored analysis, with its forecasts and alerts, does not depend on how its prices came."""

import shutil

import numpy as np
import pandas as pd
import pytest

from acaf_core.workspace import Workspace, updating
from tests.support.samples import csv, fitted, prices, uploaded

FITTED = 250  # so that the added days run past the end of a block of prices
TABLE = prices(280)
TABLE.iloc[255:, 2] *= 0.7
TABLE.iloc[270:, 4] *= 0.6
TABLE.iloc[[268, 269], 4] = TABLE.iloc[[256, 262], 1] = np.nan  # holidays of their own
CRASH, AFTER_HOLIDAY = (str(TABLE.index[row].date()) for row in (255, 270))


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    return fitted(Workspace(tmp_path_factory.mktemp("start")), csv(TABLE[:FITTED]))


@pytest.fixture(scope="module")
def arrived(start, tmp_path_factory):
    def arrive(*tables):
        workspace = Workspace(shutil.copytree(start.folder.parents[1], tmp_path_factory.mktemp("arrival") / "data"))
        for table in tables:
            updating.add_days(workspace, start.id, uploaded(workspace, csv(table)), {})
        return workspace.open(start.id)

    return arrive


@pytest.fixture(scope="module")
def on_time(arrived):
    return arrived(TABLE[FITTED:])


def standing(analysis):
    return sorted(alert.key for alert in analysis.manifest.alerts if not alert.withdrawn)


@pytest.mark.parametrize("seed", range(6))
def test_any_split_and_order_gives_the_same_analysis(arrived, on_time, seed):
    rng, later = np.random.default_rng(seed), TABLE[FITTED:]
    home = np.sort(rng.integers(5, size=len(later)))[:, None]
    home = np.where(rng.random(later.shape) < 0.2, rng.integers(5, size=later.shape), home)
    analysis = arrived(*(later.where(home == file).dropna(how="all") for file in rng.permutation(5)))
    pd.testing.assert_frame_equal(analysis.maxima, on_time.maxima, rtol=1e-10)
    pd.testing.assert_frame_equal(analysis.history, on_time.history, rtol=1e-8)
    assert standing(analysis) == standing(on_time)
    shutil.rmtree(analysis.folder / "cache")
    assert Workspace(analysis.folder.parents[1]).open(analysis.id).history.equals(analysis.history)


def test_a_fall_after_a_holiday_counts_and_says_what_it_spans(on_time):
    assert on_time.maxima.loc[AFTER_HOLIDAY, ["source", "span"]].tolist() == ["EEE", 3]
    breaches = {alert.date: alert.late for alert in on_time.manifest.alerts if alert.kind == "breach"}
    assert {CRASH: False, AFTER_HOLIDAY: False}.items() <= breaches.items()


def test_a_late_price_raises_a_late_breach_and_leaves_the_issued_forecast(arrived):
    lacking = TABLE[FITTED:256].copy()
    lacking.loc[CRASH, "CCC"] = np.nan
    before, after = arrived(lacking), arrived(lacking, TABLE[253:257])
    assert CRASH not in [alert.date for alert in before.manifest.alerts if alert.kind == "breach"]
    [breach] = (alert for alert in after.manifest.alerts if (alert.kind, alert.date) == ("breach", CRASH))
    assert breach.late and "Found late" in breach.message and not breach.read
    day = TABLE.index[256]
    assert after.issued_forecasts.loc[day, "var99"] == before.history["var99"].iloc[-1]
    assert after.history.loc[day, "var99"] > after.issued_forecasts.loc[day, "var99"]


@pytest.mark.slow
def test_forty_updates_leave_no_old_cache_behind(workspace):
    def disk(analysis):
        return sum(path.stat().st_size for path in analysis.folder.rglob("*") if path.is_file())

    table = prices(1240, [f"T{number}" for number in range(20)])
    analysis = fitted(workspace, csv(table[:1200]))
    first = disk(analysis)
    for row in range(1200, 1240):
        updating.add_days(workspace, analysis.id, uploaded(workspace, csv(table[row - 1 : row + 1])), {})
    assert len(workspace.open(analysis.id).q) == 1239
    assert disk(analysis) <= 2 * first

import base64

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acaf_app.figures.monitor_charts import risk_chart
from acaf_app.figures.traces import band, spans, with_gaps
from acaf_app.text.formats import Terms, day, figure, ordinal, share
from acaf_app.web.uploads import safe_name
from acaf_core.workspace import Workspace
from tests.support.samples import fitted, maxima_csv


def unpacked(values):
    return np.frombuffer(base64.b64decode(values["bdata"]), "<f4")


@pytest.mark.parametrize(
    ("value", "shown"),
    [(1234.5, "1,234"), (0.00689, "0.00689"), (-0.25, "−0.250"), (0, "0"), (None, "–"), (np.inf, "–")],
)
def test_figures(value, shown):
    assert figure(value) == shown


def test_only_a_loss_is_shown_as_a_percentage():
    loss, rain = Terms(True), Terms(False, "monthly")
    assert (loss.value(np.log(2)), loss.plotted(np.log(2)), loss.worst) == ("50.0%", 0.5, "worst fall")
    assert loss.typed(50) == pytest.approx(np.log(2))
    assert [loss.value(q) for q in (0.0042, 0.00031, -0.02, 9, 0)] == ["0.42%", "0.031%", "−2.0%", "> 99.9%", "0.0%"]
    assert [Terms(True, "intraday", bar).worst for bar in (5, 60)] == [
        "worst 5-minute fall",
        "worst 1-hour fall",
    ]
    assert (rain.value(463), rain.worst, rain.next_period) == ("463", "maximum", "next month")


def test_days_and_ranks():
    assert [day("2008-09-15"), day("2013-04-01 14:05"), day(7)] == ["15 Sep 2008", "1 Apr 2013, 14:05", "row 7"]
    assert [ordinal(n) for n in (1, 12, 23, 99)] == ["1st", "12th", "23rd", "99th"]


@given(st.text())
def test_any_file_name_stays_in_its_folder(name):
    safe = safe_name(name)
    assert safe not in ("", ".", "..")
    assert not {"/", "\\", "\0"} & set(safe)
    assert len(safe.encode()) <= 200


def test_shading_covers_each_run_up_to_the_next_day():
    chosen = np.array([True, False, True, True])
    corners = spans(pd.date_range("2024-01-01", periods=4), chosen, "blue")["x"]
    assert corners[::2] == ["2024-01-01", "2024-01-02", "2024-01-03", "2024-01-05"]


def test_a_thinned_band_keeps_its_extremes():
    low = pd.Series(np.random.default_rng(0).normal(size=40_000))
    (trace,) = band(low, low + 1, "#000000")
    assert len(trace["x"]) <= 10_000
    assert (unpacked(trace["y"]).min(), unpacked(trace["y"]).max()) == pytest.approx((low.min(), low.max() + 1))


def test_the_chart_draws_the_paths_and_shades_exactly_the_exopathic_days(tmp_path):
    paths = fitted(Workspace(tmp_path), maxima_csv(2000, preset="ge")).paths
    traces = risk_chart(paths, Terms(True), splits=True)["data"]
    (exopathic,) = (trace for trace in traces if trace.get("name") == "Exopathic α₂")
    assert np.allclose(unpacked(exopathic["y"]), paths["alpha2"])
    shaded = np.zeros(len(paths), int)
    for trace in (trace for trace in traces if trace.get("legendgroup") == "exopathic" and not trace["showlegend"]):
        for start, end in zip(trace["x"][::4], trace["x"][2::4], strict=True):
            shaded += (paths.index >= start) & (paths.index < end)
    assert 0 < shaded.sum() < len(paths)
    assert np.array_equal(shaded, paths["dominant"] == "exopathic")


def test_a_share_is_never_rounded_to_none_or_all():
    assert [share(value) for value in (1e-9, 0.008, 0.39, 0.9999)] == ["< 0.1%", "0.8%", "39%", "> 99.9%"]


def test_lines_break_over_missing_months_but_not_over_holidays():
    dates = pd.bdate_range("2024-01-01", periods=200).delete([*range(20, 25), *range(100, 140)])
    broken = with_gaps(pd.DataFrame({"q": 1.0}, dates))
    assert broken.index[broken["q"].isna()].tolist() == [dates[94] + pd.Timedelta(days=1)]

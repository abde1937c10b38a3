import base64

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acaf_app.figures import theme
from acaf_app.figures.monitor_charts import risk_chart
from acaf_app.figures.traces import band, spans, with_events, with_gaps
from acaf_app.text.formats import Terms, date_range, day, figure, ordinal, portion, share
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


def test_the_chart_draws_the_paths_and_shades_each_day_once_by_its_chance(tmp_path):
    paths = fitted(Workspace(tmp_path), maxima_csv(2000, preset="ge")).paths
    traces = risk_chart(paths, Terms(True), splits=True)["data"]
    drawn = {trace.get("name"): unpacked(trace["y"]) for trace in traces}
    assert np.allclose(drawn["Exopathic α₂"], paths["alpha2"])
    assert np.allclose(drawn["Q"], 1 - np.exp(-paths["q"]))
    shades = pd.Series("", paths.index)
    for trace in (trace for trace in traces if "legendgroup" in trace and not trace["showlegend"]):
        for start, end in zip(trace["x"][::4], trace["x"][2::4], strict=True):
            shades[(paths.index >= start) & (paths.index < end)] += trace["legendgroup"]
    names = ["Endopathic", "Unclear", "Unclear, leaning exopathic", "Exopathic"]
    assert set(shades) == set(names)
    assert shades.tolist() == pd.cut(paths["p_exopathic"], [-1, 0.1, 0.5, 0.9, 1], labels=names).tolist()


def test_events_are_marked_as_text_and_only_within_the_charts_dates():
    days = pd.date_range("2024-01-01", periods=9)
    chart = theme.figure([theme.line(theme.positions(days), range(9), "", "#000")], xaxis=theme.time_axis(days))
    events = pd.DataFrame({"date": pd.to_datetime(["2023-12-31", "2024-01-09"]), "name": ["Early", "<b>Late"]})
    marked = with_events(chart, events)["layout"]
    assert [(note["x"], note["text"]) for note in marked["annotations"]] == [("2024-01-09", "&lt;b&gt;Late")]
    assert [shape["x0"] for shape in marked["shapes"]] == ["2024-01-09"]


def test_a_range_of_dates_says_what_its_ends_share_once():
    last = pd.Timestamp("2020-03-09")
    ranges = [
        date_range(pd.Timestamp(first), last) for first in ("2020-03-09", "2020-03-03", "2020-02-03", "2019-03-03")
    ]
    assert ranges == ["9 Mar 2020", "3 to 9 Mar 2020", "3 Feb to 9 Mar 2020", "3 Mar 2019 to 9 Mar 2020"]


def test_a_share_is_never_rounded_to_none_or_all():
    assert [share(value) for value in (1e-9, 0.008, 0.39, 0.9999)] == ["< 0.1%", "0.8%", "39%", "> 99.9%"]


def test_a_few_names_are_not_none():
    assert [portion(value) for value in (0, 1 / 505, 0.05)] == ["0%", "< 1%", "5%"]


def test_lines_break_over_missing_months_but_not_over_holidays():
    dates = pd.bdate_range("2024-01-01", periods=200).delete([*range(20, 25), *range(100, 140)])
    broken = with_gaps(pd.DataFrame({"q": 1.0}, dates))
    assert broken.index[broken["q"].isna()].tolist() == [dates[94] + pd.Timedelta(days=1)]

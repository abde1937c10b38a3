from pathlib import Path

import pandas as pd
import pytest

from acaf_core import InputError
from acaf_core.data import AmbiguousInput, read_panel
from tests.data import pitfalls, vendors
from tests.data.market import assert_maxima, expected_daily, expected_intraday, read

LAYOUTS = Path(__file__).parent / "layouts"
INTRADAY, QUESTIONS = vendors.INTRADAY | pitfalls.INTRADAY, vendors.QUESTIONS | pitfalls.QUESTIONS


@pytest.mark.parametrize("name", sorted(path.name.split(".")[0] for path in LAYOUTS.glob("*.expected.csv")))
def test_stored_layout(name):
    expected = LAYOUTS / f"{name}.expected.csv"
    (source,) = (path for path in LAYOUTS.iterdir() if path.name.split(".")[0] == name and path != expected)
    assert_maxima(read_panel([source]), pd.read_csv(expected, index_col="date", parse_dates=True)["q"])


@pytest.mark.parametrize("name", vendors.DAILY)
def test_daily_layout(name, tmp_path):
    panel = read(tmp_path, vendors.DAILY[name])
    expected = expected_daily(vendors.PRICES)
    if name == "nse_two_series":  # the bonds that share the symbols are series of their own, and never move
        expected = expected.clip(lower=0)
    assert_maxima(panel, expected)
    assert len(panel.names) == (6 if name == "nse_two_series" else 3)


@pytest.mark.parametrize("name", INTRADAY)
def test_intraday_layout(name, tmp_path):
    panel = read(tmp_path, INTRADAY[name])
    assert_maxima(panel, expected_intraday(vendors.MINUTES))
    assert len(panel.names) == 1


@pytest.mark.parametrize("name", QUESTIONS)
def test_two_readings_are_asked_about_and_the_answer_settles_it(name, tmp_path):
    files, option, answer = QUESTIONS[name]
    with pytest.raises(AmbiguousInput) as asked:
        read(tmp_path, files)
    assert asked.value.option == option
    assert answer in dict(asked.value.choices)
    assert_maxima(read(tmp_path, files, **{option: answer}), expected_daily(vendors.PRICES))


@pytest.mark.parametrize("name", pitfalls.DAILY)
def test_misleading_layout(name, tmp_path):
    files, series = pitfalls.DAILY[name]
    panel = read(tmp_path, files)
    assert_maxima(panel, expected_daily(vendors.PRICES))
    assert len(panel.names) == series


@pytest.mark.parametrize("name", pitfalls.REFUSED)
def test_what_would_be_misread_is_refused_with_its_cause(name, tmp_path):
    files, cause = pitfalls.REFUSED[name]
    with pytest.raises(InputError, match=cause):
        read(tmp_path, files)

from pathlib import Path

import pandas as pd
import pytest

from acaf_core import InputError
from acaf_core.data import AmbiguousInput, read_panel
from tests.data import habits, pitfalls, vendors
from tests.data.market import assert_maxima, expected_daily, expected_intraday, read, repairs, write

LAYOUTS = Path(__file__).parent / "layouts"
INTRADAY, QUESTIONS = vendors.INTRADAY | pitfalls.INTRADAY | habits.INTRADAY, vendors.QUESTIONS | pitfalls.QUESTIONS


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


@pytest.mark.parametrize("name", pitfalls.CAUTIONS)
def test_a_doubtful_reading_has_a_caution(name, tmp_path):
    files, code, is_right = pitfalls.CAUTIONS[name]
    panel = read(tmp_path, files)
    assert repairs(panel)[code].caution
    if is_right:
        assert_maxima(panel, expected_daily(vendors.PRICES))


@pytest.mark.parametrize("name", habits.DAILY)
def test_what_the_file_says_is_believed(name, tmp_path):
    panel = read(tmp_path, habits.DAILY[name])
    assert_maxima(panel, expected_daily(vendors.PRICES))
    assert len(panel.names) == 3


@pytest.mark.parametrize("name", habits.CAUTIONS)
def test_a_file_at_odds_with_itself_has_a_caution(name, tmp_path):
    files, code = habits.CAUTIONS[name]
    assert repairs(read(tmp_path, files))[code].caution


@pytest.mark.parametrize("name", habits.SOUND)
def test_a_file_that_only_resembles_those_has_none(name, tmp_path):
    panel = read(tmp_path, habits.SOUND[name])
    assert_maxima(panel, expected_daily(vendors.PRICES))
    assert not [repair for repair in panel.reading.repairs if repair.caution]


def test_a_sound_file_has_no_caution_and_lists_each_unused_column_once(tmp_path):
    panel = read(
        tmp_path, vendors.each("{t}.csv", "Date,High,Low,Close,Volume,RSI", "{d:%F},{h},{l},{c},{v:.0f},{pct}")
    )
    assert not [repair for repair in panel.reading.repairs if repair.caution]
    listed = "High, Low: not the closing price; Volume: not a price; RSI: heading not known"
    assert (repairs(panel)["other_column"].count, repairs(panel)["other_column"].example) == (4, listed)


@pytest.mark.parametrize("name", ["{t}_{d:%b%Y}.csv", "{t}/v{n}.csv", "symbol={t}/month={n}/part-0.csv"])
def test_a_series_in_many_files_is_named_after_its_ticker(name, tmp_path):
    assert read(tmp_path, pitfalls.by_month(name)).names == ("ZQA", "ZQB", "ZQC")


def test_files_given_one_by_one_keep_the_folders_that_tell_them_apart(tmp_path):
    write(tmp_path, pitfalls.by_month("{t}/{d:%Y-%m}.csv"))
    assert read_panel(sorted(tmp_path.glob("*/*.csv"))).names == ("ZQA", "ZQB", "ZQC")


def test_taiwans_years_before_100_are_told_by_the_file_name(tmp_path):
    rows = "日期,收盤價\n98/03/12,{}\n98/03/13,40\n"
    panel = read(tmp_path, {"9901_200903.csv": rows.format(44), "9902_200903.csv": rows.format(41)})
    assert (panel.reading.first, panel.reading.last) == ("2009-03-12", "2009-03-13")


SECTORS = {"ZQA": "Energy", "ZQB": "Banks", "ZQC": "Energy"}
LISTED = "Symbol,Name,GICS Sector\n" + "".join(f"{ticker},A firm,{sector}\n" for ticker, sector in SECTORS.items())
GROUPED = {
    "column": pitfalls.long_with(
        "date,ticker,industry,sector,close", "{d:%F},{t},Oil,{g},{c}", g=lambda row: SECTORS[row["t"]]
    ),
    "row": {"table.csv": pitfalls.WIDE.replace("\n", f"\nSector,{','.join(SECTORS.values())}\n", 1)},
    "across": vendors.text(
        pd.concat([pd.Series(SECTORS, name="Sector"), vendors.PRICES.T], axis=1).rename_axis("Ticker")
    ),
    "list": {"table.csv": pitfalls.WIDE, "companies.csv": LISTED},
}


@pytest.mark.parametrize("place", GROUPED)
def test_sectors_are_kept(place, tmp_path):
    panel = read(tmp_path, GROUPED[place])
    assert panel.groups == SECTORS
    assert_maxima(panel, expected_daily(vendors.PRICES))

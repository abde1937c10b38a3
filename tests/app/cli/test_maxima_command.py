"""`acaf maxima`, and the flags that it shares with the other commands."""
# ruff: noqa: E501  (a case a line)

import argparse
import io
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from acaf_app.cli import main
from acaf_app.cli.inputs import add_input_arguments, read_maxima
from acaf_core.data import OPTIONS
from tests.data.market import daily_prices, expected_daily, expected_intraday, minute_prices, write
from tests.data.vendors import ISO, RETURNS, long, minutes, rows_of

PRICES, MINUTES = daily_prices(), minute_prices()
DAILY, WIDE = expected_daily(PRICES), PRICES.to_csv()
EARLY = PRICES[:"2024-03-12"]
BINS = np.log(MINUTES.resample("5min").last().dropna())


def worst(losses):
    return losses.groupby(losses.index.normalize()).max()


# Flags, a file that gives another result without them, and the maxima that it gives with them.
OVERRIDES = {
    "--content maxima": (PRICES["ZQA"].to_csv(), PRICES["ZQA"]),
    "--return-units log": (RETURNS.to_csv(), -RETURNS.min(axis=1)),
    "--spacing daily": (pd.concat({"A": MINUTES, "B": 2 * MINUTES}, axis=1).to_csv(), expected_daily(MINUTES.resample("D").last().to_frame())),
    "--layout wide": (PRICES.set_axis(["Open", "Close", "Volume"], axis=1).to_csv(), DAILY),
    "--sheet Later": ({"book.xlsx": {"First": rows_of(PRICES * 0 + 1), "Later": rows_of(PRICES)}}, DAILY),
    "--header-row 7": (PRICES[:5].add_prefix("X").to_csv() + WIDE, DAILY),
    "--date-column Traded": (long("Date,Traded,Symbol,Close", "{d.year}-{d.month}-{d.day}," + "{d:2023-%m-%d},{t},{c}"), DAILY.set_axis(DAILY.index - pd.DateOffset(years=1))),
    "--time-column Traded": (minutes("Date,Time,Traded,Close", ISO + ",18:00,{d:%H:%M},{c}"), expected_intraday(MINUTES)),
    "--value-column 4": (long("Date,Symbol,Close,Fixing", ISO + ",{t},{o},{c}"), DAILY),
    "--columns price=4": (long("Date,Symbol,Close,Fixing", ISO + ",{t},{o},{c}"), DAILY),
    "--ticker-column Line": (long("Date,Symbol,Line,Close", ISO + ",X,7{code},{c}"), DAILY),
    "--duplicates first": (WIDE + "2024-03-05,9,9,9\n", DAILY),
    "--date-order month-first": (EARLY.to_csv(date_format="%m/%d/%Y"), expected_daily(EARLY)),
    "--decimal comma": ("date;q\n2024-03-04;1,250\n", pd.Series([1.25], DAILY.index[:1])),
    "--separator comma": ("date,q,source\n2024-03-04,0.5,|2001-01-01|7|\n", pd.Series([0.5], DAILY.index[:1])),
    "--encoding cp037": (WIDE.encode("cp037"), DAILY),
    "--tickers ZQA,ZQB": (WIDE, expected_daily(PRICES[["ZQA", "ZQB"]])),
    "--first-date 2024-03-20": (WIDE, DAILY["2024-03-20":]),
    "--last-date 2024-03-20": (WIDE, DAILY[:"2024-03-20"]),
    "--exclude ZQC": (WIDE, expected_daily(PRICES[["ZQA", "ZQB"]])),
    "--interval 10": (MINUTES.to_csv(), expected_intraday(MINUTES, 10)),
    "--session 10:10-10:30": (MINUTES.to_csv(), expected_intraday(MINUTES.between_time("10:10", "10:29"))),
    "--time-zone Pacific/Honolulu": (MINUTES.tz_localize("UTC").to_csv(), expected_intraday(MINUTES.shift(-10, "h"))),
    "--overnight": (MINUTES[:"2024-03-12"].to_csv(), worst(-BINS[:"2024-03-12"].diff())),
    "--max-gap 0": (WIDE, expected_daily(PRICES, max_gap=0)),
    "--bridge-gaps": (MINUTES.to_csv(), worst(-BINS.groupby(BINS.index.date).diff())),
}  # fmt: skip


@pytest.fixture
def maxima(tmp_path, capsys):
    def run(files, flags=""):
        files = files if isinstance(files, dict) else {"prices.csv": files}
        write(tmp_path, files)
        status = main(["maxima", *(str(tmp_path / name) for name in files), *shlex.split(flags)])
        return status, *capsys.readouterr()

    return run


def table(output):
    return pd.read_csv(io.StringIO(output), index_col="date", parse_dates=True)


@pytest.mark.parametrize("flags", OVERRIDES)
def test_override(flags, maxima):
    files, expected = OVERRIDES[flags]
    status, output, messages = maxima(files, flags)
    assert status == 0, messages
    assert table(output)["q"].to_dict() == pytest.approx(expected.to_dict(), abs=1e-12)
    assert maxima(files)[1] != output


def test_every_option_has_a_flag_that_is_tested():
    tested = {flags.split()[0] for flags in OVERRIDES} | {"--maxima-are-losses"}
    assert {"--" + option.name.replace("_", "-") for option in OPTIONS} <= tested


def test_ready_maxima_are_losses_only_if_said_to_be(tmp_path):
    parser = argparse.ArgumentParser()
    add_input_arguments(parser)
    path = str(write(tmp_path, {"q.csv": DAILY.rename("q").to_csv()}) / "q.csv")
    assert not read_maxima(parser.parse_args([path])).attrs["is_loss"]
    assert read_maxima(parser.parse_args([path, "--maxima-are-losses"])).attrs["is_loss"]


def test_results_go_to_output_and_the_account_to_error(maxima):
    _, output, messages = maxima(WIDE, "--max-gap 0")
    assert output.startswith("date,q,source\n2024-03-04,")
    assert "Layout: A column for each series\n" in messages
    assert "Repair: Returns from a price older than the longest gap allowed, left out: 1 (" in messages
    assert maxima(output)[1] == output


def test_a_suspect_comes_with_the_flag_that_excludes_it(maxima):
    prices = PRICES.rename(columns={"ZQA": "ZQ A"})
    prices.iloc[20:, 0] /= 2
    _, output, messages = maxima(prices.to_csv())
    assert table(output)["q"].max() > 0.6
    _, output, messages = maxima(prices.to_csv(), messages.partition("To leave it out: ")[2].splitlines()[0])
    assert table(output)["q"].max() == pytest.approx(DAILY.max())
    assert "Excluded: ZQ A 2024-03-29" in messages


def test_a_ticker_cannot_become_a_formula(maxima):
    assert set(table(maxima(WIDE.replace("ZQA", "=1+1"))[1])["source"]) == {"'=1+1", "ZQB", "ZQC"}


BAD_FILES = {
    "empty": (b"", "The file is empty"),
    "binary": (bytes(range(256)) * 20, "binary file"),
    "web_page": ("<!DOCTYPE html><title>Sign in</title>", "web page"),
    "json": ('{"error": "limit reached"}', "JSON"),
    "heading_only": ("date,ZQA,ZQB\n", "no dates with numbers"),
    "no_dates": (PRICES.to_csv(index=False), "no dates"),
    "no_prices": ("date,ticker,volume\n2024-03-01,A,5\n2024-03-04,A,6\n", "no column of prices"),
    "one_daily_series": (PRICES["ZQA"].to_csv(), "only one daily series"),
    "one_day": (PRICES[:1].to_csv(), "no return on any day"),
    "day_or_month": (EARLY.to_csv(date_format="%d/%m/%Y"), "Add --date-order day-first or --date-order month-first"),
    "damaged_workbook": (b"\xd0\xcf\x11\xe0" + bytes(600), "workbook is damaged"),
    "damaged_parquet": (PRICES.to_parquet()[:900], "Parquet file is damaged"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_is_named_with_its_cause(name, maxima):
    content, cause = BAD_FILES[name]
    status, output, messages = maxima(content)
    assert (status, output) == (2, "")
    assert messages.startswith("acaf maxima: prices.csv")
    assert cause in messages


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--interval 0", "from 1 to 720"),
        ("--session morning", "such as 09:30-16:00"),
        ("--time-zone Mars/Olympus", "America/New_York"),
        ("--encoding zlib", "Text encoding"),
        ("--first-date 3/4/2024", "YYYY-MM-DD"),
        ("--first-date 2024-04-01 --last-date 2024-03-01", "Swap them"),
        ("--first-date 2030-01-01", "runs from 2024-03-01 to 2024-04-11"),
        ("--tickers ZQA,NOPE", "no series NOPE"),
        ("--value-column Nope", 'no column "Nope"'),
        ("--header-row 900", "no dates"),
        ("--spacing intraday", "no times of day"),
        ("--exclude NOPE", 'no series "NOPE"'),
        ("--exclude ZQA@2024-03-02", "no value at that time"),
        ("--exclude ZQA@2024-13-45", "is not a date"),
    ],
)
def test_a_bad_flag_says_how_to_mend_it(flags, cause, maxima):
    status, output, messages = maxima(WIDE, flags)
    assert (status, output) == (2, "")
    assert cause in messages


def test_limits_apply_in_the_shell(maxima, monkeypatch):
    monkeypatch.setenv("ACAF_MAX_SERIES", "2")
    status, _, messages = maxima(WIDE)
    assert status == 2
    assert "limit of 2 series" in messages


def test_the_real_process_exits_with_2_and_no_traceback(tmp_path):
    command = [sys.executable, "-c", "from acaf_app.cli import main; raise SystemExit(main())", "maxima"]
    ended = subprocess.run([*command, str(tmp_path / "absent.csv")], capture_output=True, text=True)
    assert (ended.returncode, ended.stdout) == (2, "")
    assert ended.stderr == "acaf maxima: absent.csv: There is no such file or folder. Check the name.\n"

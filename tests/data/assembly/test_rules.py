"""From prices to maxima, on tables small enough to work out by hand."""

from math import log

import pandas as pd
import pytest
from pytest import approx

from acaf_core import InputError
from acaf_core.data import AmbiguousInput, daily_maxima, load_panel, read_panel, save_panel
from tests.data.market import (
    assert_maxima,
    daily_prices,
    expected_daily,
    expected_intraday,
    minute_prices,
    read,
    repairs,
)


def losses(panel):
    maxima = daily_maxima(panel)
    return {f"{day:%d}": (approx(q), source) for day, q, source in maxima[["q", "source"]].itertuples()}


def days(*rows):
    return "date,A,B\n" + "".join(f"2024-03-{11 + index},{row}\n" for index, row in enumerate(rows))


def bars(*rows):
    return "time,close\n" + "".join(f"2024-03-{row}\n" for row in rows)


def test_the_largest_loss_may_be_a_gain(tmp_path):
    panel = read(tmp_path, days("100,50", "90,49", "99,50"))
    assert losses(panel) == {"12": (log(100 / 90), "A"), "13": (log(49 / 50), "B")}


@pytest.mark.parametrize("hole", ["", "0", "-3"])
def test_a_return_is_taken_across_an_unusable_price_unless_no_gap_is_allowed(hole, tmp_path):
    prices = days("100,50", f"{hole},49", "60,48", "57,48")
    assert losses(read(tmp_path, prices, content="prices"))["13"] == (log(100 / 60), "A")
    panel = read(tmp_path, prices, content="prices", max_gap=0)
    assert losses(panel) == {"12": (log(50 / 49), "B"), "13": (log(49 / 48), "B"), "14": (log(60 / 57), "A")}
    assert repairs(panel)["gap"].largest_loss == approx(log(100 / 60))
    assert list(daily_maxima(panel)["series"]) == [1, 1, 2]


def test_a_padded_holiday_is_left_out_but_one_still_series_is_not(tmp_path):
    panel = read(tmp_path, days("100,50", "100,50", "100,", "99,50"))
    assert losses(panel) == {"13": (0, "A"), "14": (log(100 / 99), "A")}
    assert repairs(panel)["holiday"].example == "2024-03-12"


def test_a_date_with_no_return_is_left_out(tmp_path):
    panel = read(tmp_path, days("100,", ",50", "90,49"))
    assert losses(panel) == {"13": (log(100 / 90), "A")}
    assert repairs(panel)["no_return"].count == 1


def test_the_adjusted_close_is_preferred_unless_it_is_empty(tmp_path):
    content = (
        "date,ticker,close,adj close\n2024-03-11,A,100,{}\n2024-03-12,A,50,{}\n2024-03-11,B,9,{}\n2024-03-12,B,9,{}\n"
    )
    assert losses(read(tmp_path, content.format(50, 49, 9, 9))) == {"12": (log(50 / 49), "A")}
    assert losses(read(tmp_path, content.format(*[""] * 4))) == {"12": (log(2), "A")}


@pytest.mark.parametrize(
    ("units", "row", "loss"),
    [
        ("fraction", "-0.2,0.1", -log(0.8)),
        ("percent", "-20,10", -log(0.8)),
        ("basis-points", "-2000,1000", -log(0.8)),
        ("gross", "0.8,1.1", -log(0.8)),
        ("log", "-0.2,0.1", 0.2),
        ("log-percent", "-20,10", 0.2),
    ],
)
def test_return_units(units, row, loss, tmp_path):
    assert losses(read(tmp_path, days(row), content="returns", return_units=units)) == {"11": (loss, "A")}


def test_a_total_loss_is_left_out_with_a_caution(tmp_path):
    panel = read(tmp_path, days("0.1,0.2", "-1,-0.01"), content="returns", return_units="fraction")
    assert losses(panel) == {"11": (-log(1.1), "A"), "12": (-log(0.99), "B")}
    assert repairs(panel)["impossible_return"].caution


def test_ready_maxima_are_taken_as_they_are(tmp_path):
    panel = read(tmp_path, "date,q,source\n2024-03-12,-0.01,B\n2024-03-11,250,A\n")
    assert losses(panel) == {"11": (250, "A"), "12": (-0.01, "B")}
    assert not panel.is_loss


def test_maxima_need_no_dates(tmp_path):
    assert daily_maxima(read(tmp_path, "q\n3.5\n1.25\n7\n"))["q"].to_dict() == {1: 3.5, 2: 1.25, 3: 7}


def test_the_date_range_keeps_the_return_into_its_first_day(tmp_path):
    prices = daily_prices()
    panel = read(tmp_path, prices.to_csv(), first_date="2024-03-06", last_date="2024-03-20", tickers="zqa, ZQC")
    assert_maxima(panel, expected_daily(prices[["ZQA", "ZQC"]])["2024-03-06":"2024-03-20"])


def test_weekly_prices_are_read_with_a_caution_but_not_among_daily_ones(tmp_path):
    prices = daily_prices(60)
    assert repairs(read(tmp_path / "alone", prices[::5].to_csv()))["not_daily"].example == "weekly"
    with pytest.raises(InputError, match="ZQA is daily, but ZQB is weekly"):
        read(tmp_path / "mixed", {"a.csv": prices["ZQA"].to_csv(), "b.csv": prices["ZQB"][::5].to_csv()})


def test_a_few_erratic_series_in_a_broad_market_are_only_named(tmp_path):
    market = pd.concat([daily_prices(seed=seed).add_suffix(str(seed)) for seed in range(10)], axis=1)
    market["PENNY"] = [0.0001, 0.0002] * 15
    panel = read(tmp_path, market.to_csv())
    assert_maxima(panel, expected_daily(market))
    assert repairs(panel)["erratic"].example == "PENNY"


def test_repeated_rows_are_counted(tmp_path):
    panel = read(tmp_path, days("100,50", "90,49") + "2024-03-12,90,49\n")
    assert losses(panel) == {"12": (log(100 / 90), "A")}
    assert repairs(panel)["repeat"].count == 2


@pytest.mark.parametrize("in_two_files", [False, True])
def test_conflicting_rows_are_named_and_either_can_be_kept(in_two_files, tmp_path):
    table, revised = days("100,50", "90,49", "90,50"), "2024-03-12,80,49\n"
    files = {"a.csv": table, "b.csv": "date,A,B\n" + revised} if in_two_files else {"a.csv": table + revised}
    with pytest.raises(AmbiguousInput) as asked:
        read(tmp_path, files)
    second = "b.csv, line 2" if in_two_files else "a.csv, line 5"
    assert f"A on 2024-03-12 is 90 (a.csv, line 3) and also 80 ({second})" in str(asked.value)
    for keep, price in (("first", 90), ("last", 80)):
        panel = read(tmp_path, files, duplicates=keep)
        assert losses(panel)["12"] == (log(100 / price), "A")
        assert repairs(panel)["conflict"].count == 1


def test_bars_may_not_share_a_stamp_but_trades_may(tmp_path):
    trades = bars("11 09:30:01,100", "11 09:35:07,99.5", "11 09:35:07,99")
    assert losses(read(tmp_path, trades)) == {"11": (log(100 / 99), "09:35")}
    with pytest.raises(AmbiguousInput, match=r"2024-03-11 09:35 is 99\.5.*also 99 "):
        read(tmp_path, bars("11 09:30,100", "11 09:35,99.5", "11 09:35,99"))


def test_each_interval_keeps_its_last_price(tmp_path):
    panel = read(tmp_path, bars("11 09:31,50", "11 09:34:59,100", "11 09:35,10", "11 09:39,98", "11 09:40,97"))
    assert losses(panel) == {"11": (log(100 / 98), "09:35")}


PAUSED = bars("11 09:30,100", "11 09:35,99", "11 09:50,90", "11 09:55,90", "12 09:30,70", "12 09:35,69")


def test_dropped_returns_are_reported_with_their_largest_loss(tmp_path):
    panel = read(tmp_path, PAUSED)
    assert losses(panel) == {"11": (log(100 / 99), "09:35"), "12": (log(70 / 69), "09:35")}
    assert repairs(panel)["empty_interval"].largest_loss == approx(log(99 / 90))
    assert repairs(panel)["overnight"].largest_loss == approx(log(90 / 70))


def test_overnight_returns_and_bridging_are_separate_options(tmp_path):
    assert losses(read(tmp_path, PAUSED, overnight=True)) == {
        "11": (log(100 / 99), "09:35"),
        "12": (log(90 / 70), "09:30"),
    }
    assert losses(read(tmp_path, PAUSED, bridge_gaps=True)) == {
        "11": (log(99 / 90), "09:50"),
        "12": (log(70 / 69), "09:35"),
    }


@pytest.mark.parametrize("minutes", [1, 10, 30])
def test_interval(minutes, tmp_path):
    prices = minute_prices()
    assert_maxima(read(tmp_path, prices.to_csv(), interval=minutes), expected_intraday(prices, minutes))


def test_longer_bars_set_the_interval(tmp_path):
    prices = minute_prices(step="15min")
    panel = read(tmp_path, prices.to_csv())
    assert panel.reading.interval == 15
    assert_maxima(panel, expected_intraday(prices, 15))


def test_session_hours(tmp_path):
    content = bars("11 09:25,200", "11 09:30,100", "11 09:35,99", "11 09:40,60")
    panel = read(tmp_path, content, session="09:30-09:40")
    assert losses(panel) == {"11": (log(100 / 99), "09:35")}
    assert repairs(panel)["outside_session"].largest_loss == approx(log(2))
    with pytest.raises(InputError, match="No price falls in the session hours"):
        read(tmp_path, content, session="18:00-02:00")


def test_stamps_keep_their_date_unless_a_time_zone_is_chosen(tmp_path):
    zone = "America/New_York"
    epochs = "time,close\n1710205200,100\n1710205500,99\n"  # from 01:00 UTC on 12 March
    assert losses(read(tmp_path, epochs)) == {"12": (log(100 / 99), "01:05")}
    assert losses(read(tmp_path, epochs, time_zone=zone)) == {"11": (log(100 / 99), "21:05")}
    offsets = bars("12 10:00+09:00,100", "12 10:05+09:00,99")
    assert losses(read(tmp_path, offsets)) == {"12": (log(100 / 99), "10:05")}
    assert losses(read(tmp_path, offsets, time_zone=zone)) == {"11": (log(100 / 99), "21:05")}


def test_the_hour_that_repeats_in_autumn_makes_no_false_return(tmp_path):
    stamps = pd.date_range("2024-11-03 00:30", periods=36, freq="5min", tz="America/New_York", name="time")
    panel = read(tmp_path, pd.Series([100 * 0.99**step for step in range(36)], stamps, name="close").to_csv())
    assert list(daily_maxima(panel)["q"]) == [approx(-log(0.99))]
    assert "empty_interval" not in repairs(panel)


def test_several_intraday_series_name_ticker_and_time(tmp_path):
    panel = read(tmp_path, "time,A,B\n2024-03-11 09:30,100,50\n2024-03-11 09:35,99,50\n2024-03-11 09:40,99,48\n")
    assert losses(panel) == {"11": (log(50 / 48), "B 09:40")}


def test_intraday_prices_can_be_read_as_daily(tmp_path):
    prices = pd.concat({"A": minute_prices(), "B": minute_prices(seed=3)}, axis=1)
    assert_maxima(read(tmp_path, prices.to_csv(), spacing="daily"), expected_daily(prices.resample("D").last()))


def test_intraday_returns_add_up_within_an_interval(tmp_path):
    content = "time,return\n2024-03-11 09:30,-0.001\n2024-03-11 09:31,-0.002\n2024-03-11 09:35,-0.0025\n"
    assert losses(read(tmp_path, content)) == {"11": (-log(0.999 * 0.998), "09:30")}


def test_a_saved_panel_opens_whole(tmp_path):
    panel = read(tmp_path, minute_prices().to_csv(), interval=10, overnight=True)
    save_panel(panel, tmp_path / "kept")
    opened = load_panel(tmp_path / "kept")
    assert (opened.reading, opened.options) == (panel.reading, panel.options)
    pd.testing.assert_frame_equal(daily_maxima(opened), daily_maxima(panel))
    (tmp_path / "kept" / "panel.parquet").write_bytes(b"PAR1")
    with pytest.raises(InputError, match="damaged"):
        load_panel(tmp_path / "kept")


@pytest.mark.parametrize("name", ["sp500", "eurostoxx50", "nifty50", "us_financials", "us_stock", "btc_binance"])
def test_real_prices_give_the_known_maxima(name, real_data):
    known = pd.read_csv(real_data / "maxima" / f"{name}.csv", index_col="date", parse_dates=True)["q"]
    assert_maxima(read_panel([real_data / "prices" / f"{name}.csv.gz"]), known)

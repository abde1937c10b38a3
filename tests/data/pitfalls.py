"""Files that invite a wrong reading which would still give plausible maxima."""
# ruff: noqa: E501  (a case a line)

import io

import numpy as np
import pandas as pd

from tests.data.vendors import (
    ISO,
    MINUTES,
    OHLC,
    PRICES,
    RETURNS,
    Number,
    bars,
    each,
    lines,
    long,
    minutes,
    rows_of,
    text,
    ticks,
    with_fields,
)

LONG_RETURNS = RETURNS.stack().rename_axis(["date", "ticker"])


def workbook(frame, **how):
    frame.to_excel(buffer := io.BytesIO(), engine="openpyxl", **how)
    return {"book.xlsx": buffer.getvalue()}


def headed(*names):
    """As many series as names: further ones repeat the first three at another level."""
    frame = pd.concat([PRICES.iloc[:, i % 3] * (1 + i // 3) for i in range(len(names))], axis=1)
    return text(frame.set_axis(names, axis=1))


def beside_volumes(pattern):
    rng, columns = np.random.default_rng(0), {}
    for name, prices in ((f"{ticker}{copy}", PRICES[ticker]) for copy in range(4) for ticker in PRICES):
        columns |= {name: prices, pattern.format(name): rng.lognormal(12, 0.6, len(prices)).round()}
    return text(pd.DataFrame(columns))


def one_in(heading, odd_one):
    """A file of returns for each ticker, the first written another way."""
    series = {t: odd_one.rename(heading) if t == "ZQA" else RETURNS[t].rename("return") for t in PRICES}
    return {f"{ticker}.csv": returns.to_csv() for ticker, returns in series.items()}


def unbroken_bars(template, prices=MINUTES, **how):
    """Without a heading, and each opening where the one before it closed."""
    rows = [row | {"o": Number(before)} for row, before in zip(bars(prices), prices.shift().bfill(), strict=True)]
    rows = [row | {"h": max(row["o"], row["c"]) + 1, "l": min(row["o"], row["c"]) - 1} for row in rows]
    return {"ZQA.csv": lines("", template, rows, **how)}


def days_since(year):
    return text(PRICES.set_axis((PRICES.index - pd.Timestamp(year)).days).rename_axis("date"))


def by_month(name):
    """`name` may use the ticker `t`, the month's first day `d`, and its number `n` from 1."""
    return {
        name.format(t=t, d=pd.Timestamp(month), n=n): lines("Date,Close", ISO + ",{c}", bars(PRICES[t][month]))
        for t in PRICES
        for n, month in enumerate(("2024-03", "2024-04"), 1)
    }


def long_with(heading, template, **more):
    """Each of `more` makes a further field from a row."""
    rows = [row | {name: make(row) for name, make in more.items()} for t in PRICES for row in bars(PRICES[t])]
    return {"export.csv": lines(heading, template, rows)}


def with_factor(heading, before, on_the_day, after, price="raw"):
    """ZQA's raw close halves on its eighth day."""

    def factor(row):
        return (before, on_the_day, after)[int(np.sign(row["i"] - 7)) + 1] if row["t"] == "ZQA" else 1

    return long_with(f"date,ticker,close,{heading}", ISO + ",{t},{" + price + "},{f}", f=factor)


def loaded(heading, template):
    return long_with(heading, template, at=lambda row: row["d"] + pd.Timedelta(hours=30, seconds=row["i"]))


def since_midnight(heading, per_second):
    rows = [row | {"n": (row["d"] - row["d"].normalize()).seconds * per_second} for row in bars(MINUTES)]
    return {"ZQA.csv": lines(f"{heading},close,date", "{n:.0f},{c},{d:%Y%m%d}", rows)}


def joined(first, second):
    """Two exports end to end."""
    return {"table.csv": first[:15].to_csv() + second[15:].to_csv()}


WIDE = PRICES.to_csv()
DAYS, LOGS = PRICES.index, np.log1p(LONG_RETURNS)
ADJUSTED_CLOSES = (
    "Ber. Schluss**",
    "后复权价",
    "還原收盤價",
    "Cours ajusté",
    "Chiusura rettificata",
    "Justerad stängningskurs",
    "CloseAdj",
    "Leiðrétt verð",
)
SERIALS = [[(day - pd.Timestamp("1899-12-30")).days, *row] for day, *row in PRICES.itertuples()]

# Each with the number of series that it holds.
DAILY = {
    "fields_in_merged_cells": (workbook(with_fields([0, 1])), 3),
    "tickers_in_merged_cells": (workbook(with_fields([1, 0])), 3),
    "ticker_in_merged_rows": (workbook(PRICES.stack().rename("close").rename_axis(["date", "ticker"]).swaplevel().sort_index().to_frame()), 3),
    "fields_written_once": ({"table.csv": ",Close,,,Open,,,Volume,,\n" + with_fields([0, 1]).droplevel(0, axis=1).to_csv()}, 3),
    "field_as_title": ({"table.csv": "Field,PX_LAST\n" + WIDE}, 3),
    "ticker_that_names_tickers": (headed("AAPL", "COIN", "NET", "LOW", "MSFT"), 5),
    "broad_market": (headed("PX", "NAV", "LOW", "OPEN", "MAX", "BAS", "DD", "MM", "DT", "ORA", "SYM", "PRC", "RET", *(f"T{i}" for i in range(50))), 63),
    "names_with_field_words": (headed("Close Brothers", "Open Text", "Best Price"), 3),
    "some_names_end_in_price": (headed("MSCI World Price", "MSCI EM Price", "Gold"), 3),
    "bare_tickers_beside_volumes": (beside_volumes("{} Volume"), 12),
    "counter_and_calendar_columns": (text(PRICES.assign(n=range(1, 31), Year=2024, Week=PRICES.index.isocalendar().week)), 3),
    "file_a_field": ({"close.csv": WIDE, "volume.csv": (PRICES * 0 + 5).to_csv(), "open.csv": (PRICES * 1.01).to_csv()}, 3),
    "list_of_companies": (long("date,symbol,close", ISO + ",{t},{c}") | {"securities.csv": "Symbol,Date first added,CIK\nZQA,2024-03-09,66740\nZQB,2012-12-31,1800\n"}, 3),
    "dividends_and_splits": (each("{t}.csv", "Date,Close", ISO + ",{c}") | {"ZQA_dividends.csv": "Date,Dividends\n2024-03-09,0.2\n", "splits.csv": "Date,Symbol,Ratio\n2024-03-16,ZQA,2\n"}, 3),
    "split_adjusted": (each("{t}.csv", "Date,Close,Split Adjusted Close", ISO + ",{raw},{c}"), 3),
    "heading_on_two_lines": (each("{t}.csv", ",,Adj.,\nDate,Close,Close,Volume", ISO + ",{raw},{c},{v:.0f}"), 3),
    "adjusted_last": (each("{t}.csv", "Date,Close,Adj. Last", ISO + ",{raw},{c}"), 3),
    "not_adjusted": (each("{t}.csv", "Date,Close (not adjusted),Close (adjusted)", ISO + ",{raw},{c}"), 3),
    "chinese_adjusted": (each("{t}.csv", "日期,收盘价(不复权),收盘价(前复权)", ISO + ",{raw},{c}"), 3),
    "tushare_adjusted": (each("{t}.csv", "trade_date,close,close_qfq", ISO + ",{raw},{c}"), 3),
    "previous_close_in_brackets": (each("{t}.csv", "Date,Close (prev),Last", ISO + ",{o},{c}"), 3),
    "fields_in_unlabelled_column": (long("date,ticker,type,price", ISO + ",{t},open,{o}\n" + ISO + ",{t},close,{c}"), 3),
    "expiry_before_date": (long("Symbol,Expiry,Date,Settle Price", "{t},25-Apr-2024,{d:%d-%b-%Y},{c}"), 3),
    "buddhist_years": (long("Date,Symbol,Close", "{d:%d/%m}/2567,{t},{c}"), 3),
    "summary_above": ({"table.csv": WIDE.replace("\n", "\nMean,48.1,1000.2,170.5\nWeight,20,30,50\n", 1)}, 3),
    "summary_below": ({"table.csv": WIDE + "Average,48.1,1000,170\n52 Wk High,55,1100,190\n"}, 3),
    "summed_dates": (long("", "{t},{d:%Y%m%d},{c}", footer="Total,1801390534,36000.5\n"), 3),
    "datastream_with_serials": ({"book.xlsx": {"Sheet1": [["Name", "A", "B", "C"], ["Code", *(f"@{t}(P)" for t in PRICES)], *SERIALS]}}, 3),
    "datastream_with_remarks": ({"book.xlsx": {"Sheet1": [["Code", *(f"@{t}(P)" for t in PRICES), "Checked"], *([*row, "yes"] for row in rows_of(PRICES)[1:])]}}, 3),
    "indian_funds": (long("Scheme Code;Scheme Name;Net Asset Value;Sale Price;Date", "1{code};{t} Fund;{c};;{d:%d-%b-%Y}"), 3),
    "csmar": (long("Stkcd,Trddt,Opnprc,Hiprc,Loprc,Clsprc,Dnshrtrd", "{code}," + ISO + "," + OHLC + ",{v:.0f}"), 3),
    "percent_in_heading": (text(100 * LONG_RETURNS.rename("Return %")), 3),
    **{f"basis_points_as_{heading}": (text(10_000 * LONG_RETURNS.rename(heading)), 3) for heading in ("Return (bps)", "ret_bp", "Daily return in basis points", "returnBps")},
    **{f"logs_as_{heading}": (text(LOGS.rename(heading)), 3) for heading in ("Return (log)", "ln_return", "log_ret_1d", "Return [continuously compounded]")},
    "logs_in_percent": (text(100 * LOGS.rename("Log return (%)")), 3),
    "logs_in_basis_points": (text(10_000 * LOGS.rename("Log return (bps)")), 3),
    "basis_points_in_a_title": ({"table.csv": "Daily returns in basis points\n" + (10_000 * RETURNS).to_csv()}, 3),
    "basis_points_in_every_heading": (text((10_000 * RETURNS).add_suffix(" (bps)")), 3),
    "logs_in_the_file_name": ({"log_returns.csv": np.log1p(RETURNS).to_csv()}, 3),
    "basis_points_in_one_file": ({f"{t}.csv": (RETURNS[t] * scale).rename(heading).to_csv() for t, scale, heading in (("ZQA", 100, "Return %"), ("ZQB", 10_000, "Return (bps)"), ("ZQC", 100, "Return %"))}, 3),
    "ticker_like_a_unit": (text(RETURNS.set_axis(["BP Return", "BPS Return", "PCT Return"], axis=1)), 3),
    **{f"adjusted_as_{heading}": (each("{t}.csv", f"Date,Close,Volume,{heading}", ISO + ",{raw},{v:.0f},{c}"), 3) for heading in ADJUSTED_CLOSES},
    "market_value_beside_close": (long_with("date,ticker,close,Börsenwert", ISO + ",{t},{c},{m}", m=lambda row: row["c"] * (3 if row["i"] < 9 else 5)), 3),
    "factor_for_one_day": (with_factor("AdjFactor", 1, 0.5, 1), 3),
    "factor_for_one_day_inverted": (with_factor("Adjustment Factor", 1, 2, 1), 3),
    "factor_cumulative": (with_factor("adj_factor", 1, 2, 2), 3),
    "factor_cumulative_backwards": (with_factor("adj_factor", 0.5, 1, 1), 3),
    "factor_cumulative_dividing": (with_factor("Cum. Adj. Factor", 2, 1, 1), 3),
    "split_ratio_beside_raw_close": (with_factor("split_coefficient", 1, 2, 1), 3),
    "split_ratio_already_applied": (with_factor("Stock Splits", 0, 2, 0, price="c"), 3),
    "factor_empty_for_one_ticker": (long_with("gvkey,datadate,tic,ajexdi,prccd,trfd", "{code}," + ISO + ",{t},{split},{raw},{f}", f=lambda row: "" if row["t"] == "ZQC" else 1.25), 3),
    "load_time_by_heading": (loaded("ticker,quote_date,close,fetched_at", "{t}," + ISO + ",{c},{at}"), 3),
    "load_date_before_the_date": (loaded("LoadDate,ticker,Handelsdag,close", "{at:%F},{t}," + ISO + ",{c}"), 3),
    "load_time_called_timestamp": (loaded("timestamp,ticker,date,close", "{at},{t}," + ISO + ",{c}"), 3),
    "load_time_in_unknown_words": (loaded("Sótt,ticker,Dagur,close", "{at},{t}," + ISO + ",{c}"), 3),
    "calendar_by_heading": (text(PRICES.assign(DayOfMonth=DAYS.day, fiscal_year=2025, IsMonthEnd=DAYS.is_month_end * 1)), 3),
    "calendar_by_values": (text(PRICES.assign(KW=DAYS.isocalendar().week, DOY=DAYS.day_of_year, Vika=DAYS.day_of_week + 1, Mán=DAYS.month)), 3),
    "sectors_as_series": (headed("Energy", "Industry", "Sector"), 3),
    "sectors_as_tickers": (long("Date,Sector,Close", ISO + ",{t},{c}", by_date=True), 3),
    **{f"months_as_{name}": (by_month(name), 3) for name in ("{t}_{d:%b%Y}.csv", "{d:%B}-{t}.csv", "{t}/{d:%b}.csv", "{t}_{n}.csv", "{t}/v{n}.csv", "symbol={t}/month={n}/part-0.csv")},
    "ticker_like_a_month": ({f"{name}_2024.csv": lines("Date,Close", ISO + ",{c}", bars(PRICES[t])) for name, t in zip(("MAR", "APR", "NOV"), PRICES, strict=True)}, 3),
    "close_before_open_without_heading": ({f"{t}.csv": unbroken_bars("{d:%m/%d/%Y},{c},{h},{l},{o}", PRICES[t].dropna())["ZQA.csv"] for t in PRICES}, 3),
}  # fmt: skip

INTRADAY = {
    "close_before_open": unbroken_bars("{s},{v},{c},{h},{l},{o}"),
    "close_before_open_newest_first": unbroken_bars("{s},{v},{c},{h},{l},{o}", newest_first=True),
    "close_second_newest_first": unbroken_bars("{s},{o},{c},{h},{l},{v}", newest_first=True),
    "hour_and_minute_columns": minutes("year,month,day,hour,minute,close", "{d.year},{d.month},{d.day},{d.hour},{d.minute},{c}"),
    "packed_milliseconds": minutes("date,time,price", ISO + ",{d:%H%M%S}000,{c}"),
    "dotted_times": minutes("date,time,close", ISO + ",{d:%H.%M.%S},{c}"),
    "times_as_floats": minutes("date,time,close", ISO + ",{d.hour}{d:%M}.0,{c}"),
    "milliseconds_since_midnight": since_midnight("ms_of_day", 1000),
    "nanoseconds_since_midnight": since_midnight("NanosSinceMidnight", 10**9),
    "seconds_since_midnight_unsaid": since_midnight("time", 1),
    "minutes_since_midnight": since_midnight("minute_of_day", 1 / 60),
    "day_beside_a_finer_stamp": minutes("Dagur,created_at,close", ISO + ",{d},{c}"),
    "trades_stamped_by_the_minute": ticks("", "{d:%Y-%m-%d %H:%M},{c},{v}"),
    "aggregated_trades": ticks("", "{i},{c},{v},{i},{i},{s}000,True,True"),
    "algoseek": minutes("Date,Ticker,TimeBarStart,FirstTradePrice,HighTradePrice,LowTradePrice,LastTradePrice", "{d:%Y%m%d},{t},{d:%H:%M}," + OHLC),
}  # fmt: skip

# Each with the option that is asked about, and the answer that gives the right maxima.
QUESTIONS = {
    "series_called_value": (headed("Value", "Growth", "Momentum"), "layout", "wide"),
    "value_is_turnover": (each("{t}.csv", "Date,Kurssi,Volume,Value", ISO + ",{c},{v:.0f},{v}"), "value_column", "Kurssi"),
    "pandas_pct_change": (text(LONG_RETURNS.rename("pct_change")), "return_units", "fraction"),
    "shown_as_percent": (workbook(LONG_RETURNS.rename("Return %").reset_index(), index=False), "return_units", "fraction"),
    "basis_points": (text(10_000 * RETURNS), "return_units", "basis-points"),
}  # fmt: skip

# Each with words that the refusal must have.
REFUSED = {
    "volumes_in_unknown_language": (beside_volumes("{} Magn"), "ZQA0 Magn.*like volumes"),
    "one_series_in_unknown_language": ({"ZQA.csv": lines("Päivä,Ylin,Alin,Päätös", ISO + ",{h},{l},{c}", bars(PRICES["ZQA"]))}, "one series' prices"),
    "one_file_in_percent": (one_in("return", 100 * RETURNS["ZQA"]), "ZQA.csv: perhaps fractions and percent"),
    "one_file_in_logs": (one_in("log return", np.log1p(RETURNS["ZQA"])), "ZQA.csv holds log returns"),
    "cumulative_returns": (text(PRICES / PRICES.mean() - 1), "could be prices, returns or ready maxima"),
    "epochs_rounded_by_excel": (ticks("time,price", "{s:.5E},{c}"), "line 2.*have been rounded"),
    "days_since_1960": (days_since("1960"), "would fall on weekends"),
    "days_since_1970": (days_since("1970"), "would fall on weekends"),
    "two_feeds_in_one_column": (ticks("time,feed,price", "{s}.1,7,{c}\n{s}.1,8,1{c}"), "column that names the series"),
    "times_across": (text(MINUTES.groupby([MINUTES.index.date, MINUTES.index.time]).last().unstack()), "like times of day"),
    "unquoted_thousands": (long("date,ticker,close", ISO + ",{t},{c:,.2f}", by_date=True), "line 3: The row has 4 cells"),
    "ticker_written_once": ({"table.csv": "ticker,date,close\n" + "".join(lines("", "," + ISO + ",{c}", bars(PRICES[t])).join((t, "")) for t in PRICES)}, "Rows with no ticker"),
}  # fmt: skip

SWAPPED = pd.Index([f"{day:%Y-%d-%m}" if day.day <= 12 else f"{day:%F}" for day in DAYS], name="date")

# Each with the caution that it must raise, and whether the maxima are right all the same.
CAUTIONS = {
    "adjusted_empty_for_one_ticker": (long_with("Date,Ticker,Close,Adj Close", ISO + ",{t},{raw},{a}", a=lambda row: "" if row["t"] == "ZQB" else row["c"]), "unadjusted", True),
    "adjusted_stops": (long_with("Date,Ticker,Close,Adj Close", ISO + ",{t},{raw},{a}", a=lambda row: 0.9 * row["c"] if row["i"] < 25 else ""), "unadjusted_end", True),
    "adjusted_stops_among_tickers": (text(pd.concat({"Adj Close": PRICES[:25] * 0.9, "Close": PRICES}, axis=1)), "unadjusted_end", True),
    "adjusted_starts_late": (long_with("Date,Ticker,Close,Adj Close", ISO + ",{t},{raw},{a}", a=lambda row: row["c"] if row["i"] > 9 else ""), "unadjusted_start", False),
    "adjusted_and_close_exchanged": (each("{t}.csv", "Date,Close,Adj Close", ISO + ",{c},{raw}"), "adjusted_jumps", False),
    "adjusted_in_unknown_words": (each("{t}.csv", "Date,Close,Leiðrétt", ISO + ",{raw},{c}"), "adjusted_by_look", True),
    "close_stops": (long_with("Date,Ticker,Open,Close", ISO + ",{t},{o},{a}", a=lambda row: row["c"] if row["i"] < 25 or row["t"] != "ZQA" else 0), "newest_days", False),
    "newest_rows_blank": ({"table.csv": WIDE + "2024-04-12,#N/A,#N/A,#N/A\n"}, "newest_days", True),
    "last_mostly_blank": (long_with("Date,Ticker,Bid,Ask,Last", ISO + ",{t},{l},{h},{a}", a=lambda row: "" if row["i"] % 4 else row["c"]), "mostly_blank", False),
    "series_with_no_number": (text(PRICES.assign(ZQD=np.nan)), "empty_series", True),
    "ticker_without_the_field": (long_with("date,ticker,field,value", ISO + ",{t},{f},{c}", f=lambda row: "PX_BID" if row["t"] == "ZQC" else "PX_LAST"), "empty_series", False),
    "series_with_one_price": (text(PRICES.assign(ZQD=PRICES["ZQA"][3:4])), "no_return_series", True),
    "series_named_like_a_field": (headed("ZQA", "ZQB", "ZQC", "Turnover"), "lost_column", True),
    "close_outside_the_bar": (each("{t}.csv", "Date,High,Low,Close", ISO + ",{h},{l},{raw}"), "outside_bar", False),
    "seconds_from_another_year": (text(PRICES.set_axis(pd.Index((DAYS - pd.Timestamp("1900")).days * 86_400, name="date"))), "future", False),
    "day_and_month_swapped": (text(PRICES[["ZQA", "ZQB"]].set_axis(SWAPPED)), "swapped", False),
    "day_and_month_swapped_and_sorted": (text(PRICES[["ZQA", "ZQB"]].set_axis(SWAPPED).sort_index()), "swapped", False),
    "eastern_midnights_in_utc": (text(PRICES.tz_localize("Asia/Tokyo").tz_convert("UTC")), "weekdays", False),
    "points_and_32nds": (text(PRICES.map(lambda price: f"{100 + price % 7:.0f}'{price * 100 % 32 // 1:02.0f}5", na_action="ignore")), "32nds", False),
    "log_prices": (text(np.log(PRICES).stack().rename("ln(close)").rename_axis(["date", "ticker"])), "log_price", True),
    "log_prices_in_every_heading": (text(np.log(PRICES).add_prefix("log_")), "log_price", True),
    "one_column_in_other_units": (text(RETURNS.assign(ZQD=RETURNS["ZQA"].abs() * 100 - 0.5)), "implausible", False),
    "columns_in_another_order": (joined(PRICES, PRICES.iloc[:, ::-1]), "reordered", True),
    "two_venues": (long("Date,Symbol,Market,Exchange,Close", ISO + ",{t},Cash,XETR,{c}\n" + ISO + ",{t},Cash,XFRA,{c}1"), "venues", False),
    "change_of_board": (long_with("Date,Symbol,Board,Close", ISO + ",{t},{b},{c}", b=lambda row: "TQBR" if row["i"] < 9 else "SMAL"), "venues", True),
    "a_folder_for_each_venue": (each("nse/{t}.csv", "Date,Close", ISO + ",{c}") | each("bse/{t}.csv", "Date,Close", ISO + ",{o}"), "venues", False),
}  # fmt: skip

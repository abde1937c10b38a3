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


def unbroken_bars(template, **how):
    """Without a heading, and each opening where the one before it closed."""
    rows = [row | {"o": Number(before)} for row, before in zip(bars(MINUTES), MINUTES.shift().bfill(), strict=True)]
    rows = [row | {"h": max(row["o"], row["c"]) + 1, "l": min(row["o"], row["c"]) - 1} for row in rows]
    return {"ZQA.csv": lines("", template, rows, **how)}


def days_since(year):
    return text(PRICES.set_axis((PRICES.index - pd.Timestamp(year)).days).rename_axis("date"))


WIDE = PRICES.to_csv()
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
}  # fmt: skip

INTRADAY = {
    "close_before_open": unbroken_bars("{s},{v},{c},{h},{l},{o}"),
    "close_before_open_newest_first": unbroken_bars("{s},{v},{c},{h},{l},{o}", newest_first=True),
    "close_second_newest_first": unbroken_bars("{s},{o},{c},{h},{l},{v}", newest_first=True),
    "hour_and_minute_columns": minutes("year,month,day,hour,minute,close", "{d.year},{d.month},{d.day},{d.hour},{d.minute},{c}"),
    "packed_milliseconds": minutes("date,time,price", ISO + ",{d:%H%M%S}000,{c}"),
    "dotted_times": minutes("date,time,close", ISO + ",{d:%H.%M.%S},{c}"),
    "times_as_floats": minutes("date,time,close", ISO + ",{d.hour}{d:%M}.0,{c}"),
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

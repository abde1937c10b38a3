"""Files that contradict themselves, change their terms half way, or carry columns worked out from the prices."""
# ruff: noqa: E501  (a case a line)

import json
import quopri

import numpy as np
import pandas as pd

from tests.data.pitfalls import DAYS, LONG_RETURNS, WIDE, by_month, long_with
from tests.data.vendors import ISO, MINUTES, PRICES, RETURNS, bars, each, lines, long, minutes, rows_of, text

ROWS = [row for ticker in PRICES for row in bars(PRICES[ticker])]
EARLY, LATE = [row for row in ROWS if row["d"] < DAYS[12]], [row for row in ROWS if row["d"] >= DAYS[12]]
PAGE = "".join(
    f"<p><b>{t}</b></p>" + PRICES[t].dropna().rename("Close").reset_index().to_html(index=False) for t in PRICES
)
ONE_FILE_PAGE = 'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\nContent-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n{}\n--b--\n'


def records(make):
    return {"quotes.json": json.dumps([{"symbol": row["t"], "date": f"{row['d']:%F}"} | make(row) for row in ROWS])}


def from_then_on(heading, before, after, scale):
    """From its sixteenth day, ZQB has another entry in the column, and its price another scale."""

    def is_late(row):
        return row["t"] == "ZQB" and row["i"] > 14

    fields = {
        "x": lambda row: after if is_late(row) else before,
        "p": lambda row: row["c"] * (scale if is_late(row) else 1),
    }
    return long_with(f"date,ticker,{heading},close", ISO + ",{t},{x},{p}", **fields)


def two_files(first_heading, first_scale, second_heading, second_scale):
    """A scale for each price column."""
    return {
        name: lines(f"Date,Ticker,{heading}", ISO + ",{t},{p}", [row | {"p": ",".join(str(row["c"] * s) for s in scales)} for row in rows])
        for name, heading, scales, rows in (("a.csv", first_heading, first_scale, EARLY), ("b.csv", second_heading, second_scale, LATE))
    }  # fmt: skip


def beside_raw_close(heading, make):
    return long_with(f"date,ticker,close,{heading}", ISO + ",{t},{raw},{x}", x=make)


def own_return(row):
    return np.nan_to_num(RETURNS[row["t"]].get(row["d"], 0))


def two_dates(headings, days_later):
    return long_with(
        f"{headings},Symbol,Close", "{x:%F}," + ISO + ",{t},{c}", x=lambda row: row["d"] + pd.offsets.BDay(days_later)
    )


def renamed(row, name):
    """ZQC, from the day of its fall."""
    return name if row["t"] == "ZQC" and row["i"] > 10 else row["t"]


# Each gives the right maxima from three series.
DAILY = {
    "unadjusted_before_close": each("{t}.csv", "Date,Close (unadjusted),Close", ISO + ",{raw},{c}"),
    "adjusted_is_only_a_flag": long("date,ticker,adjusted,close", ISO + ",{t},1,{c}"),
    "coupon_rate_before_price": long("Date,ISIN,Rate,Clean Price", ISO + ",DE{code},2.5,{c}"),
    "capital_iq": long("tradingItemId,pricingDate,priceOpen,priceMid,priceClose,volume", "2{code}," + ISO + ",{o},{o},{c},{v:.0f}"),
    "option_metrics": beside_raw_close("cfadj", lambda row: 2 / row["split"] if row["t"] == "ZQA" else 1),
    "split_in_words": beside_raw_close("split", lambda row: "2:1" if (row["t"], row["i"]) == ("ZQA", 7) else ""),
    "value_date_before_deal_date": two_dates("Value Date,Deal Date", 2),
    "previous_date_first": two_dates("Prev Date,Quote Day", -1),
    "knowledge_date_first": two_dates("knowledge_date,session", 1),
    "zeros_lost_in_one_file": {"a.csv": lines("Date,Code,Close", ISO + ",{code},{c}", EARLY), "b.csv": lines("Date,Code,Close", ISO + ",{n},{c}", [row | {"n": int(row["code"])} for row in LATE])},
    "ticker_starred_for_a_while": long_with("Date,Symbol,Close", ISO + ",{n},{c}", n=lambda row: renamed(row, "ZQC*")),
    "newer_file_without_adjusted_close": two_files("Close,Adj Close", (1, 0.8), "Close", (1,)),
    "headings_repeated_in_other_words": {"all.csv": lines("Date,Symbol,Open,Close", ISO + ",{t},{o},{c}", EARLY) + lines("date,ticker,close,open", ISO + ",{t},{c},{o}", LATE)},
    "pivot_table_totals": text(PRICES.assign(**{"Grand Total": PRICES.sum(axis=1)})),
    "mean_and_count_of_the_row": text(PRICES.assign(Schnitt=PRICES.mean(axis=1), Anzahl=PRICES.count(axis=1))),
    "days_to_expiry": text(PRICES.assign(TTM=(pd.Timestamp("2024-04-15") - DAYS).days)),
    "date_as_a_key": text(PRICES.assign(key=DAYS.strftime("%d%m%Y"))),
    "sheet_of_market_values": {"book.xlsx": {"Tabelle1": rows_of(PRICES), "Market Cap": rows_of(PRICES[::-1].set_axis(DAYS).add_suffix(" MV"))}},
    "logs_in_one_word": text(np.log1p(LONG_RETURNS).rename("Logrendite")),
    "logs_said_in_a_footnote": {"table.csv": np.log1p(RETURNS).to_csv() + "\nNote: all figures are log returns\n"},
    "unit_in_a_column": text((10_000 * LONG_RETURNS).to_frame("return").assign(unit="bps")),
    "a_unit_in_each_heading": text((RETURNS * [10_000, 100, 1]).set_axis(["ZQA (bps)", "ZQB (%)", "ZQC"], axis=1)),
    "logs_in_one_heading": text(RETURNS.assign(ZQC=np.log1p(RETURNS["ZQC"])).set_axis(["ZQA return", "ZQB return", "ZQC log return"], axis=1)),
    "json_with_the_previous_close_first": records(lambda row: {"previous": {"close": row["o"]}, "today": {"close": row["c"]}}),
    "json_from_mongo": records(lambda row: {"date": {"$date": f"{row['d']:%F}T00:00:00Z"}, "close": {"$numberDouble": f"{row['c']}"}}),
    "json_from_dot_net": records(lambda row: {"date": f"/Date({row['s'] - 3600}000+0100)/", "close": row["c"]}),
    "page_with_tickers_in_paragraphs": {"report.xls": f"<html><body>{PAGE}</body></html>"},
    "page_in_a_single_file": {"report.xls": ONE_FILE_PAGE.format(quopri.encodestring(f"<html>{PAGE}</html>".encode()).decode())},
    "prefix_on_every_heading": long("CH_SYMBOL,CH_TIMESTAMP,CH_OPENING_PRICE,CH_CLOSING_PRICE,CH_LAST_TRADED_PRICE", "{t}," + ISO + ",{o},{c},{o}"),
    "headings_numbered_by_pandas": text(PRICES.set_axis(["Close", "Close.1", "Close.2"], axis=1)),
    "yearly_high_in_brackets": long("date,ticker,Close (52w high),Price", ISO + ",{t},900,{c}"),
    "price_date_after_the_date": long_with("date,ticker,close,price_date", "{x:%F},{t},{c}," + ISO, x=lambda row: row["d"] + pd.offsets.BDay()),
    "title_that_corrects_the_name": {f"export_{day + pd.offsets.BDay():%Y%m%d}.csv": lines(f'Holdings as of,"{day:%b %d, %Y}"\nTicker,Name,Close', "{t},A firm,{c}", [row for row in ROWS if row["d"] == day]) for day in DAYS},
    "month_only_in_the_name": {f"{month}.csv": part.set_axis(part.index.day).rename_axis("Day").to_csv() for month, part in PRICES.groupby(DAYS.strftime("%Y-%m"))},
    "month_only_in_the_folders": {f"year=2024/month={month}/p.csv": lines("day,ticker,close", "{d.day},{t},{c}", [row for row in ROWS if row["d"].month == month]) for month in (3, 4)},
    "month_joined_to_the_ticker": by_month("{t}{d:%y%m}.csv"),
    "folders_of_year_and_month": by_month("{t}/{d:%Y/%m}/daily_bars.csv"),
    "a_folder_of_raw_prices": each("adjusted/{t}.csv", "Date,Close", ISO + ",{c}") | each("raw/{t}.csv", "Date,Close", ISO + ",{raw}"),
    "a_file_for_each_field": each("{t}_close.csv", "Date,Value", ISO + ",{c}") | each("{t}_open.csv", "Date,Value", ISO + ",{o}"),
    "files_of_tickers_like_fields": {f"{name}.csv": lines("Date,Close", ISO + ",{c}", bars(PRICES[t])) for name, t in zip(("adj", "low", "net"), PRICES, strict=True)},
    "days_counted_down_and_between": text(PRICES.assign(left=DAYS.days_in_month - DAYS.day + 1, since=DAYS.diff().days.fillna(1).astype(int))),
    "months_of_a_fiscal_year": text(PRICES.assign(FP=(DAYS.month + 8) % 12 + 1)),
    "basis_points_in_capitals": text((10_000 * LONG_RETURNS).rename("RET_BP")),
    "basis_points_in_a_row": {"table.csv": (10_000 * RETURNS).to_csv().replace("\n", "\n,bp,bp,bp\n", 1)},
    "basis_points_said_once_in_json": {"r.json": json.dumps({"unit": "bps", "data": [{"date": f"{d:%F}", "symbol": t, "return": 10_000 * r} for (d, t), r in LONG_RETURNS.dropna().items()]})},
    "logs_in_spanish": text(np.log1p(LONG_RETURNS).rename("Rendimiento logarítmico")),
    "year_and_row_number_as_floats": text(PRICES.assign(Year=2024.0, n=np.arange(len(DAYS), dtype=float))),
    "logs_said_by_the_only_sheet": {"book.xlsx": {"Log returns": rows_of(np.log1p(RETURNS))}},
    "tildes": long("Date~Ticker~Close", ISO + "~{t}~{c}"),
}  # fmt: skip

INTRADAY = {
    "dot_net_ticks": {"ZQA.csv": lines("time,close", "{n},{c}", [row | {"n": (row["s"] + 62_135_596_800) * 10**7} for row in bars(MINUTES)])},
    "times_on_day_zero": minutes("date,time,close", ISO + ",1899-12-30 {d:%T},{c}"),
    "times_as_durations": minutes("date,time,close", ISO + ",0 days {d:%T},{c}"),
}  # fmt: skip

# Each with the caution that it must raise.
CAUTIONS = {
    "pence_to_pounds": (from_then_on("currency", "GBp", "GBP", 0.01), "terms"),
    "next_contract": (from_then_on("Expiry", "2024-03-15", "2024-06-21", 0.9), "terms"),
    "ticker_reused": (from_then_on("ISIN", "US1", "US2", 0.3), "terms"),
    "pence_to_pounds_in_the_heading": (two_files("Close (GBp)", (1,), "Close (GBP)", (0.01,)), "terms"),
    "older_file_without_adjusted_close": (two_files("Close", (1,), "Close,Adj Close", (1, 0.8)), "terms"),
    "ticker_renamed": (long_with("Date,Symbol,ISIN,Close", ISO + ",{n},US{code},{c}", n=lambda row: renamed(row, "ZQX")), "renamed"),
    "split_that_the_return_lacks": (beside_raw_close("total_return", own_return), "contradicted"),
    "split_that_the_change_lacks": (beside_raw_close("pct_chg", lambda row: round(100 * own_return(row), 2)), "contradicted"),
    "split_that_the_previous_close_lacks": (beside_raw_close("pre_close", lambda row: row["raw"] / (1 + own_return(row))), "contradicted"),
    "two_dates_that_may_be_the_day": (two_dates("Date,NAV Date", 1), "other_date"),
    "london_midnights_in_utc": (text(PRICES.tz_localize("Europe/London").tz_convert("UTC")), "weekdays"),
    "moving_average_among_prices": (text(PRICES.assign(ZQA_MA5=PRICES["ZQA"].rolling(5).mean())), "not_a_price"),
    "regime_among_prices": (text(PRICES.assign(Regime=[1, 2, 2, 2, 2, 2, 3, 3, 3, 3] * 3)), "not_a_price"),
    "losses_for_returns": (text(-LONG_RETURNS.rename("Daily loss")), "assumed_returns"),
    "the_next_days_returns": (text(LONG_RETURNS.rename("next_day_return")), "assumed_returns"),
    "returns_since_the_start": (text((PRICES / PRICES.iloc[0] - 1).stack().rename("Return").rename_axis(["date", "ticker"])), "cumulative"),
    "aligned_text_with_a_hole": ({"table.txt": PRICES.iloc[:, ::-1].reset_index().to_string(na_rep="", index=False)}, "askew"),
    "venues_under_an_unknown_heading": (long("Date,Symbol,Platz,Close", ISO + ",{t},XETR,{c}\n" + ISO + ",{t},XFRA,{o}"), "venues"),
    "boards_by_number": (long("Date,Symbol,TPMERC,Close", ISO + ",{t},10,{c}\n" + ISO + ",{t},20,{o}"), "venues"),
    "two_currencies": (long("date,ticker,currency,close", ISO + ",{t},USD,{c}\n" + ISO + ",{t},EUR,{o}"), "venues"),
    "split_in_the_shares": (beside_raw_close("shares_outstanding", lambda row: 8000 // row["split"]), "terms"),
    "price_for_another_nominal": (from_then_on("Nominal", 10, 1, 0.1), "terms"),
    "adjusted_close_rounded": (long_with("date,ticker,close,adj close", ISO + ",{t},{c},{x:.2f}", x=lambda row: row["c"] / 500), "adjusted_stuck"),
    "newest_days_carried_forward": (text(PRICES[:-5].reindex(DAYS).ffill()), "newest_days"),
    "zero_close_beside_a_settlement": (long_with("date,ticker,close,settle", ISO + ",{t},{x},{c}", x=lambda row: row["c"] * bool(row["i"] % 5 != 2)), "mostly_blank"),
    "suffix_added_to_a_ticker": (long_with("Date,Symbol,Close", ISO + ",{n},{c}", n=lambda row: renamed(row, "ZQC.US")), "renamed"),
    "interest_among_returns": (text(RETURNS.assign(RF=0.0001)), "not_a_price"),
    "yields_for_prices": (long("date,ticker,Yield", ISO + ",{t},{c}"), "not_a_price"),
    "returns_in_an_unknown_unit": (text((100 * LONG_RETURNS).rename("Return (pips)")), "assumed_returns"),
}  # fmt: skip

# Like those, but sound: no caution at all.
SOUND = {
    "currency_renamed_with_no_jump": from_then_on("currency", "RUR", "RUB", 1),
    "real_fall_that_the_return_has_too": long_with("date,ticker,close,pct_chg", ISO + ",{t},{c},{x}", x=lambda row: 100 * own_return(row)),
    "files_under_two_headings": {f"{name}.csv": PRICES.loc[month].stack().rename(name).rename_axis(["date", "ticker"]).to_csv() for name, month in (("Close", "2024-03"), ("Last", "2024-04"))},
    "trade_and_settlement_dates": two_dates("Value Date,Trade Date", 2),
    "real_fall_on_heavy_trading": long("date,ticker,close,shares traded", ISO + ",{t},{c},{v:.0f}"),
    "returns_in_a_currency": text((100 * LONG_RETURNS).rename("Daily Total Return % (USD)")),
    "company_called_total": {"table.csv": WIDE.replace("ZQC", "Total")},
}  # fmt: skip

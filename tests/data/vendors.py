"""The synthetic market in further vendors' layouts. They follow the vendors' conventions; none is a real export."""
# ruff: noqa: E501  (a vendor a line)

import io

import numpy as np
import pandas as pd

from tests.data.market import daily_prices, minute_prices

PRICES, MINUTES = daily_prices(), minute_prices()
RETURNS = (PRICES / PRICES.ffill().shift() - 1).iloc[1:]
CODES = {"ZQA": "005930", "ZQB": "000660", "ZQC": "035420"}


class Number(float):
    """Formats that end in `eu`, `fr` or `ch` swap the marks as those countries do."""

    def __format__(self, spec):
        marks = {"eu": ".,", "fr": "\u202f,", "ch": "'."}.get(spec[-2:])
        text = float.__format__(self, (spec[:-2] if marks else spec) or ".2f")
        return text.translate(str.maketrans(",.", marks)) if marks else text


def bars(series):
    """Fields for templates. Only `c` gives the right maxima: `raw` is the close before adjusting for a split."""
    rng = np.random.default_rng(len(series))
    for index, (stamp, close) in enumerate(series.dropna().items()):
        first = close * (1 + rng.normal(0, 0.004))
        split = 2 if index < 7 and series.name == "ZQA" else 1
        numbers = {"c": close, "o": first, "h": max(first, close) * 1.003, "l": min(first, close) * 0.997}
        numbers |= {"raw": close * split, "v": rng.lognormal(12, 1), "pct": rng.normal()}
        seconds = int(stamp.timestamp())
        yield {name: Number(value) for name, value in numbers.items()} | {
            "d": stamp,
            "t": series.name,
            "code": CODES[series.name],
            "s": seconds,
            "serial": seconds / 86_400 + 25_569,
            "i": index,
            "split": split,
        }


def lines(header, template, rows, newest_first=False, footer=""):
    body = [template.format(**row) for row in rows]
    return "\n".join([header] * bool(header) + (body[::-1] if newest_first else body)) + "\n" + footer


def each(name, header, template, encoding="utf-8", **how):
    return {
        name.format(t=t, code=CODES[t]): lines(header.replace("{t}", t), template, bars(PRICES[t]), **how).encode(
            encoding
        )
        for t in PRICES
    }


def long(header, template, by_date=False, **how):
    rows = [row for ticker in PRICES for row in bars(PRICES[ticker])]
    return {"export.csv": lines(header, template, sorted(rows, key=lambda row: row["d"]) if by_date else rows, **how)}


def each_day(name, header, template):
    rows = [row for ticker in PRICES for row in bars(PRICES[ticker])]
    return {
        name.format(d=d): lines(header.format(d=d), template, [r for r in rows if r["d"] == d]) for d in PRICES.index
    }


def minutes(header, template, **how):
    return {"ZQA.csv": lines(header, template, bars(MINUTES), **how)}


def ticks(header, template, **how):
    """Three trades a minute, the last two with one time stamp."""
    rows = [
        row | {"c": row[field], "d": row["d"] + pd.Timedelta(seconds=second), "s": row["s"] + second}
        for row in bars(MINUTES)
        for field, second in (("o", 7), ("h", 41), ("c", 41))
    ]
    return {
        "trades.csv": lines(header, template, [row | {"i": 3_400_000_000 + i} for i, row in enumerate(rows)], **how)
    }


def text(frame, **how):
    return {"table.csv": frame.to_csv(**how)}


def rows_of(frame):
    return [[frame.index.name, *frame.columns], *map(list, frame.itertuples())]


def parquet(frame):
    frame.to_parquet(buffer := io.BytesIO())
    return {"table.parquet": buffer.getvalue()}


def with_fields(order):
    frame = pd.concat({"Open": PRICES.shift().bfill(), "Close": PRICES, "Volume": PRICES * 0 + 1e6}, axis=1)
    return frame.rename_axis(columns=["Price", "Ticker"]).reorder_levels(order, axis=1).sort_index(axis=1)


def flattened(pattern):
    frame = with_fields([0, 1])
    return text(frame.set_axis([pattern.format(*pair) for pair in frame.columns], axis=1))


def pairs(heading):
    columns = [PRICES[ticker].dropna().reset_index().set_axis(heading(ticker), axis=1) for ticker in PRICES]
    return text(pd.concat(columns, axis=1), index=False)


ISO, OHLC = "{d:%Y-%m-%d}", "{o},{h},{l},{c}"
EU = "{o:,.2feu};{h:,.2feu};{l:,.2feu};{c:,.2feu}"

DAILY = {
    "alpha_vantage": each("daily_adjusted_{t}.csv", "timestamp,open,high,low,close,adjusted_close,volume,dividend_amount,split_coefficient", ISO + ",{o},{h},{l},{raw},{c},{v:.0f},0.0,1.0", newest_first=True),
    "alpha_vantage_python": each("{t}.csv", "date,1. open,2. high,3. low,4. close,5. adjusted close,6. volume", ISO + ",{o},{h},{l},{raw},{c},{v:.0f}"),
    "tiingo": each("{t}.csv", "date,close,high,low,open,volume,adjClose,adjHigh,adjLow,adjOpen,adjVolume,divCash,splitFactor", ISO + "T00:00:00.000Z,{raw},{h},{l},{o},{v:.0f},{c},{h},{l},{o},{v:.0f},0.0,1.0"),
    "polygon_flat": long("ticker,volume,open,close,high,low,window_start,transactions", "{t},{v:.0f},{o},{c},{h},{l},{s}000000000,{i}", by_date=True),
    "polygon_letters": each("{t}.csv", "v,vw,o,c,h,l,t,n", "{v:.0f},{o},{o},{c},{h},{l},{s}000,{i}"),
    "eodhd": each("{t}.US.csv", "Date,Open,High,Low,Close,Adjusted_close,Volume", ISO + ",{o},{h},{l},{raw},{c},{v:.0f}", footer="1843\n"),
    "quandl_wiki": long("ticker,date,open,high,low,close,volume,ex-dividend,split_ratio,adj_open,adj_high,adj_low,adj_close", "{t}," + ISO + ",{o},{h},{l},{raw},{v:.0f},0,1," + OHLC),
    "sharadar": long("ticker,date,open,high,low,close,volume,closeadj,closeunadj,lastupdated", "{t}," + ISO + ",{o},{h},{l},{raw},{v:.0f},{c},{raw},2024-05-02"),
    "fred": each("{t}.csv", "observation_date,{t}", ISO + ",{c}", footer="2024-04-12,.\n"),
    "refinitiv": long("Instrument,Date,Price Close,Volume", "{t}.N," + ISO + "T00:00:00Z,{c},{v:.0f}"),
    "refinitiv_tick_history": long("#RIC,Domain,Trade Date,Open,High,Low,Last,Volume", "{t}.N,Market Price," + ISO + "," + OHLC + ",{v:.0f}"),
    "refinitiv_price_history": each("Price History_{code}.csv", "{t}.O\nInterval: Daily\nHistory Period: 01-Mar-2024 - 11-Apr-2024\n\nVAP: Total\nPrice,Volume\n40 - 50,1200\n50 - 60,1400\n\nExchange Date,Close,Net,%Chg,Open,Low,High,Volume", "{d:%d-%b-%Y},{c},{pct:+.2f},{pct:+.2f}%,{o},{l},{h},{v:.0f}", newest_first=True),
    "compustat": long("gvkey,iid,datadate,tic,conm,curcdd,ajexdi,cshtrd,prccd,trfd", "{code},01,{d:%Y%m%d},{t},{t} INC,USD,{split},{v:.0f},{raw},1.37"),
    "crsp_with_factor": long("PERMNO,date,PRC,CFACPR", "1{code},{d:%m/%d/%Y},{raw},{split}"),
    "sas_dates": long("PERMNO,DlyCalDt,DlyPrc", "1{code},{d:%d%b%Y},{c}"),
    "euronext": each("{t}_historical_price.txt", '"Historical Data"\n"From 2024-03-01 to 2024-04-11"\nFR000{t}\nDate;Open;High;Low;Last;Close;"Number of Shares";"Number of Trades";Turnover;vwap', "{d:%d/%m/%Y};{o};{h};{l};{o};{c};{v:.0f};{i};{v:.0f};{o}", "utf-8-sig", newest_first=True),
    "lse_pence": each("{t}.csv", "Date,Open Price,High Price,Low Price,Close Price (p),Volume", '"{d:%A, %B %d, %Y}","{o:,.2f}p","{h:,.2f}p","{l:,.2f}p","{c:,.2f}p","{v:,.0f}"'),
    "boursorama": each("{t}_2024-04-12.txt", "date\touv\thaut\tbas\tclot\tvol\tdevise\t", "{d:%d/%m/%Y} 00:00\t{o}\t{h}\t{l}\t{c}\t{v:.0f}\tEUR\t"),
    "abc_bourse": long("", "FR0000{code};{d:%d/%m/%y};{o:.2feu};{h:.2feu};{l:.2feu};{c:.2feu};{v:.0f}"),
    "french_spaces": each("{t}.csv", "Date;Ouverture;Plus haut;Plus bas;Clôture", "{d:%d/%m/%Y};{o:,.2ffr} €;{h:,.2ffr} €;{l:,.2ffr} €;{c:,.2ffr} €"),
    "six_swiss": each("{t}.csv", "{t} N (CH00123)\n\nDate;Price;Volume", "{d:%d.%m.%Y};{c:,.2fch};{v:,.0fch}"),
    "moex": long("history\n\nBOARDID;TRADEDATE;SHORTNAME;SECID;NUMTRADES;VALUE;OPEN;LOW;HIGH;LEGALCLOSEPRICE;WAPRICE;CLOSE;VOLUME", "TQBR;" + ISO + ";Завод {t};{t};{i};{v};{o};{l};{h};{o};{o};{c};{v:.0f}", footer="\nhistory.cursor\n\nINDEX;TOTAL;PAGESIZE\n0;89;100\n"),
    "finam": long("<TICKER>;<PER>;<DATE>;<TIME>;<OPEN>;<HIGH>;<LOW>;<CLOSE>;<VOL>", "{t};D;{d:%y%m%d};000000;{o};{h};{l};{c};{v:.0f}"),
    "stooq_bulk": each("data/daily/{t}.us.txt", "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>", "{t}.US,D,{d:%Y%m%d},000000," + OHLC + ",{v:.0f},0"),
    "stooq_polish": each("{t}_d.csv", "Data,Otwarcie,Najwyższy,Najniższy,Zamknięcie,Wolumen", ISO + "," + OHLC + ",{v:.0f}", "cp1250"),
    "russian_investing": each("Прошлые данные - {t}.csv", '"Дата","Цена","Откр.","Макс.","Мин.","Объём","Изм. %"', '"{d:%d.%m.%Y}","{c:,.2feu}","{o:,.2feu}","{h:,.2feu}","{l:,.2feu}","2,54M","{pct:.2feu}%"', "cp1251"),
    "japanese": each("{code}.csv", "日付,始値,高値,安値,終値,出来高,調整後終値*", '{d.year}年{d.month}月{d.day}日,{o},{h},{l},{raw},"{v:,.0f}","{c:,.2f}"', "cp932"),
    "japanese_short_years": each("{code}.csv", "日付,始値,高値,安値,終値", "{d:%y/%m/%d}," + OHLC, newest_first=True),
    "korean": each("data_{code}.csv", "일자,종가,대비,등락률,시가,고가,저가,거래량", '"{d:%Y. %m. %d.}","{c}","{pct}","{pct}","{o}","{h}","{l}","{v:.0f}"', "cp949"),
    "chinese_163": each("{code}.csv", "日期,股票代码,名称,收盘价,最高价,最低价,开盘价,前收盘,涨跌额", ISO + ",'{code},样本{t},{c},{h},{l},{o},{o},None", "gbk"),
    "tongdaxin": each("SH#{code}.txt", "600{t} 样本 日线 前复权\n      日期\t    开盘\t    最高\t    最低\t    收盘\t    成交量", "{d:%Y/%m/%d}\t{o}\t{h}\t{l}\t{c}\t{v:.0f}", "gbk", footer="数据来源:通达信\n"),
    "taiwan": each("STOCK_DAY_{code}.csv", '"113年03月 {t} 各日成交資訊"\n"日期","成交股數","開盤價","最高價","最低價","收盤價","漲跌價差",', '"113/{d:%m/%d}","{v:,.0f}","{o}","{h}","{l}","{c:,.2f}","{pct:+.2f}",', "cp950", footer='"說明:"\n'),
    "spanish": each("Datos históricos {t}.csv", '"Fecha","Último","Apertura","Máximo","Mínimo","Vol.","% var."', '"{d:%d.%m.%Y}","{c:,.2feu}","{o:,.2feu}","{h:,.2feu}","{l:,.2feu}","1,2M","{pct:.2feu}%"'),
    "brazilian": each("{t}.csv", "Data;Abertura;Máxima;Mínima;Fechamento", "{d:%d/%m/%Y};" + EU.replace("{c", "R$ {c"), "cp1252"),
    "nordic": each("{t}-2024-03-01-2024-04-11.csv", "sep=;\nDate;Bid;Ask;Opening price;High price;Low price;Closing price;Average price;Total volume;", ISO + ";{l:.2feu};{h:.2feu};" + EU + ";{o:.2feu};{v:.0f};"),
    "wsj": {f"{t}/HistoricalPrices.csv": lines("Date, Open, High, Low, Close, Volume", "{d:%m/%d/%y}, {o}, {h}, {l}, {c}, {v:.0f}", bars(PRICES[t]), True) for t in PRICES},
    "names_that_say_nothing": each("HistoricalData_1712900{code}.csv", "Date,Close/Last,Volume", "{d:%m/%d/%Y},${c},{v:.0f}"),
    "barchart": each("{t}_price-history-04-12-2024.csv", "Time,Open,High,Low,Last,Change,%Chg,Volume", "{d:%m/%d/%Y}," + OHLC + ",{pct},{pct}%,{v:.0f}", footer='"Downloaded from Barchart.com as of 04-12-2024 09:14am CDT"\n'),
    "macrotrends": each("MacroTrends_{t}.csv", 'Macrotrends Data Download\n\n"{t} - Historical Price and Volume Data"\n"Note: Historical prices are adjusted, as of 2024-04-12."\n\n\ndate,open,high,low,close,volume', ISO + "," + OHLC + ",{v:.0f}"),
    "yahoo_pasted": each("{t}.txt", "Date\tOpen\tHigh\tLow\tClose Close price adjusted for splits.\tAdj Close Adjusted close price adjusted for splits and dividend and/or capital gain distributions.\tVolume", "{d:%b} {d.day}, {d.year}\t{o}\t{h}\t{l}\t{raw}\t{c:,.2f}\t{v:,.0f}", footer="Mar 14, 2024\t0.24 Dividend\n"),
    "google_sheets": each("{t} - Sheet1.csv", "Date,Close", "{d.month}/{d.day}/{d.year} 16:00:00,{c}"),
    "coinmarketcap": each("{t}.csv", "timeOpen;timeClose;timeHigh;timeLow;name;open;high;low;close;volume;timestamp", '"{d:%F}T00:00:00.000Z";"{d:%F}T23:59:59.999Z";"{d:%F}T0{split}:14:00.000Z";"{d:%F}T11:02:00.000Z";"2781";{o};{h};{l};{c};{v};"{d:%F}T23:59:59.999Z"'),
    "coingecko": each("{t}-usd-max.csv", "snapped_at,price,market_cap,total_volume", ISO + " 00:00:00 UTC,{c},{v},{v}"),
    "interactive_brokers": each("{t}.csv", ",date,open,high,low,close,volume,average,barCount", "{i},{d:%Y%m%d}," + OHLC + ",{v:.0f},{o},{i}"),
    "metastock": long("", "{t},{d:%Y%m%d}," + OHLC + ",{v:.0f}", by_date=True),
    "kaggle_five_years": long("date,open,high,low,close,volume,Name", ISO + "," + OHLC + ",{v:.0f},{t}"),
    "unknown_ticker_heading": long("Dag,Papir,Niveau", ISO + ",{t},{c}", by_date=True),
    "year_month_day": long("Year,Month,Day,Symbol,Close", "{d.year},{d.month},{d.day},{t},{c}"),
    "excel_serials": long("Date,Symbol,Close", "{serial:.0f},{t},{c}"),
    "ticker_field_value": long("date,ticker,field,value", ISO + ",{t},PX_VOLUME,{v:.0f}\n" + ISO + ",{t},PX_LAST,{c}"),
    "melted": long("date,variable,value", ISO + ",{t},{c}"),
    "nse_two_series": each_day("cm{d:%d%b%Y}bhav.csv", "SYMBOL,SERIES,OPEN,HIGH,LOW,CLOSE,LAST,PREVCLOSE,TIMESTAMP,ISIN,", "{t},EQ," + OHLC + ",{o},{o},{d:%d-%b-%Y},INE{code},\n{t},N1,9,9,9,9,9,9,{d:%d-%b-%Y},INF{code},"),
    "nse_udiff": each_day("BhavCopy_{d:%Y%m%d}.csv", "TradDt,BizDt,Sgmt,FinInstrmId,ISIN,TckrSymb,SctySrs,XpryDt,OpnPric,HghPric,LwPric,ClsPric,LastPric,PrvsClsgPric", ISO + "," + ISO + ",CM,{code},INE{code},{t},EQ,," + OHLC + ",{o},{o}"),
    "date_in_file_name": each_day("EQ{d:%d%m%Y}.csv", "SC_CODE,SC_NAME,OPEN,HIGH,LOW,CLOSE", "5{code},{t} LTD," + OHLC),
    "bse_short_date_in_name": each_day("EQ{d:%d%m%y}.CSV", "SC_CODE,SC_NAME,OPEN,HIGH,LOW,CLOSE", "5{code},{t} LTD," + OHLC),
    "date_in_title": {f"report{i}.csv": body for i, body in enumerate(each_day("{d}", "Closing prices for {d:%d %B %Y}\nSymbol,Close", "{t},{c}").values())},
    "file_a_month": {f"{t}_{month}.csv": lines("Date,Close", ISO + ",{c}", bars(PRICES[t][month])) for t in PRICES for month in ("2024-03", "2024-04")},
    "stacked_tickers": {"all.csv": "\n".join(lines(f"{t}\nDate,Close", ISO + ",{c}", bars(PRICES[t])) for t in PRICES)},
    "joined_files": {"all.csv": "".join(lines("Symbol,Date,Close", "{t}," + ISO + ",{c}", bars(PRICES[t])) for t in PRICES)},
    "sheet_a_ticker": {"book.xlsx": {"Notes": [["Made on", "Friday"]]} | {t: rows_of(PRICES[[t]].set_axis(["Close"], axis=1)) for t in PRICES}},
    "sheet_a_field": {"book.xlsx": {"Open": rows_of(PRICES * 0 + 5), "Close": rows_of(PRICES), "Volume": rows_of(PRICES * 0 + 9)}},
    "csv_in_one_excel_column": {"book.xlsx": {"Sheet1": [[line] for line in PRICES.to_csv().splitlines()]}},
    "whole_lines_quoted": {"table.csv": "".join(f'"{line}"\n' for line in PRICES.to_csv().splitlines())},
    "bloomberg_grid": {"book.xlsx": {"Sheet1": [["Start Date", PRICES.index[0]], ["End Date", PRICES.index[-1]], [], [None, *(f"{t} US Equity" for t in PRICES)], [None, *["Last Price"] * 3], ["Dates", *["PX_LAST"] * 3], *rows_of(PRICES)[1:]]}},
    "datastream_names_only": {"book.xlsx": {"Sheet1": [["Start", PRICES.index[0]], ["Frequency", "D"], ["Name", *(f"{t} - TOT RETURN IND" for t in PRICES)], ["CURRENCY", "U$", "U$", "E"], *rows_of(PRICES)[1:]]}},
    "numeric_tickers": text(PRICES.set_axis([7203, 6758, 20240301], axis=1)),
    "tickers_that_are_words": text(PRICES.set_axis(["LOW", "OPEN", "Q"], axis=1)),
    "tickers_that_are_keys": text(PRICES.set_axis(["SYM", "DAY", "COIN"], axis=1)),
    "wide_without_heading": text(PRICES, header=False),
    "wide_with_counter_and_weekday": text(PRICES.reset_index().assign(day=PRICES.index.day_name())),
    "dates_across": text(PRICES.T.rename_axis("Ticker")),
    "dates_across_with_names": {"book.xlsx": {"Sheet1": [["Prices"], ["Symbol", "Name", "Sector", *PRICES.index], *([t, f"{t} Inc", "Tech", *PRICES[t]] for t in PRICES)]}},
    "pairs_named_by_price": pairs(lambda ticker: ["Date", ticker]),
    "pairs_named_by_date": pairs(lambda ticker: [ticker, "Close"]),
    "yfinance_by_ticker": text(with_fields([1, 0])),
    "quantmod": flattened("{1}.{0}"),
    "flattened_underscore": flattened("{0}_{1}"),
    "flattened_tuples": flattened("('{0}', '{1}')"),
    "r_row_names": {"table.txt": PRICES.to_csv(sep=" ", index_label=False, na_rep="NA", quoting=2)},
    "printed_frame": {"table.txt": PRICES.to_string()},
    "markdown": {"table.md": "".join(f"| {line.replace(',', ' | ')} |\n" + "|---|---|---|---|\n" * (i == 0) for i, line in enumerate(PRICES.to_csv().splitlines()))},
    "j_quants": long("Date,Code,O,H,L,C,UL,LL,Vo,Va,AdjFactor,AdjO,AdjH,AdjL,AdjC,AdjVo", ISO + ",{code},{o},{h},{l},{raw},0,0,{v:.0f},{v:.0f},1.0," + OHLC + ",{v:.0f}"),
    "polygon_grouped": long("T,v,vw,o,c,h,l,t,n", "{t},{v:.0f},{o},{o},{c},{h},{l},{s}000,{i}"),
    "metastock_fixed": long("<Ticker>,<DTYYYYMMDD>,<HighFixed>,<LowFixed>,<CloseFixed>,<Close>", "{t},{d:%Y%m%d},{h},{l},{c},{raw}"),
    "r_row_numbers": each("{t}.txt", '"Date"\t"Close"\t"Volume"', '"{i}"\t' + ISO + "\t{c}\t{v:.0f}"),
    "r_numbered_columns": each("{t}.csv", "V1,V2,V3,V4,V5,V6", ISO + "," + OHLC + ",{v:.0f}"),
    "unquoted_dates": each("{t}.csv", "Date, Price, Open, Vol.", "{d:%b %d, %Y}, {c}, {o}, 2.4K", newest_first=True),
    "unquoted_weekdays": long("Symbol,Date,Close", "{t},{d:%A, %B %d, %Y},{c}"),
    "finnish_times": each("{t}.csv", "Date;Close", "{d.day}.{d.month}.{d.year} 18.30;{c:.2feu}"),
    "japanese_era": each("{code}.csv", "日付,終値", "令和6年{d.month}月{d.day}日,{c}"),
    "taiwan_digits": long("日期,證券代號,收盤價", "113{d:%m%d},{code},{c}"),
    "folder_a_day": each_day("{d:%Y/%m/%d}/prices.csv", "symbol,close", "{t},{c}"),
    "keyed_folders": each_day("year={d.year}/month={d.month}/day={d.day}/part-0.csv", "symbol,close", "{t},{c}"),
    "parquet_wide": parquet(PRICES),
    "parquet_long_with_zone": parquet(PRICES.tz_localize("Asia/Tokyo").stack().rename("close").rename_axis(["date", "symbol"]).reset_index().astype({"symbol": "category"})),
    "parquet_from_yfinance": parquet(with_fields([0, 1])),
    "returns_as_fractions": text(RETURNS),
    "returns_in_percent": text(100 * RETURNS),
    "returns_with_signs": text(RETURNS.map(lambda r: f"{r:.12%}" if r == r else "")),
    "returns_in_brackets": text(RETURNS.map(lambda r: f"({-r:.14f})" if r < 0 else f"{r:.14f}")),
    "log_returns_long": text(np.log1p(RETURNS).stack().rename("log_return").rename_axis(["date", "ticker"])),
}  # fmt: skip

STAMP = "{d:%Y-%m-%d %H:%M:%S}"
INTRADAY = {
    "kraken_bars": minutes("", "{s}," + OHLC + ",{v},{i}"),
    "kraken_trades": ticks("", "{s},{c},{v}"),
    "coinbase": minutes("", "{s},{l},{h},{o},{c},{v}", newest_first=True),
    "bitfinex": minutes("MTS,OPEN,CLOSE,HIGH,LOW,VOLUME", "{s}000,{o},{c},{h},{l},{v}"),
    "bitfinex_bare": minutes("", "{s}000,{o},{c},{h},{l},{v}"),
    "binance_trades": ticks("", "{i},{c},{v},{v},{s}000,True,True"),
    "bybit_trades": ticks("timestamp,symbol,side,size,price,tickDirection", "{s}.2513,ZQAUSD,Buy,{v:.0f},{c},PlusTick", newest_first=True),
    "bitmex": ticks("timestamp,symbol,side,size,price", "{d:%Y-%m-%dD%H:%M:%S}.123456789,XBTUSD,Sell,{v:.0f},{c}"),
    "trades_with_ids": ticks("id,price,qty,time,is_buyer_maker", "{i},{c},{v},{s}000,true"),
    "taq": ticks("DATE,TIME_M,EX,SYM_ROOT,SIZE,PRICE", "{d:%Y%m%d},{d.hour}:{d:%M:%S}.000123456,N,{t},{v:.0f},{c}"),
    "dukascopy": minutes("Gmt time,Open,High,Low,Close,Volume", "{d:%d.%m.%Y %H:%M:%S}.000," + OHLC + ",{v}"),
    "dukascopy_local": minutes("Local time,Open,High,Low,Close,Volume", "{d:%d.%m.%Y %H:%M:%S}.000 GMT+0100," + OHLC + ",{v}"),
    "ninjatrader": minutes("", "{d:%Y%m%d %H%M%S};{o};{h};{l};{c};{v:.0f}"),
    "ninjatrader_ticks": ticks("", "{d:%Y%m%d %H%M%S} 0470000;{c};{v:.0f}"),
    "iex": minutes("date,minute,label,marketOpen,marketHigh,marketLow,marketClose,marketVolume", "{d:%Y%m%d,%H:%M,%I:%M %p}," + OHLC + ",{v:.0f}"),
    "flex_query": minutes("Symbol,DateTime,ClosePrice", "{t},{d:%Y%m%d;%H%M%S},{c}"),
    "hyphenated_stamps": minutes("time,close", "{d:%Y-%m-%d-%H-%M-%S},{c}"),
    "pandas_numbered_columns": minutes(",0,1,2,3,4,5", "{i},{s}000," + OHLC + ",{v}"),
    "tradingview": minutes("time,open,high,low,close,MA,Volume", "{s}," + OHLC + ",NaN,{v}"),
    "tradingview_iso": minutes("time,open,high,low,close", "{d:%Y-%m-%dT%H:%M:%S}-04:00," + OHLC),
    "metatrader4": minutes("", "{d:%Y.%m.%d,%H:%M}," + OHLC + ",{v:.0f}"),
    "tradestation": minutes('"Date","Time","Open","High","Low","Close","Up","Down"', "{d:%m/%d/%Y},{d.hour}{d:%M}," + OHLC + ",{i},{i}"),
    "sierra_chart": minutes("Date, Time, Open, High, Low, Last, Volume", "{d.year}/{d.month}/{d.day}, {d:%T}, {o}, {h}, {l}, {c}, {v:.0f}"),
    "finam_minutes": minutes("<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>", "{t},1,{d:%Y%m%d,%H%M%S}," + OHLC),
    "bare_date_and_time": minutes("", "{d:%Y%m%d,%H%M}," + OHLC + ",{v:.0f}"),
    "interactive_brokers": minutes("date,open,high,low,close", "{d:%Y%m%d  %H:%M:%S} US/Eastern," + OHLC),
    "oanda": minutes("time,volume,mid_o,mid_h,mid_l,mid_c", "{d:%Y-%m-%dT%H:%M:%S}.000000000Z,{i}," + OHLC),
    "databento": minutes("ts_event,rtype,publisher_id,instrument_id,open,high,low,close,volume,symbol", "{s}000000000,33,2,38," + OHLC + ",{i},{t}"),
    "baostock": minutes("date,time,code,open,high,low,close", ISO + ",{d:%Y%m%d%H%M%S}000,sh.600000," + OHLC),
    "date_and_epoch": minutes("date,unix,close", ISO + ",{s},{c}"),
    "twelve_hour_clock": minutes("Date,Last Price", "{d:%m/%d/%Y %I:%M %p},{c}"),
    "compact_stamps": minutes("datetime,close", "{d:%Y%m%d%H%M},{c}"),
    "excel_serials": minutes("Date,Close", "{serial:.8f},{c}"),
    "javascript_dates": minutes("date,close", "{d:%a %b %d %Y %T} GMT+0100 (Central European Standard Time),{c}"),
    "file_a_day": {f"ZQA-1m-{day}.csv": lines("", STAMP + "," + OHLC, bars(part)) for day, part in MINUTES.groupby(MINUTES.index.date)},
    "excel_date_and_time": {"book.xlsx": {"Sheet1": [["Date", "Time", "Close"], *([d.date(), d.time(), c] for d, c in MINUTES.items())]}},
    "parquet": parquet(MINUTES.tz_localize("America/New_York").to_frame("close")),
}  # fmt: skip

# Each with the option that is asked about, and the answer that gives the right maxima.
QUESTIONS = {
    "unknown_language": (each("{t}.csv", "Dagur,Opnun,Hæst,Lægst,Lokun,Magn", ISO + "," + OHLC + ",{v:.0f}"), "value_column", "Lokun"),
    "bid_and_ask": (each("{t}.csv", "Date,Bid,Ask", ISO + ",{c},{h}"), "value_column", "Bid"),
    "yahoo_without_heading": (each("{t}.csv", "", ISO + ",{o},{h},{l},{l},{c},{v:.0f}"), "value_column", "column 6"),
    "numbered_series": (long("Date,Firm no,Level", ISO + ",7{code},{c}"), "ticker_column", "Firm no"),
    "two_sheets": ({"book.xlsx": {"USD": rows_of(PRICES), "EUR": rows_of(PRICES * 0.9)}}, "sheet", "USD"),
    "prices_beside_returns": (text(PRICES.join(RETURNS.set_axis(["a", "b", "c"], axis=1))), "content", "prices"),
    "price_ratios": (text(1 + RETURNS), "content", "returns"),
    "revised_row": ({"table.csv": PRICES.to_csv() + "2024-03-05,9,9,9\n"}, "duplicates", "first"),
}  # fmt: skip

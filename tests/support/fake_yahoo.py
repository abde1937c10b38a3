"""A stand-in for Yahoo's servers, underneath the real yfinance code.

`install()` works in any process, before or after yfinance is imported. Prices are synthetic and depend only on the
ticker and the time. A ticker's name sets its behaviour:

    NOPE...     unknown
    SLOW...     rate-limited at its first try in each process
    BUSY...     always rate-limited
    FLAKY...    a server error at its first try in each process
    OFFLINE...  the connection fails
    ...-USD     trades round the clock, in UTC
    ....T       trades in Tokyo; all others in New York
    BK          renamed: it answers with one stray bar

`FakeYahoo.reset` lists the faults that a test can set for any ticker.
"""

import json
import zlib
from collections import Counter, defaultdict
from functools import lru_cache
from urllib.parse import parse_qs, unquote, urlsplit

import numpy as np
import pandas as pd
import requests

DAY = 86_400
_DAYS = 30_000  # from 1970
_REACH = {"5m": 60, "15m": 60, "1h": 730}
_MINUTES = {"5m": 5, "15m": 15, "1h": 60}


@lru_cache(maxsize=256)
def _log_closes(ticker):
    """Heavy tails and a shared, persistent volatility, so that the maxima are worth fitting."""
    market = np.random.default_rng(0)
    volatility = np.exp(np.convolve(market.normal(0, 0.1, _DAYS), 0.97 ** np.arange(200))[:_DAYS])
    own = np.random.default_rng(zlib.crc32(ticker.encode()))
    walk = np.cumsum(volatility * (0.005 * market.standard_t(4, _DAYS) + 0.008 * own.standard_t(4, _DAYS)))
    return walk - walk[20_000] + np.log(own.uniform(20, 300))


def _exchange(ticker):
    """The zone, and the minutes from midnight at which it opens and closes."""
    if ticker.endswith("-USD"):
        return "UTC", 0, 1440
    return ("Asia/Tokyo", 540, 900) if ticker.endswith(".T") else ("America/New_York", 570, 960)


def _bars(ticker, start, end, interval):
    """Like Yahoo, it includes the bar that is still being traded."""
    zone, opens, closes = _exchange(ticker)
    days = np.arange(max(start // DAY - 1, 10_957), min(end // DAY + 2, _DAYS))
    days = days if zone == "UTC" else days[(days + 3) % 7 < 5]
    minutes = np.arange(opens, closes, _MINUTES.get(interval, 1440))
    local = pd.to_datetime((days[:, None] * DAY + minutes * 60).ravel(), unit="s").as_unit("s")
    stamps = local.tz_localize(zone).asi8
    logs = _log_closes(ticker)[days][:, None] + np.zeros(len(minutes))
    if interval in _MINUTES:
        for row, day in enumerate(days):
            rng = np.random.default_rng([zlib.crc32(ticker.encode()), day])
            logs[row] += np.cumsum(0.001 * rng.standard_t(4, len(minutes)))
    inside = (stamps >= start) & (stamps < end)
    return stamps[inside], np.exp(logs.ravel()[inside])


class FakeYahoo(requests.adapters.BaseAdapter):
    def __init__(self):
        super().__init__()
        self.reset()

    def reset(self):
        self.offline = False
        self.adjustment = 1.0  # change it to rewrite all adjusted history, as a dividend does
        self.calls = Counter()  # chart requests, by ticker
        self.faults = defaultdict(list)  # for a ticker's next requests: an HTTP status, or an exception to raise
        self.empty = {}  # ticker: the date whose bar is null
        self.until = None  # the last date with a bar, for all tickers
        self.formerly = {}  # ticker: the one whose prices it continues
        self.ended = {}  # ticker: the last date with a bar
        self.scaled = defaultdict(list)  # ticker: (first date, last date, factor), each of which multiplies its prices
        self.splits = {}  # ticker: (date, new shares, old shares), as announced; the prices are left as they are

    def close(self):
        pass

    def send(self, request, **_):
        url = urlsplit(request.url)
        ticker = unquote(url.path.rpartition("/")[2]) if "/chart/" in url.path else None
        if self.offline or (ticker or "").startswith("OFFLINE"):
            raise requests.ConnectionError("The fake network is down.")
        if ticker:
            status, body = self._chart(ticker, {key: values[0] for key, values in parse_qs(url.query).items()})
        elif "/finance/quote" in url.path:
            status, body = 200, {"quoteResponse": {"result": [], "error": None}}
        else:
            status, body = 200, "crumb"
        response = requests.Response()
        response.status_code, response.url, response.request, response.encoding = status, request.url, request, "utf-8"
        response._content = (body if isinstance(body, str) else json.dumps(body)).encode()
        return response

    def _chart(self, ticker, query):
        self.calls[ticker] += 1
        if self.faults[ticker]:
            return _fault(self.faults[ticker].pop(0))
        first_try = self.calls[ticker] <= 2  # yfinance itself repeats a failed request once
        if ticker.startswith("BUSY") or (ticker.startswith("SLOW") and first_try):
            return 429, "Too Many Requests"
        if ticker.startswith("FLAKY") and first_try:
            return 503, "<html>Will be right back</html>"
        if ticker.startswith("NOPE"):
            return 404, _error("Not Found", "No data found, symbol may be delisted")
        zone, opens, closes = _exchange(ticker)
        now, interval = pd.Timestamp.now(zone), query["interval"]
        seconds = int(now.timestamp())
        start, end = int(query.get("period1", seconds - 5 * DAY)), min(int(query.get("period2", seconds)), seconds)
        if interval in _REACH and start < seconds - _REACH[interval] * DAY:
            reason = f"The requested range must be within the last {_REACH[interval]} days."
            return 422, _error("Unprocessable Entity", reason)
        stamps, prices = self._spoilt(ticker, zone, *_bars(self.formerly.get(ticker, ticker), start, end, interval))
        midnight = int(now.normalize().timestamp())
        offset = int(now.utcoffset().total_seconds())
        session = {"timezone": now.tzname(), "gmtoffset": offset}
        session |= {"start": midnight + opens * 60, "end": midnight + min(closes, 1439) * 60}
        meta = {
            "symbol": ticker,
            "currency": "USD",
            "exchangeName": "FAKE",
            "instrumentType": "EQUITY",
            "exchangeTimezoneName": zone,
            "gmtoffset": offset,
            "regularMarketTime": seconds,
            "priceHint": 2,
            "currentTradingPeriod": dict.fromkeys(("pre", "regular", "post"), session),
            "dataGranularity": interval,
            "validRanges": ["1d", "5d", "1mo", "max"],
        }
        result = {"meta": meta, "indicators": {"quote": [{}]}}
        if len(stamps):
            quote = dict.fromkeys(("open", "high", "low", "close"), _listed(prices)) | {"volume": [1000] * len(stamps)}
            result |= {"timestamp": stamps.tolist(), "indicators": {"quote": [quote]}}
            if interval in _MINUTES:
                days = pd.to_datetime(stamps, unit="s", utc=True).tz_convert(zone).normalize().unique().as_unit("s")
                meta["tradingPeriods"] = [
                    [session | {"start": day + opens * 60, "end": day + closes * 60}] for day in days.asi8.tolist()
                ]
            else:
                result["indicators"]["adjclose"] = [{"adjclose": _listed(prices * self.adjustment)}]
        if ticker in self.splits:
            day, new, old = self.splits[ticker]
            stamp = int(pd.Timestamp(day, tz=zone).timestamp()) + opens * 60
            split = {"date": stamp, "numerator": new, "denominator": old, "splitRatio": f"{new}:{old}"}
            result["events"] = {"splits": {str(stamp): split}}
        return 200, {"chart": {"result": [result], "error": None}}

    def _spoilt(self, ticker, zone, stamps, prices):
        days = pd.to_datetime(stamps, unit="s", utc=True).tz_convert(zone).tz_localize(None).normalize()
        for first, last, factor in self.scaled[ticker]:
            prices[(days >= (first or "1970")) & (days <= (last or "2200"))] *= factor
        prices[days == self.empty.get(ticker, "1970")] = np.nan
        kept = slice(-1, None) if ticker == "BK" else days <= self.ended.get(ticker, self.until or "2200")
        return stamps[kept], prices[kept]


def _listed(prices):
    return [None if np.isnan(price) else price for price in prices.tolist()]


def _fault(fault):
    if isinstance(fault, Exception):
        raise fault
    if fault == 401:
        return 401, {"finance": {"result": None, "error": {"code": "Unauthorized", "description": "Invalid Crumb"}}}
    return fault, _error("Internal Server Error", "Failed to get the data")


def _error(code, description):
    return {"chart": {"result": None, "error": {"code": code, "description": description}}}


@lru_cache(maxsize=1)
def install():
    """Route all of yfinance through a FakeYahoo for the rest of the process, and return it."""
    import curl_cffi
    from yfinance.data import YfData

    from acaf_core.data.yahoo import downloading

    downloading.BACK_OFF = (0.01,) * len(downloading.BACK_OFF)

    def refuse(*_, **__):
        raise AssertionError("A test tried to reach the real network through curl.")

    curl_cffi.Curl.perform = refuse  # curl opens its own sockets, which a guard on Python's would miss
    fake, session = FakeYahoo(), requests.Session()
    session.trust_env = False
    session.mount("https://", fake)
    session.mount("http://", fake)
    YfData(session=session)
    return fake

"""Prices from Yahoo Finance: what to ask for, and the download."""

from acaf_core.data.yahoo.downloading import Outcome, download, pack
from acaf_core.data.yahoo.request import INTERVALS, YahooRequest, parse_tickers
from acaf_core.data.yahoo.ticker_lists import RENAMED, SURVIVORSHIP, TICKER_LISTS, TickerList, known_groups

__all__ = [
    "INTERVALS",
    "SURVIVORSHIP",
    "TICKER_LISTS",
    "Outcome",
    "TickerList",
    "YahooRequest",
    "download",
    "parse_tickers",
]

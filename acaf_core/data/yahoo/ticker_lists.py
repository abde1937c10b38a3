"""Ready lists of Yahoo tickers, and what is known of their members."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

SURVIVORSHIP = (
    "A list names the members on its date. Those that failed or dropped out before then are missing, "
    "so past crises look milder than they were."
)


@dataclass(frozen=True)
class TickerList:
    key: str
    label: str
    as_of: str
    tickers: tuple[str, ...]
    note: str = SURVIVORSHIP
    groups: Mapping[str, str] = field(default_factory=dict, compare=False)  # by ticker


# Yahoo moves a company's whole history to its new ticker, and may leave a stray bar under the old one.
RENAMED = {"BK": "BNY"}


def _members(groups: dict[str, str], suffix: str = "") -> dict[str, str]:
    return {f"{ticker}{suffix}": group for group, tickers in groups.items() for ticker in tickers.split()}


_LARGE_CAPS = _members(
    {
        "Communications": "CHTR CMCSA DIS GOOGL META NFLX T TMUS VZ",
        "Consumer discretionary": "AMZN BKNG F GM HD LOW MCD NKE SBUX TSLA",
        "Consumer staples": "CL COST KO MDLZ MO PEP PG PM TGT WMT",
        "Energy": "COP CVX XOM",
        "Financials": "AIG AXP BAC BLK BRK-B C COF GS JPM MA MET MS PYPL SCHW USB V WFC",
        "Health care": "ABBV ABT AMGN BMY CVS DHR GILD ISRG JNJ LLY MDT MRK PFE TMO UNH",
        "Industrials": "ADP BA CAT DE EMR FDX GD GE HON LMT MMM RTX UNP UPS",
        "Materials": "LIN",
        "Real estate": "AMT SPG",
        "Technology": "AAPL ACN ADBE AMAT AMD AVGO CRM CSCO IBM INTC INTU MSFT MU NOW NVDA ORCL QCOM TXN",
        "Utilities": "DUK NEE SO",
    }
)
_BANKS = _members(
    {
        "Universal banks": "BAC C JPM WFC",
        "Investment banks and brokers": "GS MS SCHW",
        "Custody banks": "BNY NTRS STT",
        "National lenders": "COF PNC TFC USB",
        "Regional banks": "CFG FITB HBAN KEY MTB RF",
    }
)
_COINS = _members(
    {
        "Bitcoin and its kin": "BTC BCH DOGE LTC",
        "Contract platforms": "ETH ADA AVAX BNB DOT SOL TRX",
        "Payments and services": "LINK XLM XRP",
    },
    "-USD",
)
_SECTORS = _LARGE_CAPS | dict.fromkeys([*_BANKS, "TRV"], "Financials") | {"SHW": "Materials"}
_DOW = """AAPL AMGN AMZN AXP BA CAT CRM CSCO CVX DIS GS HD HON IBM JNJ JPM KO MCD MMM MRK MSFT NKE NVDA PG SHW TRV UNH V
    VZ WMT"""
_COINS_BY_SIZE = "BTC ETH XRP BNB SOL DOGE ADA TRX LINK AVAX XLM DOT LTC BCH"


def known_groups(tickers: Iterable[str]) -> dict[str, str]:
    """The groups of those tickers that are on a ready list: sectors, or finer ones among banks or coins alone."""
    today = {ticker: RENAMED.get(ticker, ticker) for ticker in tickers}
    finer = (groups for groups in (_BANKS, _COINS) if groups.keys() >= {*today.values()})
    groups = next(finer, _SECTORS | dict.fromkeys(_COINS, "Coins"))
    return {ticker: groups[name] for ticker, name in today.items() if name in groups}


def _ready(key: str, label: str, tickers: list[str]) -> TickerList:
    return TickerList(key, label, "2025-01-02", tuple(tickers), groups=known_groups(tickers))


TICKER_LISTS = (
    _ready("dow30", "Dow 30", _DOW.split()),
    _ready("us_banks", "Large US banks", sorted(_BANKS)),
    _ready("coins", "Major coins", [f"{coin}-USD" for coin in _COINS_BY_SIZE.split()]),
    _ready("us_large_caps", "About 100 large US companies", sorted(_LARGE_CAPS)),
)

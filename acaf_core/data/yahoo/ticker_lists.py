"""Ready lists of Yahoo tickers."""

from dataclasses import dataclass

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


_DOW = """AAPL AMGN AMZN AXP BA CAT CRM CSCO CVX DIS GS HD HON IBM JNJ JPM KO MCD MMM MRK MSFT NKE NVDA PG SHW TRV UNH V
    VZ WMT"""
_BANKS = "BAC BK C CFG COF FITB GS HBAN JPM KEY MS MTB NTRS PNC RF SCHW STT TFC USB WFC"
_COINS = "BTC ETH XRP BNB SOL DOGE ADA TRX LINK AVAX XLM DOT LTC BCH"
_LARGE_CAPS = """AAPL ABBV ABT ACN ADBE ADP AIG AMAT AMD AMGN AMT AMZN AVGO AXP BA BAC BKNG BLK BMY BRK-B C CAT CHTR CL
    CMCSA COF COP COST CRM CSCO CVS CVX DE DHR DIS DUK EMR F FDX GD GE GILD GM GOOGL GS HD HON IBM INTC INTU ISRG JNJ
    JPM KO LIN LLY LMT LOW MA MCD MDLZ MDT MET META MMM MO MRK MS MSFT MU NEE NFLX NKE NOW NVDA ORCL PEP PFE PG PM PYPL
    QCOM RTX SBUX SCHW SO SPG T TGT TMO TMUS TSLA TXN UNH UNP UPS USB V VZ WFC WMT XOM"""

TICKER_LISTS = (
    TickerList("dow30", "Dow 30", "2025-01-02", tuple(_DOW.split())),
    TickerList("us_banks", "Large US banks", "2025-01-02", tuple(_BANKS.split())),
    TickerList("coins", "Major coins", "2025-01-02", tuple(f"{coin}-USD" for coin in _COINS.split())),
    TickerList("us_large_caps", "About 100 large US companies", "2025-01-02", tuple(_LARGE_CAPS.split())),
)

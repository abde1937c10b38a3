"""An invented stock market with a story: three crises, one firm's collapse, and unease today.

Returns are a market factor, a sector factor and each firm's own news, with volatilities that the story lifts. They do
not come from the AcAF model, so the fit has to find the crisis as it would in real prices.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

DAYS = 2500
SEED = 99  # chosen for the picture: the fit has no warning, and finds one episode for each crisis
AFTERSHOCK = 12  # the volatility that a firm gains, in multiples of the usual, for each unit of its fall
SECTORS = {
    "Banks": "Aldwick Brannoch Corvane Dunmarrow Eskhollow Farrowgate Gilderoy Harrowmint",
    "Energy": "Ambergas Brineholt Coldflare Derrimoor Emberlode Fathomoil Gustwick Hearthwell",
    "Technology": "Axiloom Bitmarrow Cindernet Dataquill Etherfold Fluxhaven Glyphwork Hexamere",
    "Health": "Arnivale Balmora Curavent Doselle Elixmoor Fennagen Galenwick Helivane",
    "Consumer": "Applecart Bramblemart Copperpan Daisyloaf Evertrolley Figgleton Goodlarder Hobnail",
}
USUAL_VOLATILITY = {"Banks": 0.011, "Energy": 0.0125, "Technology": 0.0135, "Health": 0.0115, "Consumer": 0.0095}


@dataclass(frozen=True)
class Shock:
    """Days are counted back from the last one, so that the story is the same whenever it is told."""

    title: str
    days_ago: int
    sector: str
    build_up: int  # days over which the stress rises
    fading: int  # days over which it dies away
    in_sector: float  # the volatility added at the peak, as a multiple of the usual
    in_market: float
    firm: str  # falls by `fall` on the day, while the market falls by `market_fall`
    fall: float
    market_fall: float = 0.0


STORY = (
    Shock("Flash sell-off", 1960, "Technology", 10, 28, 0.8, 2.4, "Etherfold", 0.26, 0.08),
    Shock("Oil price slumps", 1310, "Energy", 12, 30, 1.5, 0.3, "Fathomoil", 0.17, 0.02),
    Shock("Corvane fails", 640, "Banks", 28, 55, 3.0, 1.9, "Corvane", 0.44, 0.07),
    Shock("Doselle's drug trial fails", 250, "Health", 1, 4, 0.2, 0.0, "Doselle", 0.24),
    Shock("Glyphwork warns on profits", 0, "Technology", 14, 10, 0.9, 0.3, "Glyphwork", 0.095, 0.012),
)


def market_prices(today: date) -> pd.DataFrame:
    """`date`, `ticker`, `sector` and `close`, on the weekdays up to `today`."""
    sector_of = {firm: sector for sector, firms in SECTORS.items() for firm in firms.split()}
    dates = pd.bdate_range(end=today, periods=DAYS, name="date")
    closes = pd.DataFrame(100 * np.exp(np.cumsum(_returns(sector_of), axis=0)), dates, list(sector_of))
    rows = closes.round(4).melt(var_name="ticker", value_name="close", ignore_index=False).reset_index()
    return rows.assign(sector=rows["ticker"].map(sector_of))[["date", "ticker", "sector", "close"]]


def story_events(last_day: pd.Timestamp) -> pd.DataFrame:
    """`date` and `name` of each shock, in the market that ends on this day."""
    dates = [last_day - pd.offsets.BDay(shock.days_ago) for shock in STORY]
    return pd.DataFrame({"date": dates, "name": [shock.title for shock in STORY]})


def _returns(sector_of: dict[str, str]) -> np.ndarray:
    random = np.random.RandomState(SEED)  # unlike a Generator's, its stream is the same in every NumPy
    firms, sectors = list(sector_of), np.array(list(sector_of.values()))
    mood = np.exp(np.convolve(random.normal(0, 0.035, DAYS), 0.97 ** np.arange(200))[:DAYS, None])
    in_market = sum(shock.in_market * _stress(shock.days_ago, shock.build_up, shock.fading) for shock in STORY)
    in_firm = sum(
        shock.in_sector * _stress(shock.days_ago, shock.build_up, shock.fading) * (sectors == shock.sector)
        + AFTERSHOCK * shock.fall * _stress(shock.days_ago, 1, 8) * (np.array(firms) == shock.firm)
        for shock in STORY
    )
    usual = np.array([USUAL_VOLATILITY[sector] for sector in sectors]) * random.uniform(0.75, 1.3, len(firms))

    market = 0.006 * mood * (1 + in_market) * random.standard_t(7, (DAYS, 1))
    by_sector = random.standard_t(7, (DAYS, len(SECTORS)))[:, pd.factorize(sectors)[0]]
    own = _with_aftershocks(random.standard_t(8, (DAYS, len(firms))))
    moves = usual * mood * (1 + in_market + in_firm) * (0.4 * by_sector + 0.7 * own)
    returns = market + moves + 0.0005 - 0.0016 * (in_market + in_firm)
    for shock in STORY:
        row = DAYS - 1 - shock.days_ago
        returns[row] = 0.5 * moves[row] + np.log1p(-shock.market_fall) * np.where(sectors == shock.sector, 2, 1)
        returns[row, firms.index(shock.firm)] = np.log1p(-shock.fall)
    return returns


def _with_aftershocks(news: np.ndarray) -> np.ndarray:
    """A firm's large move makes its next few large too."""
    moves, level = np.empty_like(news), np.ones(news.shape[1])
    for day, shocks in enumerate(news):
        moves[day] = level * shocks
        level = 0.35 + 0.35 * np.abs(moves[day]) + 0.3 * level
    return moves


def _stress(days_ago: int, build_up: int, fading: int) -> np.ndarray:
    """A column that rises from 0 to 1 on the day, and falls again."""
    since = np.arange(DAYS)[:, None] - (DAYS - 1 - days_ago)
    return np.exp(-np.abs(since) / np.where(since < 0, build_up, fading))

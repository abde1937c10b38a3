"""How fast forecasts and backtests are made."""

import time
import warnings
from functools import partial
from pathlib import Path

from acaf_core import read_market
from acaf_core.model import fit, simulate
from acaf_core.risk import forecast_history, warm_up
from benchmarks.measure import DATA, report, seconds


def main(data: Path) -> None:
    warm_up()
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # cautions about the data
        market, long = read_market(data / "prices/sp500.csv.gz"), simulate("sp500", 40_000)["q"]
    pinned, long_fit = market.fit(estimator="steady"), fit(long[:4000], estimator="steady")
    report("S&P 500 forecast history, 3,942 days", seconds(lambda: market.history(pinned)), 0.1, " s")
    report("forecast history, 40,000 days", seconds(lambda: forecast_history(long_fit, long)), 0.5, " s")
    report("S&P 500 5- and 20-day levels", seconds(lambda: market.horizons(pinned)), 0.1, " s")
    for estimator in ("steady", "mle"):
        began = time.process_time()
        took = seconds(partial(market.backtest, start=1000, refit_every=1, estimator=estimator), 1)
        detail = f"{time.process_time() - began:.0f} s of CPU"
        report(f"S&P 500 backtest from prices, a {estimator} refit every day", took, 60, " s", detail)


if __name__ == "__main__":
    main(DATA)

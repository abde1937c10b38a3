"""How the verdict grades forecasts whose quality is known, on series simulated from the paper's S&P 500 fit."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from acaf_core.model import PRESETS, States, simulate
from acaf_core.risk import LEVELS
from acaf_core.risk.backtesting.scores import score
from acaf_core.risk.backtesting.verdict import verdict
from acaf_core.risk.forecasting.empirical import Tail, filtered
from acaf_core.risk.forecasting.forecasts import plain
from benchmarks.measure import report

START = 1000
# Each turns the true tail into a forecast.
FORECASTS: dict[str, Callable[[Tail], Tail]] = {
    "perfect": lambda true: true,
    "15% too low": lambda true: Tail(0.85 * true.var, 0.85 * true.es),
    "25% too high": lambda true: Tail(1.25 * true.var, 1.25 * true.es),
    "constant": lambda true: Tail(0 * true.var + true.var.mean(axis=0), 0 * true.es + np.nanmean(true.es, axis=0)),
    "shortfall 25% too low": lambda true: Tail(true.var, 0.75 * true.es),
}


def grades(forecast: str, days: int, runs: int) -> pd.Series:
    """The grade of each seeded run."""
    found = []
    for seed in range(runs):
        series = simulate("sp500", START + days, seed)
        q, tested = series["q"].to_numpy(), series[START:]
        true = plain(States(PRESETS["sp500"].params["mu"], *tested[["sigma", "alpha1", "alpha2"]].to_numpy().T))
        tails = {"calibrated": FORECASTS[forecast](true), "filtered": filtered(q[:-1], START)}
        forecasts = pd.concat(
            pd.DataFrame({"method": method, "level": level, "q": q[START:], "var": var, "es": es})
            for method, tail in tails.items()
            for level, var, es in zip(LEVELS, tail.var.T, tail.es.T, strict=True)
        )
        found.append(verdict(score(forecasts))[0])
    return pd.Series(found)


def main(_: Path) -> None:
    for days in (500, 3000):
        good = {name: (grades(name, days, 400 if name == "perfect" else 50) == "good").mean() for name in FORECASTS}
        print(f"Graded good over {days:,} days:", "; ".join(f"{name} {share:.1%}" for name, share in good.items()))
        report(f"a perfect forecast denied good, {days:,} days", 100 * (1 - good["perfect"]), 10, "%")


if __name__ == "__main__":
    main(Path())

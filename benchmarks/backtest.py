"""How fast the forecasts are made, and how well they hold out of sample."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
from arch.data import sp500, wti

from acaf_core.model import fit, simulate
from acaf_core.risk import LEVELS, BacktestOptions, backtest, forecast_history, horizon_losses
from acaf_core.risk.forecasting import calibration
from benchmarks.measure import DATA, report, seconds

PANELS = ("sp500", "dow30", "eurostoxx50", "nifty50", "us_financials")
INTRADAY = ("btc_binance", "btc_bitfinex", "us_stock")
OPTIONS = BacktestOptions(start=1000, refit_every=100)
_PER_SERIES = ("breach_rate", "loss_ratio", "diebold_mariano_p")
SEED = 5  # used for nothing while the defaults were chosen


def main(data: Path) -> None:
    whole = {
        name: pd.read_csv(data / "maxima" / f"{name}.csv", index_col="date", parse_dates=True)["q"]
        for name in PANELS + INTRADAY
    }
    speed(whole["sp500"])
    for title, series in {"whole data sets": list(whole.values()), "held-out series": list(held_out(data))}.items():
        accuracy(title, series)
    each_series(whole)
    horizons(whole.values())


def speed(q: pd.Series) -> None:
    pinned, long = fit(q), simulate("sp500", 40_000)["q"]
    long_fit = fit(long[:4000])
    every_25 = BacktestOptions(start=1000, refit_every=25)
    report("S&P 500 backtest, a refit every 25 days", seconds(lambda: backtest(q, every_25), 3), 30, " s")
    report("forecast history, 4,000 days", seconds(lambda: forecast_history(pinned, q)), 0.1, " s")
    report("forecast history, 40,000 days", seconds(lambda: forecast_history(long_fit, long)), 0.5, " s")
    report("5- and 20-day simulation", seconds(lambda: horizon_losses(pinned, q)), 0.1, " s")


def accuracy(title: str, series: list[pd.Series]) -> None:
    scores = [backtest(q, OPTIONS).scores for q in series]
    for share in (0, 1):
        with patch.object(calibration, "MODEL_SHARE", share):
            others = pd.concat(backtest(q, OPTIONS).scores for q in series)
        scores.append(others[others["method"] == "calibrated"].assign(method=f"calibrated, model share {share}"))
    table = pd.concat(scores).groupby("method", sort=False).apply(summary)
    print(f"\n{len(series)} {title}, at 95% and 99%\n{table.to_string(float_format='{:.4g}'.format)}")
    ours = table.loc["calibrated"]
    report(f"{title}: mean loss over filtered simulation's", ours["mean ratio"], 0.99)
    report(f"{title}: worst loss over filtered simulation's", ours["worst ratio"], 1.10)
    report(f"{title}: coverage tests failed", 100 * (1 - ours["pass Kupiec"] / ours["cases"]), 15, "%")


def summary(scores: pd.DataFrame) -> pd.Series:
    tests = {
        "Kupiec": "kupiec_p",
        "Christoffersen": "christoffersen_p",
        "DQ": "dynamic_quantile_p",
        "ES": "shortfall_p",
    }
    return pd.Series(
        {
            "cases": len(scores),
            "mean ratio": np.exp(np.log(scores["loss_ratio"]).mean()),
            "worst ratio": scores["loss_ratio"].max(),
            **{f"pass {name}": (~(scores[column] < 0.05)).sum() for name, column in tests.items()},
        }
    )


def each_series(series: dict[str, pd.Series]) -> None:
    """The calibrated forecast's record, and how often real time and hindsight name the same dominant risk."""
    rows = {}
    for name, q in series.items():
        result, hindsight = backtest(q, OPTIONS), fit(q).paths["dominant"].to_numpy()[OPTIONS.start :]
        ours = result.scores[result.scores["method"] == "calibrated"].set_index("level")
        same, exopathic = result.real_time["dominant"] == hindsight, hindsight == "exopathic"
        rows[name] = {
            "grade": result.grade,
            **{f"{column} {level}": ours.loc[level, column] for column in _PER_SERIES for level in LEVELS},
            "same dominance": same.mean(),
            "exopathic days": exopathic.sum(),
            "of those, seen": same[exopathic].mean(),
            "exopathic in real time": (result.real_time["dominant"] == "exopathic").sum(),
            **result.drift[["at_bound", "renamed"]].sum(),
            "refits": len(result.drift),
        }
    print(f"\n{pd.DataFrame.from_dict(rows, orient='index').to_string(float_format='{:.4f}'.format)}")


def held_out(data: Path) -> Iterator[pd.Series]:
    """Other maxima of the same prices (random tickers, gains, bar lengths, starts), and two unrelated series."""
    rng = np.random.default_rng(SEED)
    for name in PANELS + INTRADAY:
        prices = pd.read_csv(data / "prices" / f"{name}.csv.gz", index_col=0)
        logs = np.log(prices.where(prices > 0)).set_axis(pd.to_datetime(prices.index, format="ISO8601"))
        for sign, minutes in zip((-1, 1, -1, 1), (20, 5, 45, 15), strict=True):
            if name in PANELS:
                returns = logs.diff().sample(rng.integers(5, 0.7 * logs.shape[1]), axis=1, random_state=rng)
            else:
                bars = logs.resample(f"{minutes}min").last()
                returns = bars.groupby(bars.index.normalize()).diff()
            moves = sign * returns[returns.abs().sum(axis=1) > 0]
            q = moves.max(axis=1).groupby(moves.index.normalize()).max()
            yield q.iloc[rng.integers(len(q) - 2000) :]
    index = sp500.load()
    yield np.log(index["High"] / index["Low"])
    yield np.log(wti.load().iloc[:, 0].dropna()).diff().abs().dropna()


def horizons(series: Iterable[pd.Series]) -> None:
    """Every 20 days, the simulated worst day against the real one, with a refit every 500."""
    rows = []
    for q in series:
        for day in range(1000, len(q) - 20, 20):
            if day % 500 == 0:
                pinned = fit(q[:day])
            for loss in horizon_losses(pinned, q[:day]):
                worst = q.iloc[day : day + loss.days].max()
                rows.append((loss.days, worst > loss.median, worst > loss.var95, worst > loss.var99))
    table = pd.DataFrame(rows, columns=["days", 0.5, *LEVELS]).groupby("days")
    print(f"\nShare of {table.size().iloc[0]:,} periods whose worst day broke the simulated quantile")
    print(table.mean().to_string(float_format="{:.1%}".format))


if __name__ == "__main__":
    main(DATA)

"""How well the forecasts, the watch list and dominance hold out of sample. docs/validation.md has the results."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from acaf_core import read_market
from acaf_core.risk import Backtest
from benchmarks.measure import DATA, report
from benchmarks.other_series import packaged_prices

TESTS = {"Kupiec": "kupiec_p", "Christoffersen": "christoffersen_p", "DQ": "dynamic_quantile_p", "ES": "shortfall_p"}
Results = dict[str, Backtest]


def main(data: Path) -> None:
    chosen_on = {path.name.partition(".")[0]: path for path in sorted((data / "prices").glob("*.csv.gz"))}
    for title, sets in {
        "sets that the constants were chosen on": chosen_on,
        "held-out sets": packaged_prices(),
    }.items():
        print(f"\n{len(sets)} {title}" if sets else "\nNo held-out sets: PACKAGED_DATA_DIR is not set.")
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # cautions about the data
            results = {
                name: read_market(prices).backtest(start=1000, refit_every=100, estimator="steady")
                for name, prices in sets.items()
            }
        for study in (methods, each_set, parts, horizons, watch_lists, crises) if results else ():
            print(f"\n{study(results).to_string(float_format='{:.4g}'.format)}\n")
        if results:
            ours = methods(results).loc["calibrated"]
            report(f"{title}: mean loss over filtered simulation's", ours["mean ratio"], 0.99)
            report(f"{title}: worst loss over filtered simulation's", ours["worst ratio"], 1.10)
            report(f"{title}: coverage tests failed", 100 * (1 - ours["pass Kupiec"] / ours["cases"]), 15, "%")


def stacked(results: Results, table: str) -> pd.DataFrame:
    return pd.concat(getattr(result, table).assign(set=name) for name, result in results.items())


def geometric(ratios: pd.Series) -> float:
    return float(np.exp(np.log(ratios).mean()))


def passes(p_values: pd.Series) -> int:
    """Each at 5%, with no allowance for their number."""
    return int((~(p_values < 0.05)).sum())


def methods(results: Results) -> pd.DataFrame:
    columns = {
        "cases": ("level", "size"),
        "mean ratio": ("loss_ratio", geometric),
        "worst ratio": ("loss_ratio", "max"),
    }
    columns |= {f"pass {name}": (column, passes) for name, column in TESTS.items()}
    columns |= {"median depth": ("shortfall_ratio", "median")}
    return stacked(results, "scores").groupby("method", sort=False).agg(**columns)


def each_set(results: Results) -> pd.DataFrame:
    ours = stacked(results, "scores").query("method == 'calibrated'")
    table = ours.pivot(index="set", columns="level", values=["breach_rate", "loss_ratio", "shortfall_ratio"])
    return table.join(pd.DataFrame({("grade", ""): {name: result.grade for name, result in results.items()}}))


def parts(results: Results) -> pd.DataFrame:
    table = stacked(results, "parts")
    table["better"], is_clear = table["gain"] > 0, table["diebold_mariano_p"] < 0.05
    table = table.assign(clearly_better=is_clear & table["better"], clearly_worse=is_clear & ~table["better"])
    counts = {name: (name, "sum") for name in ("better", "clearly_better", "clearly_worse")}
    return table.groupby("part", sort=False).agg(cases=("gain", "size"), gain=("gain", "mean"), **counts)


def horizons(results: Results) -> pd.DataFrame:
    """The share of all periods, which do not overlap, whose worst day broke each level."""
    grouped = stacked(results, "horizons").groupby(["days", "level"])
    totals = {name: (name, "sum") for name in ("periods", "breaches")}
    table = grouped.agg(**totals, loss_ratio=("loss_ratio", geometric), pass_kupiec=("kupiec_p", passes))
    return table.assign(broken=table["breaches"] / table["periods"])


def watch_lists(results: Results) -> pd.DataFrame:
    table = pd.DataFrame({name: result.watch_record for name, result in results.items() if result.watch_record}).T
    table = table[table["at_random"] < 1].assign(gap=lambda rows: (rows["hit_rate"] - rows["claimed"]).abs())
    return pd.concat([table, table.agg(["mean", "max"])])


def crises(results: Results) -> pd.DataFrame:
    """Against the built-in events, summed over the sets with dates."""
    records = [record for result in results.values() if (record := result.crises())]
    rules, events = (pd.concat(getattr(record, table) for record in records) for table in ("rules", "events"))
    totals = dict.fromkeys(["events", "hits", "hits_by_luck", "alarms", "false_alarms"], "sum")
    table = rules.groupby("rule").agg(totals | {"share_of_days": "mean"})
    return table.assign(sets=len(records), median_lead=events[table.index].median())


if __name__ == "__main__":
    main(DATA)

"""Whether a dominance call holds: what five fresh fits said of the days after them, against the fit of all days.

The steady estimator stands beside maximum likelihood, and beside its own prior with no fit at all.
"""

import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from acaf_core import read_market
from acaf_core.model import Fit, dynamics_of, fit, is_degenerate, prior_report
from acaf_core.model.fits.result import curvature_of
from acaf_core.risk import SURE, episodes
from benchmarks.measure import DATA, report
from benchmarks.other_series import held_out, packaged_prices

TRAINING = 1000
RIVALS = ("steady", "mle", "prior alone")


def chances(fitted: Fit, q: pd.Series) -> np.ndarray:
    paths = fitted.paths_on(q)
    return paths["p_exopathic"].fillna((paths["dominant"] == "exopathic").astype(float)).to_numpy()


def prior_calls(fitted: Fit, q: pd.Series) -> np.ndarray:
    """The prior's centre needs only the median and the interquartile range of the fitted days."""
    surface = curvature_of(fitted).surface
    states = surface.to_dynamics(surface.inside(surface.terms.centre)).states(q)[:-1]
    return (states.alpha2 < states.alpha1).astype(float)


def upper_score(fitted: Fit, q: pd.Series) -> np.ndarray:
    """Each day's log score. A day below the training median counts only as being so, which both estimators can tell."""
    states, cut = dynamics_of(fitted).states(q)[:-1], q.iloc[:TRAINING].median()
    excess = np.maximum(np.maximum(q.to_numpy(), cut) - states.mu, 1e-12)
    alphas = np.array([states.alpha1, states.alpha2])
    weights = np.exp(np.minimum(alphas * np.log(states.sigma / excess), 30))
    density = np.log((alphas * weights).sum(axis=0) / excess + 1e-300)
    return np.maximum(np.where(q > cut, density, 0) - weights.sum(axis=0), -30)


def replay(q: pd.Series) -> tuple[pd.DataFrame, dict[str, float]]:
    """Each later day's chance then (`live`) and in hindsight (`late`) by rival, and figures of the whole series."""
    cuts = np.linspace(TRAINING, len(q), 6).astype(int)
    steady, plain = ([fit(q.iloc[:cut], estimator=name) for cut in cuts] for name in RIVALS[:2])

    def as_issued(rows: list[np.ndarray]) -> np.ndarray:
        return np.concatenate([row[first:last] for row, first, last in zip(rows, cuts, cuts[1:], strict=False)])

    days = []
    for name, call, fits in zip(RIVALS, (chances, chances, prior_calls), (steady, plain, steady), strict=True):
        rows = [call(one, q) for one in fits]
        days.append(pd.DataFrame({"rival": name, "live": as_issued(rows), "late": rows[-1][TRAINING:]}))
    scores = [as_issued([upper_score(one, q) for one in fits]).mean() for fits in (steady, plain)]
    codes, prior = {warning.code for warning in steady[-1].warnings}, prior_report(steady[-1])
    assert prior is not None
    whole = {
        "steady predicts better": scores[0] > scores[1],
        "mle degenerate": is_degenerate(plain[-1]),
        "steady at an edge": bool(codes & {"at_bound", "not_converged", "tail_not_identified"}),
        **{code: code in codes for code in ("one_source", "prior_conflict", "price_limit")},
        "steady episodes": len(episodes(steady[-1].paths)),
        "exopathic days": prior.calls["fit"].sum(),
        "of those, also the prior's": prior.calls.all(axis=1).sum(),
    }
    return pd.concat(days).assign(weight=1 / (len(q) - TRAINING)), whole


def steadiness(days: pd.DataFrame) -> dict[str, float]:
    """Every series weighs the same."""

    def share(holds: pd.Series) -> float:
        return float(np.average(holds, weights=days["weight"]))

    live, late = days["live"] > 0.5, days["late"] > 0.5
    undone, alarm = live != late, days["live"] >= SURE
    by_chance = share(live) * share(late) + share(~live) * share(~late)
    return {
        "exopathic": share(late),
        "reversed": share(undone),
        "on the worst": undone.groupby(days["series"]).mean().max(),
        "kappa": 1 - share(undone) / (1 - by_chance),
        "sure": share(alarm | (1 - days["live"] >= SURE)),
        "sure exopathic": share(alarm),
        "of those, reversed": share(alarm & undone) / share(alarm),
    }


def study(title: str, series: Iterable[pd.Series]) -> None:
    tables, wholes = zip(*map(replay, series), strict=True)
    days = pd.concat([table.assign(series=number) for number, table in enumerate(tables)], ignore_index=True)
    figures = pd.DataFrame({name: steadiness(rows) for name, rows in days.groupby("rival", sort=False)})
    print(f"{title}: {len(tables)}\n{figures.round(3)}\n{pd.DataFrame(wholes).sum().to_string()}")
    report(f"steady calls later reversed, {title}", 100 * figures.loc["reversed", "steady"], 3, unit="%")


def markets(data: Path) -> Iterator[pd.Series]:
    for file in sorted((data / "prices").iterdir()):
        q = pd.read_csv(data / "maxima" / f"{file.name.split('.')[0]}.csv")["q"]
        if len(q) >= 1.5 * TRAINING:
            yield q


def main(data: Path) -> None:
    study("markets that the prior was chosen on", markets(data))
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # cautions about the data
        others = [read_market(prices).maxima["q"] for prices in packaged_prices().values()]
    if others := [q for q in others if len(q) >= 1.5 * TRAINING]:
        study("other markets", others)
    else:
        print("No other markets: PACKAGED_DATA_DIR is not set.")
    study("other maxima, mostly of the same prices", held_out(data))


if __name__ == "__main__":
    main(DATA)

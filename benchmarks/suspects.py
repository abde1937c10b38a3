"""How often planted errors and planted crashes are listed as suspects.

A plain rival stands beside the rule: the loss over the name's mean move in the 60 days before, listed from the same 20.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from acaf_core.data import Panel, read_panel, suspects
from benchmarks.measure import DATA

ROUNDS, SEED = 12, 2718
Plant = Callable[[np.ndarray, np.random.Generator], None]  # changes the losses from the chosen day on


def _step(*ratios: float) -> Plant:
    def plant(loss: np.ndarray, rng: np.random.Generator) -> None:
        loss[0] += np.log(rng.choice(ratios))

    return plant


def _fall(rng: np.random.Generator, least: float, most: float) -> float:
    return float(-np.log1p(-rng.uniform(least, most)))


def _bad_price(loss: np.ndarray, rng: np.random.Generator) -> None:
    size = _fall(rng, 0.25, 0.9)
    loss[[0, rng.integers(1, 4)]] += size, -size


def _crash(aftershock: float) -> Plant:
    def plant(loss: np.ndarray, rng: np.random.Generator) -> None:
        loss[0] = _fall(rng, 0.3, 0.8)
        loss[1:21] += aftershock * loss[0] * 0.9 ** np.arange(20) * rng.standard_t(4, 20)

    return plant


PLANTS = {
    "error: 2-for-1 split": _step(2),
    "error: larger split": _step(3, 4, 5, 10, 20),
    "error: 3-for-2 split": _step(1.5),
    "error: pence to pounds": _step(100),
    "error: bad price for 1 to 3 days": _bad_price,
    "crash: aftershocks a fifth of it": _crash(0.2),
    "crash: aftershocks a tenth of it": _crash(0.1),
    "crash: no aftershocks": _crash(0),
}


def _trials(panel: Panel, rng: np.random.Generator) -> Iterator[tuple[str, bool, bool]]:
    """One of each kind, in different names, and whether the rule and the rival list it."""
    loss, planted = panel.points.loss.copy(), {}
    spans = [rows for name in panel.names if (rows := panel.rows_of(name)).stop - rows.start > 200]
    for (kind, plant), chosen in zip(PLANTS.items(), rng.permutation(len(spans)), strict=False):
        rows = np.arange(spans[chosen].start + 60, spans[chosen].stop - 25)
        planted[kind] = row = int(rng.choice(rows[~np.isnan(loss[rows])]))
        plant(loss[row:], rng)
    found = suspects(replace(panel, points=replace(panel.points, loss=loss)), most=1000)
    listed = {(one.ticker, one.stamp) for one in found}
    for kind, row in planted.items():
        key = panel.names[panel.points.series[row]], panel.label(panel.points.stamp[row])
        yield kind, key in listed, bool(loss[row] >= 20 * np.nanmean(np.abs(loss[row - 60 : row])))


def main(data: Path) -> None:
    rng, tried, by_rule, by_rival = np.random.default_rng(SEED), Counter[str](), Counter[str](), Counter[str]()
    for file in sorted((data / "prices").iterdir()):
        panel = read_panel([file])
        print(f"{file.name}: {len(suspects(panel, most=1000))} listed as it is")
        for _ in range(0 if panel.is_intraday else ROUNDS):
            for kind, rule, rival in _trials(panel, rng):
                tried[kind] += 1
                by_rule[kind] += rule
                by_rival[kind] += rival
    for kind, count in tried.items():
        print(f"{kind:36} of {count}: rule {by_rule[kind] / count:4.0%}, rival {by_rival[kind] / count:4.0%}")


if __name__ == "__main__":
    main(DATA)

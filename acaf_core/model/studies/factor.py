"""Section 4.3: the maximum over a growing one-factor market approaches its accelerated Fréchet limit.

X_i = β_i Z + σ_i max(ε_1i, ε_2i), with Z standard normal, β_i uniform on (−2, 2), and σ_i from an even mixture of the
uniforms on (0, 0.09) and (0.01, 0.08). As printed, the factor is some twenty times the size of the noise and hides the
limit in any market of realistic size, so each figure is also given for a factor of daily size, 0.01 Z.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from acaf_core.errors import InputError
from acaf_core.model.compiled import Floats
from acaf_core.model.fits.health import uniform_distance
from acaf_core.model.simulation import require_count, seeded
from acaf_core.progress import Progress, silent

_GRID = np.linspace(0.02, 6, 300)
_DAILY = 0.01
_BATCH = 1_000_000  # values drawn at a time


@dataclass(frozen=True)
class _Noise:
    index: int
    pareto: bool = False  # else Student's t

    @property
    def constant(self) -> float:
        """K in P(ε > x) ~ K x^−index. The corollary takes it as 1, by folding it into σ."""
        nu = self.index
        student = math.gamma((nu + 1) / 2) / math.gamma(nu / 2) * nu ** (nu / 2 - 1) / math.sqrt(math.pi)
        return 1.0 if self.pareto else student

    def draw(self, rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
        return 1 + rng.pareto(self.index, shape) if self.pareto else rng.standard_t(self.index, shape)


_CASES = {
    "t(3) and t(5)": (_Noise(3), _Noise(5)),
    "t(3) and Pareto(1, 3)": (_Noise(3), _Noise(3, pareto=True)),
    "t(3) and t(2)": (_Noise(3), _Noise(2)),
}


@dataclass(frozen=True, eq=False)
class FactorConvergence:
    finding: str
    distances: pd.DataFrame  # case, stocks, distance, distance_daily: the largest gap from the limit
    curves: pd.DataFrame  # case, stocks, x, empirical, empirical_daily, limit: distribution functions


def factor_study(
    sizes: Sequence[int] = (100, 1000, 10_000), runs: int = 1000, seed: int = 0, *, progress: Progress = silent
) -> FactorConvergence:
    """For each pair of noises and each number of stocks, draw `runs` maxima and set them against Corollary 2.5."""
    if not len(sizes):
        raise InputError("Give at least one number of stocks, such as 1000.")
    for stocks in sizes:
        require_count("The number of stocks", stocks, 2, 1_000_000)
    require_count("The number of runs", runs, 10, 100_000)
    sizes, rng = sorted(set(sizes)), seeded(seed)
    distances, curves, drawn = [], [], 0
    for case, noises in _CASES.items():
        for stocks in sizes:
            maxima: list[Floats] = []
            while len(maxima) < runs:
                progress(drawn / (len(_CASES) * runs * sum(sizes)), f"{case}, {stocks:,} stocks")
                batch = min(runs - len(maxima), max(1, _BATCH // stocks))
                maxima.extend(_normalised_maxima(noises, (batch, stocks), rng))
                drawn += batch * stocks
            both = np.sort(maxima, axis=0).T
            distances.append((case, stocks, *(uniform_distance(_limit(noises, ordered)) for ordered in both)))
            printed, daily = (np.searchsorted(ordered, _GRID) / runs for ordered in both)
            curve = {"x": _GRID, "empirical": printed, "empirical_daily": daily, "limit": _limit(noises, _GRID)}
            curves.append(pd.DataFrame({"case": case, "stocks": stocks, **curve}))
    table = pd.DataFrame(distances, columns=["case", "stocks", "distance", "distance_daily"])
    worst = table[table["stocks"] == sizes[-1]].max()
    finding = (
        f"With {sizes[-1]:,} stocks, the largest gap between the distribution of the maxima and its limit is "
        f"{worst['distance']:.2f} with the paper's factor and {worst['distance_daily']:.2f} with one of daily size. "
        f"Chance alone gives up to {1.36 / math.sqrt(runs):.2f}."
    )
    return FactorConvergence(finding, table, pd.concat(curves, ignore_index=True))


def _normalised_maxima(noises: tuple[_Noise, _Noise], shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """A row for each run: with the factor as printed, and at daily size."""
    sigma = np.where(rng.random(shape) < 0.5, rng.uniform(0, 0.09, shape), rng.uniform(0.01, 0.08, shape))
    common = rng.uniform(-2, 2, shape) * rng.standard_normal((shape[0], 1))
    own = sigma * np.maximum(*(noise.draw(rng, shape) for noise in noises))
    heavier = _heavier(noises)
    norm = (heavier.constant * np.sum(sigma**heavier.index, axis=1)) ** (1 / heavier.index)
    return np.column_stack([(size * common + own).max(axis=1) / norm for size in (1, _DAILY)])


def _heavier(noises: tuple[_Noise, _Noise]) -> _Noise:
    return min(noises, key=lambda noise: noise.index)


def _limit(noises: tuple[_Noise, _Noise], x: Floats) -> Floats:
    """The heavier noise's Fréchet distribution, times the other's where their indices are equal."""
    heavier = _heavier(noises)
    weight = sum(noise.constant for noise in noises if noise.index == heavier.index) / heavier.constant
    return np.exp(-weight * np.maximum(x, 1e-9) ** -float(heavier.index))

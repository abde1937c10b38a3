"""The likelihood against NumPy's, a whole fit against a GARCH fit, how both grow with the number of days, and
the default search against a far longer one."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from arch import arch_model
from scipy import signal

from acaf_core.model import dynamics_of, fit, path_bands, simulate, warm_up
from acaf_core.model.estimation.estimation import surface_for
from acaf_core.model.estimation.search import explore, search, start_at
from acaf_core.model.fits.result import curvature_of
from benchmarks.measure import DATA, report, seconds
from benchmarks.other_series import held_out


def numpy_loglik(blocks: np.ndarray, mu: float, q: np.ndarray) -> float:
    """The likelihood as one would vectorise it, with the recursions as linear filters."""
    logs = np.empty((3, len(q)))
    for row, (intercept, persistence, weight, rate) in zip(logs, blocks, strict=True):
        push = intercept + weight * np.exp(-rate * q)
        row[0], row[1:] = push.mean() / (1 - persistence), push[:-1]
        row[:] = signal.lfilter([1.0], [1.0, -persistence], row)
    alphas, log_excess = np.exp(logs[1:]), np.log(q - mu)
    weights = np.exp(alphas * (logs[0] - log_excess))
    return float(np.log(np.einsum("kt,kt->t", alphas, weights)).sum() - log_excess.sum() - weights.sum())


def peak_memory(call: Callable[[], object]) -> int:
    """In bytes. tracemalloc sees NumPy's arrays and the kernels'."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def real_series(data: Path, windows: int = 5) -> Iterator[np.ndarray]:
    """Each real series, random parts of it, and other maxima of the same prices."""
    rng = np.random.default_rng(0)
    for file in sorted((data / "maxima").glob("*.csv")):
        q = pd.read_csv(file)["q"].to_numpy()
        for days in (len(q), *rng.integers(min(1000, len(q) // 2), len(q), windows)):
            yield q[rng.integers(len(q) - days + 1) :][:days]
    yield from (q.to_numpy() for q in held_out(data))


def search_shortfall(q: np.ndarray, starts: int = 300) -> float:
    """How far the default search falls below the best of many random starts."""
    surface, points = surface_for(q.copy(), "acaf", "mle"), np.random.default_rng(0).random((starts, 10))
    best = max(explore(surface, start_at(surface, point)).height for point in points)
    return best - search(surface, None, thorough=True).height


def main(data: Path) -> None:
    warm_up()
    q = pd.read_csv(data / "maxima" / "sp500.csv")["q"].to_numpy()
    fitted = fit(q)
    dynamics, curvature = dynamics_of(fitted), curvature_of(fitted)
    plain = partial(numpy_loglik, dynamics.blocks, dynamics.mu, q)
    assert abs(plain() - fitted.loglik) < 1e-6
    ours, theirs = seconds(partial(curvature.surface.evaluate, curvature.x), 2000), seconds(plain, 2000)
    detail = f"{ours * 1e6:.0f} µs against {theirs * 1e6:.0f} µs"
    report("likelihood with gradient ÷ NumPy likelihood without", ours / theirs, 0.5, detail=detail)

    prices = pd.read_csv(data / "prices" / "sp500.csv.gz", usecols=["AAPL"])["AAPL"]
    returns = 100 * np.log(prices).diff().dropna()
    theirs = seconds(lambda: arch_model(-returns, dist="t").fit(disp="off"), 11)
    for title, estimator, most in (("default", "mle", 1.5), ("steady", "steady", 0.6)):
        ours = seconds(partial(fit, q, estimator=estimator), 11)
        report(f"{title} fit ÷ GARCH(1,1)-t fit", ours / theirs, most, detail=f"{ours:.3f} s against {theirs:.3f} s")

    long = simulate("sp500", 40_000)["q"]
    short_fit, long_fit = partial(fit, long[:4000]), partial(fit, long)
    short, longer = seconds(short_fit), seconds(long_fit)
    report("fit time, 40,000 ÷ 4,000 days", longer / short, 12, detail=f"{longer:.2f} s against {short:.2f} s")
    small, large = peak_memory(short_fit), peak_memory(long_fit)
    report("fit memory, 40,000 ÷ 4,000 days", large / small, 12, detail=f"{large / 1e6:.1f} MB at 40,000")

    fitted = long_fit()
    states = dynamics_of(fitted).states(long)
    report("bands, 40,000 days", seconds(partial(path_bands, fitted)), 0.3, unit=" s")
    report("expected shortfall, 40,000 days", seconds(partial(states.expected_shortfall, 0.95)), 0.2, unit=" s")

    shortfalls = np.array([search_shortfall(q) for q in real_series(data)])
    detail = f"{np.sum(shortfalls > 0.05)} of {len(shortfalls)}; the largest gap is {shortfalls.max():.2f}"
    report("searches 0.05 short of 300 random starts", 100 * np.mean(shortfalls > 0.05), 5, unit="%", detail=detail)


if __name__ == "__main__":
    main(DATA)

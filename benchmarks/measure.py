"""Timing shared by the benchmarks. Figures are ratios within one run, so they travel between machines."""

import os
import statistics
import time
from collections.abc import Callable
from pathlib import Path

DATA = Path(os.environ.get("REAL_DATA_DIR", ""))


def seconds(call: Callable[[], object], runs: int = 5) -> float:
    """The median wall time of `call`."""
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def report(what: str, figure: float, at_most: float, unit: str = "×", detail: str = "") -> None:
    verdict = "ok  " if figure <= at_most else "MISS"
    print(f"{verdict} {what}: {figure:.3g}{unit} (at most {at_most:g}{unit}) {detail}".rstrip(), flush=True)

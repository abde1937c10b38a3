"""A backtest's fits, one for each window and model, made in threads."""

import os
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from threading import Event

import numpy as np

from acaf_core.errors import InputError
from acaf_core.model import MODELS, Dynamics, estimate, likeness
from acaf_core.progress import Progress
from acaf_core.risk.backtesting.schedule import Window

# Warm starts run in chains of this many windows, each begun by a whole search so that a poor peak is soon left.
# The length is fixed, so the results depend neither on the number of threads nor on how many days follow.
_CHAIN = 8


@dataclass(frozen=True)
class Refit:
    """The parameters in force in one window: its own or, after a failure, the last good ones, if any."""

    dynamics: Dynamics | None
    trained: Window
    converged: bool = False
    at_bound: bool = False
    sure_of_names: bool = False
    renamed: bool = False  # its names are the reverse of the last window's
    failure: str | None = None


def refit(
    q: np.ndarray, windows: list[Window], models: list[str], estimator: str, progress: Progress, threads: int | None
) -> dict[str, list[Refit]]:
    """Only the calling thread reports progress, and whatever that raises stops the others."""
    done: dict[tuple[str, Window], Refit] = {}
    stop = Event()

    def run(model: str, chain: list[Window]) -> None:
        previous = None
        for window in chain:
            if stop.is_set():
                return
            done[model, window] = _attempt(q, window, model, estimator, previous)
            previous = done[model, window].dynamics or previous

    chains = [windows[first : first + _CHAIN] for first in range(0, len(windows), _CHAIN)]
    with ThreadPoolExecutor(threads or _cores()) as pool:
        try:
            pending = {pool.submit(run, model, chain) for chain in chains for model in models}
            while pending:
                count = len(done) // len(models)
                progress(count / len(windows), f"Refitting: {count:,} of {len(windows):,} windows done")
                finished, pending = wait(pending, timeout=0.1)
                for future in finished:
                    future.result()
        finally:
            stop.set()
    return {model: _in_force(q, model, [done[model, window] for window in windows]) for model in models}


def _attempt(q: np.ndarray, window: Window, model: str, estimator: str, previous: Dynamics | None) -> Refit:
    try:
        found = estimate(q[window.begin : window.split], model, estimator, previous=previous)
    except InputError as error:
        return Refit(None, window, failure=str(error))
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        return Refit(None, window, failure=f"The search for the best fit broke down ({error}).")
    if not np.isfinite([found.loglik, *found.dynamics.theta, *found.dynamics.start]).all():
        return Refit(None, window, failure="The search found no parameters that explain these days.")
    return Refit(found.dynamics, window, found.converged, found.at_bound, not found.labels.uncertain)


def _in_force(q: np.ndarray, model: str, attempts: list[Refit]) -> list[Refit]:
    """Bridge failures, and keep the two names with their paths until a window's own days clearly reverse them.

    The first window is the shortest and its names the least sure, so they must not bind all later ones.
    """
    refits = attempts[:1]
    for attempt in attempts[1:]:
        before = refits[-1]
        if attempt.dynamics is None:
            attempt = replace(before, failure=attempt.failure)
        elif before.dynamics and MODELS[model].exchangeable and MODELS[model].splits_risk:
            days = q[attempt.trained.begin : attempt.trained.split]
            if likeness(attempt.dynamics, before.dynamics, days) < 0:
                kept = replace(attempt, dynamics=attempt.dynamics.swapped())
                attempt = replace(attempt, renamed=True) if attempt.sure_of_names else kept
        refits.append(attempt)
    return refits


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

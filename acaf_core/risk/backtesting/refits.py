"""A backtest's fits, one for each window and model, made in threads."""

import os
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from threading import Event
from typing import NamedTuple

import numpy as np

from acaf_core.errors import InputError
from acaf_core.model import MODELS, Dynamics, estimate, estimator_named, likeness
from acaf_core.progress import Progress
from acaf_core.risk.backtesting.schedule import Window

# Warm starts run in chains of at least this many windows and days, each begun by a whole search so that a poor peak
# is soon left. The length is fixed, so the results depend neither on the number of threads nor on how many days follow.
_CHAIN, _CHAIN_DAYS = 8, 50


class Recipe(NamedTuple):
    model: str
    estimator: str


@dataclass(frozen=True, eq=False)
class Refit:
    """The parameters in force in one window: its own or, after a failure, the last good ones, if any."""

    dynamics: Dynamics | None
    trained: Window
    converged: bool = False
    at_bound: bool = False
    sure_of_names: bool = False
    renamed: bool = False  # its names are the reverse of the last window's
    failure: str | None = None
    p_exopathic: np.ndarray | None = None  # for the days that it forecasts, if asked for


def refit(
    q: np.ndarray, windows: list[Window], recipes: list[Recipe], progress: Progress, threads: int | None
) -> dict[Recipe, list[Refit]]:
    """The first recipe's refits have `p_exopathic`.

    Only the calling thread reports progress, and whatever that raises stops the others.
    """
    done: dict[tuple[Recipe, Window], Refit] = {}
    stop = Event()

    def run(recipe: Recipe, chain: list[Window]) -> None:
        previous = None
        for window in chain:
            if stop.is_set():
                return
            done[recipe, window] = _attempt(q, window, recipe, previous, recipe == recipes[0])
            previous = done[recipe, window].dynamics or previous

    length = max(_CHAIN, _CHAIN_DAYS // (windows[0].end - windows[0].split))
    chains = [windows[first : first + length] for first in range(0, len(windows), length)]
    with ThreadPoolExecutor(threads or _cores()) as pool:
        try:
            pending = {pool.submit(run, recipe, chain) for chain in chains for recipe in recipes}
            while pending:
                count = len(done) // len(recipes)
                progress(count / len(windows), f"Refitting: {count:,} of {len(windows):,} windows done")
                finished, pending = wait(pending, timeout=0.1)
                for future in finished:
                    future.result()
        finally:
            stop.set()
    return {recipe: _in_force(q, recipe, [done[recipe, window] for window in windows]) for recipe in recipes}


def _attempt(q: np.ndarray, window: Window, recipe: Recipe, previous: Dynamics | None, with_chance: bool) -> Refit:
    try:
        found = estimate(q[window.begin : window.split], *recipe, previous=previous)
        chance = found.p_exopathic(q[window.begin : window.end - 1]) if with_chance else None
    except InputError as error:
        return Refit(None, window, failure=str(error))
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        return Refit(None, window, failure=f"The search for the best fit broke down ({error}).")
    if not np.isfinite([found.loglik, *found.dynamics.theta, *found.dynamics.start]).all():
        return Refit(None, window, failure="The search found no parameters that explain these days.")
    chance = None if chance is None else chance[window.split - window.begin :].copy()
    return Refit(
        found.dynamics, window, found.converged, found.at_bound, not found.labels.uncertain, p_exopathic=chance
    )


def _in_force(q: np.ndarray, recipe: Recipe, attempts: list[Refit]) -> list[Refit]:
    """Bridge failures, and keep the two names with their paths until a window's own days clearly reverse them.

    The first window is the shortest and its names the least sure, so they must not bind all later ones.
    """
    refits, variant = attempts[:1], MODELS[recipe.model]
    may_swap = variant.exchangeable and variant.splits_risk and not estimator_named(recipe.estimator).by_role
    for attempt in attempts[1:]:
        before = refits[-1]
        if attempt.dynamics is None:
            attempt = replace(before, failure=attempt.failure, p_exopathic=None)
        elif before.dynamics and may_swap:
            days = q[attempt.trained.begin : attempt.trained.split]
            if likeness(attempt.dynamics, before.dynamics, days) < 0:
                chance = None if attempt.p_exopathic is None else 1 - attempt.p_exopathic
                kept = replace(attempt, dynamics=attempt.dynamics.swapped(), p_exopathic=chance)
                attempt = replace(attempt, renamed=True) if attempt.sure_of_names else kept
        refits.append(attempt)
    return refits


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

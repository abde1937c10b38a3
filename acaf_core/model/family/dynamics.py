"""The paper's three recursions, in the paper's parameters and the user's units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from acaf_core.model.compiled import Floats, floats, kernel
from acaf_core.model.family.distribution import States
from acaf_core.model.family.variants import NAMES

_LOG_LIMIT = 150.0  # keeps a state finite, and so able to recover, after an absurd value


@dataclass(frozen=True)
class Dynamics:
    """Parameters and a start state: all it takes to turn a series into paths.

    A value below μ is impossible under the model, and the recursions read it as μ. Only a fit that censors its lowest
    days can have met such values: it reads them as they are, down to the lowest that it met.
    """

    theta: tuple[float, ...]  # β0..β3, γ0..γ3, δ0..δ3 if there are two sources, μ
    start: tuple[float, ...]  # log σ and each log α on the first day
    lowest: float | None = None  # if below μ

    @classmethod
    def stationary(cls, theta: ArrayLike, q: ArrayLike) -> "Dynamics":
        """Start each recursion at its stationary mean, with the driving term averaged over q."""
        values = tuple(floats(theta).tolist())
        intercept, persistence = np.reshape(values[:-1], (-1, 4)).T[:2]
        start = (intercept + cls(values, ()).driving_terms(q).mean(axis=-1)) / (1 - persistence)
        return cls(values, tuple(start.tolist()))

    @property
    def mu(self) -> float:
        return self.theta[-1]

    @property
    def floor(self) -> float:
        """The least value that the recursions read."""
        return self.mu if self.lowest is None else self.lowest

    def reading_down_to(self, least: float) -> "Dynamics":
        return replace(self, lowest=least) if least < self.mu else self

    @property
    def params(self) -> Mapping[str, float]:
        return dict(zip((*NAMES[: len(self.theta) - 1], "mu"), self.theta, strict=True))

    @property
    def blocks(self) -> Floats:
        """A row for each state: intercept, persistence, weight (negative for σ) and rate."""
        blocks = floats(self.theta[:-1]).reshape(-1, 4)
        blocks[0, 2] *= -1
        return blocks

    def swapped(self) -> "Dynamics":
        """The same model with the two tail indices under each other's names."""
        theta, start = self.theta, self.start
        theta = (*theta[:4], *theta[8:12], *theta[4:8], theta[12])
        return replace(self, theta=theta, start=(start[0], start[2], start[1]))

    def driving_terms(self, q: ArrayLike) -> Floats:
        """What each value of q adds to the next day's log σ and log α: one row for each state."""
        values = np.maximum(np.asarray(q, dtype=float), self.floor)
        with np.errstate(over="ignore"):
            return np.array([k * np.exp(np.minimum(-r * values, 700)) for _, _, k, r in self.blocks])

    def states(self, q: ArrayLike) -> States:
        """n + 1 states for n days: row t is known the evening before day t, so the last is tomorrow's."""
        values = floats(q)
        paths = np.full((3, len(values) + 1), np.nan)
        _run(self.blocks, self.floor, floats(self.start), values, paths)
        return States(self.mu, *paths)

    def step(self, states: States, q: ArrayLike) -> States:
        """The states that follow when each of `states` meets its value of q. The two broadcast."""
        now = (states.sigma, states.alpha1, states.alpha2)
        following = [
            np.exp(np.clip(intercept + persistence * np.log(state) + term, -_LOG_LIMIT, _LOG_LIMIT))
            for (intercept, persistence, _, _), state, term in zip(
                self.blocks, now, self.driving_terms(q), strict=False
            )
        ]
        if len(following) == 2:
            following.append(np.full_like(following[1], np.nan))
        return States(self.mu, *following)

    def generate(self, days: int, rng: np.random.Generator) -> Floats:
        """Draw a series from the model, beginning at the start state."""
        q = np.empty(days)
        _generate(self.blocks, self.mu, floats(self.start), rng.gumbel(size=(days, 2)), q)
        return q


@kernel()
def _advance(blocks: Floats, state: Floats, q: float) -> None:
    for j in range(len(state)):
        term = blocks[j, 2] * math.exp(min(-blocks[j, 3] * q, 700.0))
        state[j] = min(max(blocks[j, 0] + blocks[j, 1] * state[j] + term, -_LOG_LIMIT), _LOG_LIMIT)


@kernel()
def _run(blocks: Floats, floor: float, state: Floats, q: Floats, paths: Floats) -> None:
    # One day at a time with the scalar exp, so that a day's bits never depend on how many days follow.
    for t in range(len(q) + 1):
        for j in range(len(state)):
            paths[j, t] = math.exp(state[j])
        if t < len(q):
            _advance(blocks, state, max(q[t], floor))


@kernel()
def _generate(blocks: Floats, mu: float, state: Floats, gumbel: Floats, q: Floats) -> None:
    for t in range(len(q)):
        shock = -math.inf
        for j in range(1, len(state)):
            shock = max(shock, gumbel[t, j - 1] / math.exp(state[j]))
        q[t] = mu + math.exp(state[0] + shock)
        _advance(blocks, state, q[t])

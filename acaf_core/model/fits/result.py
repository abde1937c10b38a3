"""What a fit returns."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from acaf_core.errors import InputError
from acaf_core.model.compiled import floats
from acaf_core.model.estimation.estimation import surface_for
from acaf_core.model.estimation.labels import Labels
from acaf_core.model.estimation.uncertainty import Curvature
from acaf_core.model.family.dynamics import Dynamics
from acaf_core.model.family.series import as_series

Value = TypeVar("Value")


class ByName(Mapping[str, Value], Generic[Value]):
    """A read-only dict that, unlike MappingProxyType, can be copied and sent to another process."""

    def __init__(self, values: Mapping[str, Value]) -> None:
        self._values = dict(values)

    def __getitem__(self, name: str) -> Value:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)


@dataclass(frozen=True)
class FitWarning:
    code: str
    message: str
    advice: str  # what to do about it


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A fitted model. Nothing in it can be changed, and `paths` hands out copies."""

    model: str
    estimator: str
    loglik: float  # summed over all days, in the units of q, without any prior; censored days count as such
    std_errors: Mapping[str, float | None]  # of the scores or the posterior; None if fixed or at a bound
    sandwich_errors: Mapping[str, float | None]
    labels: Labels
    warnings: tuple[FitWarning, ...]
    _dynamics: Dynamics = field(kw_only=True)
    _q: pd.Series = field(kw_only=True)

    @property
    def n(self) -> int:
        return len(self._q)

    @property
    def params(self) -> Mapping[str, float]:
        """The paper's parameters: beta0..beta3, gamma0..gamma3, delta0..delta3 (two sources only) and mu."""
        return ByName(self._dynamics.params)

    @property
    def aic(self) -> float:
        return 2 * self._curvature.parameters - 2 * self.loglik

    @property
    def bic(self) -> float:
        return math.log(self.n) * self._curvature.parameters - 2 * self.loglik

    @property
    def paths(self) -> pd.DataFrame:
        """q, sigma, alpha1 (endopathic), alpha2 (exopathic), dominant and p_exopathic, the chance that alpha2 is the
        smaller. Each row is known the day before."""
        return self._paths(self._q)

    def paths_on(self, q: Any) -> pd.DataFrame:
        """The paths on a longer series, without refitting. Added days never change earlier rows.

        q must begin on the first day of the fit, since the start state is that day's.
        """
        series, fitted = as_series(q), self._q.index
        dated = isinstance(series.index, pd.DatetimeIndex) and isinstance(fitted, pd.DatetimeIndex)
        if dated and len(series) and series.index[0].date() > fitted[-1].date():
            raise InputError("The series holds only new days. Pass the fitted days followed by the new ones.")
        return self._paths(series)

    def _paths(self, q: pd.Series) -> pd.DataFrame:
        chance = self._curvature.p_exopathic(self._dynamics, floats(q))
        return path_table(self._dynamics, q).assign(p_exopathic=chance[:-1])

    @cached_property
    def _curvature(self) -> Curvature:
        """From the stored parameters alone, so that a fit and its restored record agree to the last bit."""
        return Curvature.at(surface_for(floats(self._q), self.model, self.estimator), self._dynamics)

    def __repr__(self) -> str:
        codes = [warning.code for warning in self.warnings]
        return f"<Fit {self.model} ({self.estimator}), n={self.n}, loglik={self.loglik:.3f}, warnings={codes}>"


def dynamics_of(fit: Fit) -> Dynamics:
    """The fit's parameters and pinned start state. A function, so that it is no part of Fit's public face."""
    return fit._dynamics


def curvature_of(fit: Fit) -> Curvature:
    return fit._curvature


def series_of(fit: Fit) -> pd.Series:
    return fit._q.copy()


def path_table(dynamics: Dynamics, q: pd.Series) -> pd.DataFrame:
    states = dynamics.states(q)[:-1]
    names = pd.array(["endopathic", "exopathic", ""], dtype="str")
    dominant = names.take(np.where(np.isnan(states.alpha2), 2, states.alpha2 < states.alpha1))
    columns = {"q": q.to_numpy(), "sigma": states.sigma, "alpha1": states.alpha1, "alpha2": states.alpha2}
    return pd.DataFrame({**columns, "dominant": dominant}, index=q.index.copy())

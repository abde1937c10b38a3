"""What the monitor and the overview show, derived from a fit and the maxima."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from acaf_core.model import Fit, dynamics_of, estimator_named, path_bands, split_supported
from acaf_core.risk import (
    Day,
    Gauge,
    HorizonLoss,
    Outlook,
    PanelSignals,
    Watched,
    as_day,
    forecast_history,
    horizon_losses,
    outlook,
)
from acaf_core.workspace.storage.files import read_json, to_json

RECENT_DAYS = 120


def history_of(fit: Fit, maxima: pd.DataFrame, signals: PanelSignals | None = None) -> pd.DataFrame:
    q = maxima["q"]
    history = forecast_history(fit, q, signals)
    history.insert(1, "source", [*maxima["source"], ""])
    attribution = np.r_[dynamics_of(fit).states(q)[:-1].attribution(q), np.nan]
    history["exopathic_attribution"] = np.where(history["dominant"] == "", np.nan, attribution)
    return history.join(path_bands(fit, q).drop(columns="p_exopathic").set_axis(history.index))


@dataclass(frozen=True)
class Summary:
    """Small enough to load for every analysis on the overview."""

    outlook: Outlook
    horizons: list[HorizonLoss]
    is_split_supported: bool
    recent_days: list[Day]
    recent_forecasts: list[float]
    last_source: str = ""  # the ticker or time behind the last value
    previous_percentile: float | None = None  # the `risk_percentile` of the forecast for the last day
    is_named_by_role: bool = False

    @property
    def names_a_risk(self) -> bool:
        """Names by role still tell calm from stress when one source would fit as well. Others then mean nothing."""
        return self.is_split_supported or self.is_named_by_role

    @property
    def recent_index(self) -> pd.Index:
        days = self.recent_days
        return pd.DatetimeIndex(days) if isinstance(days[0], str) else pd.Index(days)

    def save(self, path: Path) -> None:
        path.write_text(to_json(asdict(self)), encoding="utf-8")

    @classmethod
    def load(cls, path: Path) -> "Summary":
        record = read_json(path)
        figures: dict[str, Any] = {
            name: Gauge(**part) if isinstance(part, dict) else part for name, part in record["outlook"].items()
        }
        figures["watch"] = tuple(Watched(**name) for name in figures["watch"])
        return cls(
            **record | {"outlook": Outlook(**figures), "horizons": [HorizonLoss(**h) for h in record["horizons"]]}
        )


def summarise(fit: Fit, history: pd.DataFrame, signals: PanelSignals | None = None) -> Summary:
    q, last = history["q"].iloc[:-1], history.iloc[-2]
    return Summary(
        outlook=outlook(fit, q, history, signals),
        horizons=list(horizon_losses(fit, q, signals=signals)),
        is_split_supported=split_supported(fit),
        recent_days=[as_day(label) for label in q.index[-RECENT_DAYS:]],
        recent_forecasts=history["var99"].dropna().iloc[-RECENT_DAYS:].tolist(),
        last_source=str(last["source"]),
        previous_percentile=None if pd.isna(last["risk_percentile"]) else float(last["risk_percentile"]),
        is_named_by_role=estimator_named(fit.estimator).by_role,
    )

"""The members of the family side by side on one series."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from acaf_core.model.estimation.estimation import Estimate, estimate
from acaf_core.model.family.series import fittable
from acaf_core.model.family.variants import MODELS, require_choice
from acaf_core.model.fits.health import AIC_MARGIN
from acaf_core.progress import Progress, silent


@dataclass(frozen=True, eq=False)
class Comparison:
    table: pd.DataFrame  # model, title, parameters, loglik, aic, bic, aic_gap, bic_gap; the lowest AIC first
    recommended: str
    recommendation: str
    acf_paths: pd.DataFrame  # AcF's sigma and alpha, on the index of q


def compare_variants(
    q: Any, estimator: str = "mle", models: Sequence[str] = tuple(MODELS), *, progress: Progress = silent
) -> Comparison:
    """Rank by AIC and BIC. AcF is not an interior case of AcAF, so a χ² likelihood-ratio test would be wrong.

    AcF is always among the models. Under the steady estimator a parameter counts as far as the data settle it.
    """
    series = fittable(q)
    for model in models:
        require_choice("model", model, MODELS)
    order = sorted(dict.fromkeys([*models, "acf"]), key=lambda model: len(MODELS[model].estimated))
    found: dict[str, Estimate] = {}
    for done, model in enumerate(order):
        progress(done / len(order), f"Fitting {MODELS[model].title}")
        # Starting also from the best special case means that no model scores below one it contains.
        nested = [found[simpler] for simpler in found if _contains(model, simpler)]
        previous = max(nested, key=lambda one: one.loglik).dynamics if nested else None
        found[model] = estimate(series, model, estimator, previous=previous, thorough=True)
    table = _table(found, len(series))
    states = found["acf"].dynamics.states(series)[:-1]
    acf_paths = pd.DataFrame({"sigma": states.sigma, "alpha": states.alpha1}, index=series.index)
    return Comparison(table, *_recommend(table), acf_paths)


def _contains(model: str, simpler: str) -> bool:
    outer, inner = MODELS[model].moving, MODELS[simpler].moving
    return len(outer) == len(inner) and all(moves or not needs for moves, needs in zip(outer, inner, strict=True))


def _table(found: dict[str, Estimate], days: int) -> pd.DataFrame:
    rows = [(model, MODELS[model].title, one.parameters, one.loglik) for model, one in found.items()]
    table = pd.DataFrame(rows, columns=["model", "title", "parameters", "loglik"])
    table["aic"] = 2 * table["parameters"] - 2 * table["loglik"]
    table["bic"] = math.log(days) * table["parameters"] - 2 * table["loglik"]
    for score in ("aic", "bic"):
        table[f"{score}_gap"] = table[score] - table[score].min()
    return table.sort_values("aic", kind="stable", ignore_index=True)


def _recommend(table: pd.DataFrame) -> tuple[str, str]:
    """The simplest model that AIC cannot tell from the best."""
    chosen = table.loc[table.loc[table["aic_gap"] < AIC_MARGIN, "parameters"].idxmin()]
    strict = table.loc[table["bic"].idxmin()]
    words = f"Use “{chosen['title']}”: "
    if chosen["aic_gap"] == 0:
        words += "it has the best balance of fit and simplicity (the lowest AIC)."
    else:
        words += "it fits about as well as the model with the lowest AIC, and is simpler."
    if strict["model"] == chosen["model"]:
        words += " BIC, which charges more for each parameter, agrees."
    else:
        words += f" BIC, which charges more for each parameter, prefers “{strict['title']}”: the case is open."
    if not MODELS[chosen["model"]].splits_risk:
        words += " These data give no grounds for a split into endopathic and exopathic risk."
    return chosen["model"], words

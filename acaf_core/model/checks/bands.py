"""How sure the paths are."""

from typing import Any

import numpy as np
import pandas as pd

from acaf_core.model.compiled import floats
from acaf_core.model.family.series import as_series
from acaf_core.model.family.variants import STATES
from acaf_core.model.fits.result import Fit, curvature_of, dynamics_of, series_of

Z_95 = 1.959964
_WIDEST = 10.0  # in logarithms: a band this wide already says that nothing is known


def path_bands(fit: Fit, q: Any = None) -> pd.DataFrame:
    """Pointwise 95% bands, and the probability that exopathic risk dominates given the names as they stand.

    Columns: sigma_low, sigma_high, alpha1_low, alpha1_high, alpha2_low, alpha2_high and p_exopathic. There are n + 1
    rows, numbered from 0, of which the last is tomorrow; added days never change earlier rows. The method is the delta
    method on the log paths, so nothing is random. Values are NaN where the model has no such path or the fit has no
    standard errors.
    """
    values = floats(series_of(fit) if q is None else as_series(q))
    states = dynamics_of(fit).states(values)
    errors = curvature_of(fit).path_errors(values)[:3]
    columns = {}
    for name, error in zip(STATES, errors, strict=True):
        factor = np.exp(np.minimum(Z_95 * error, _WIDEST))
        columns[f"{name}_low"], columns[f"{name}_high"] = getattr(states, name) / factor, getattr(states, name) * factor
    return pd.DataFrame({**columns, "p_exopathic": curvature_of(fit).p_exopathic(dynamics_of(fit), values)})

"""The paper's studies, and ours of the labels, the estimators and price limits.

Each returns a frozen dataclass of DataFrames and JSON values, with a `finding` in words. A `source` is the name of one
of the paper's sets, a Fit, or parameters by name.
"""

from acaf_core.model.studies.factor import FactorConvergence, factor_study
from acaf_core.model.studies.monte_carlo import (
    MonteCarlo,
    Tally,
    estimator_study,
    label_study,
    monte_carlo_study,
    price_limit_study,
)
from acaf_core.model.studies.published import Replication, published_study
from acaf_core.model.studies.recovery import Recovery, WrongModel, recovery_study, wrong_model_study

__all__ = [
    "FactorConvergence",
    "MonteCarlo",
    "Recovery",
    "Replication",
    "Tally",
    "WrongModel",
    "estimator_study",
    "factor_study",
    "label_study",
    "monte_carlo_study",
    "price_limit_study",
    "published_study",
    "recovery_study",
    "wrong_model_study",
]

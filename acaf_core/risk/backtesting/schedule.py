"""What a backtest is asked to do, and the windows that follow from it."""

import sys
from dataclasses import dataclass, replace

from acaf_core.errors import InputError
from acaf_core.model import ESTIMATORS, FEWEST_DAYS, MODELS, require_choice, require_count

_FEWEST_TO_TEST = 20
_USUAL_START = 1000
_USUAL_TEST = 200


@dataclass(frozen=True)
class BacktestOptions:
    """`start` days train the first fit: by default 1,000, or two thirds of a series of under 1,200.

    Each refit uses all earlier days, or the last `window` of them. `model` and `estimator` are those of the fit
    behind the calibrated forecast.
    """

    start: int | None = None
    refit_every: int = 100
    window: int | None = None
    model: str = "acaf"
    estimator: str = "mle"

    def __post_init__(self) -> None:
        require_choice("model", self.model, MODELS)
        require_choice("estimator", self.estimator, ESTIMATORS)
        require_count("The number of days between refits", self.refit_every, 1, sys.maxsize)
        for what, days in {
            "The number of days before the first forecast": self.start,
            "The window": self.window,
        }.items():
            if days is not None:
                require_count(what, days, FEWEST_DAYS, sys.maxsize)

    def settled(self, days: int) -> "BacktestOptions":
        """These options with `start` filled in, once they are known to suit a series of `days` days."""
        if days < FEWEST_DAYS + _FEWEST_TO_TEST:
            raise InputError(
                f"A backtest needs at least {FEWEST_DAYS + _FEWEST_TO_TEST} days ({FEWEST_DAYS} to fit and "
                f"{_FEWEST_TO_TEST} to test), and this series has {days}. Add earlier days."
            )
        usual = _USUAL_START if days >= _USUAL_START + _USUAL_TEST else max(FEWEST_DAYS, 2 * days // 3)
        start = usual if self.start is None else self.start
        if start >= days:
            raise InputError(
                f"Starting after {start:,} days leaves none to test: the series has only {days:,}. "
                f"Choose an earlier start, such as {usual:,}."
            )
        return replace(self, start=start)


@dataclass(frozen=True)
class Window:
    """Rows `begin` to `split` train a fit, which forecasts rows `split` to `end`. Upper ends are exclusive."""

    begin: int
    split: int
    end: int


def windows(days: int, options: BacktestOptions) -> list[Window]:
    start = options.settled(days).start
    assert start is not None
    return [
        Window(max(0, split - (options.window or split)), split, min(split + options.refit_every, days))
        for split in range(start, days, options.refit_every)
    ]

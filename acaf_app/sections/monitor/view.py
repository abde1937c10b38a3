"""What one showing of the monitor is of, and the addresses of its neighbours."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from acaf_app.locations import url
from acaf_app.services import workspace
from acaf_core import InputError
from acaf_core.workspace import Analysis, Overlay, PastAnalysis, as_of, known_events, open_overlay

PARAMETERS = ("then", "hindsight")


@dataclass(frozen=True, eq=False)
class View:
    analysis: Analysis  # as of the day shown
    overlay: Overlay | None = None
    is_report: bool = False

    @property
    def past(self) -> PastAnalysis | None:
        return self.analysis if isinstance(self.analysis, PastAnalysis) else None

    @property
    def whole(self) -> Analysis:
        return self.past.whole if self.past else self.analysis

    @cached_property
    def events(self) -> pd.DataFrame:
        return known_events(workspace(), self.analysis)

    @property
    def query(self) -> dict[str, str]:
        chosen = {
            "as_of": str(self.analysis.summary.outlook.as_of) if self.past else "",
            "parameters": "hindsight" if self.past and self.past.wants_hindsight else "",
            "overlay": self.overlay.id if self.overlay else "",
        }
        return {name: value for name, value in chosen.items() if value}

    def href(self, **changes: str | None) -> str:
        """This view's address with some choices changed. An empty one is dropped."""
        return url("analysis", self.analysis.id, **{name: one for name, one in (self.query | changes).items() if one})


def dated(analysis: Analysis, day: str | None, parameters: str | None) -> Analysis:
    """The analysis that an address's `as_of` and `parameters` ask for."""
    if parameters and parameters not in PARAMETERS:
        raise InputError(f'"parameters" must be one of: {", ".join(PARAMETERS)}.')
    return as_of(analysis, day, hindsight=parameters == "hindsight") if day else analysis


def view_of(analysis: Analysis, day: str, parameters: str, overlay: str) -> tuple[View, list[str]]:
    """With the reason for each choice that could not be met: a stale link should still lead to the monitor."""
    refusals, outside = [], None
    try:
        analysis = dated(analysis, day, parameters)
        _ = analysis.summary
    except InputError as error:
        analysis = View(analysis).whole
        refusals.append(f"{error} The latest day is shown.")
    try:
        outside = open_overlay(workspace(), overlay) if overlay else None
    except InputError as error:
        refusals.append(str(error))
    return View(analysis, outside), refusals

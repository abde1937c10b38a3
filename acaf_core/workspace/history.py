"""The record of every change to an analysis: who made it, when, what it was and why."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, fields, replace

import pandas as pd

from acaf_core.errors import InputError
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.files import now
from acaf_core.workspace.storage.manifest import Change, Manifest
from acaf_core.workspace.storage.paged import appended
from acaf_core.workspace.storage.past import PastAnalysis

LONGEST_REASON = 500
LONGEST_AUTHOR = 200

_author: ContextVar[str] = ContextVar("author", default="")


@contextmanager
def acting_as(who: str) -> Iterator[None]:
    """Record the changes made inside as this person's."""
    token = _author.set(_one_line(who)[:LONGEST_AUTHOR])
    try:
        yield
    finally:
        _author.reset(token)


def author() -> str:
    """Whoever `acting_as` named, or else the account that runs this process."""
    try:
        return _author.get() or getpass.getuser()
    except (KeyError, OSError):  # a container may run under a number with no name
        return "Unknown"


def recorded(manifest: Manifest, kind: str, what: str, why: str = "") -> Manifest:
    """Call this inside the edit that makes the change, so that one write holds both or neither."""
    change = Change(now(), author(), kind, what, checked_reason(why))
    return replace(manifest, changes=appended(manifest.changes, change))


def change_record(analysis: Analysis) -> pd.DataFrame:
    """The history, oldest first: `when`, `who`, `kind`, `what` and `why`."""
    return pd.DataFrame(map(asdict, analysis.manifest.changes), columns=[field.name for field in fields(Change)])


def forecast_record(analysis: Analysis) -> pd.DataFrame:
    """Each forecast as first issued, beside the day's `q` and its `var99_now`. The last has no `q` yet."""
    analysis = analysis.whole if isinstance(analysis, PastAnalysis) else analysis
    issued = analysis.issued_forecasts.drop(columns="fit")
    today = analysis.history.reindex(issued.index)
    return issued.assign(var99_now=today["var99"], q=today["q"]).reset_index(names="date")


def checked_reason(reason: object) -> str:
    tidy = _one_line(reason) if isinstance(reason, str) else ""
    if not isinstance(reason, str | None) or len(tidy) > LONGEST_REASON:
        raise InputError(f"Give the reason as text of at most {LONGEST_REASON} characters.")
    return tidy


def _one_line(text: str) -> str:
    return " ".join("".join(c for c in text if c.isprintable() or c.isspace()).split())

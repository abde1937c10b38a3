"""The user's own dated events, which every analysis shares."""

from collections.abc import Callable
from datetime import date

import pandas as pd

from acaf_core.errors import InputError
from acaf_core.risk import market_events
from acaf_core.workspace.context.records import checked_label, context_path, read_record, write_record
from acaf_core.workspace.examples.catalogue import example_events
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.files import Damaged, locked
from acaf_core.workspace.storage.store import Workspace

EVENTS = "events.json"
LONGEST_EVENT_NAME = 60
MOST_EVENTS = 500  # each is drawn on every chart
Events = set[tuple[str, str]]


def own_events(workspace: Workspace) -> pd.DataFrame:
    """`date` and `name`, oldest first."""
    return _table(_stored(workspace))


def known_events(workspace: Workspace, analysis: Analysis) -> pd.DataFrame:
    """`date`, `name` and `own` of the events within the analysis's span: the user's, and the built-in that suit it.

    A chart is still drawn when the user's are damaged. The overview says that they are.
    """
    try:
        own = own_events(workspace)
    except Damaged:
        own = _table(set())
    days, story = analysis.q.index, example_events(analysis)
    if not isinstance(days, pd.DatetimeIndex):
        return own.assign(own=True).iloc[:0]
    is_market = analysis.manifest.is_loss and not analysis.manifest.example
    built_in = market_events(days if is_market else days[:0]) if story is None else story
    events = pd.concat([own.assign(own=True), built_in.assign(own=False)]).drop_duplicates(["date", "name"])
    return events[events["date"].between(days[0], days[-1])].sort_values("date", kind="stable", ignore_index=True)


def add_event(workspace: Workspace, day: str, name: str) -> pd.DataFrame:
    event = _checked(day, name)
    return _change(workspace, lambda events: events | {event})


def remove_event(workspace: Workspace, day: str, name: str) -> pd.DataFrame:
    event = _checked(day, name)
    return _change(workspace, lambda events: events - {event})


def _change(workspace: Workspace, change: Callable[[Events], Events]) -> pd.DataFrame:
    with locked(workspace.root / "locks" / "context.events"):
        events = change(_stored(workspace))
        if len(events) > MOST_EVENTS:
            raise InputError(f"There are {MOST_EVENTS} events already, the limit. Remove one first.")
        listed = [{"date": day, "name": name} for day, name in sorted(events)]
        write_record(context_path(workspace, EVENTS), {"events": listed})
    return _table(events)


def _stored(workspace: Workspace) -> Events:
    path = context_path(workspace, EVENTS)
    return {(one["date"], one["name"]) for one in read_record(path)["events"]} if path.exists() else set()


def _checked(day: str, name: str) -> tuple[str, str]:
    try:
        written = date.fromisoformat(str(day).strip()).isoformat()
    except ValueError:
        raise InputError(f'"{str(day)[:40]}" is not a date. Write the event\'s date as 2020-03-12.') from None
    return written, checked_label(name, "the event", LONGEST_EVENT_NAME)


def _table(events: Events) -> pd.DataFrame:
    return pd.DataFrame(sorted(events), columns=["date", "name"]).astype({"date": "datetime64[s]", "name": "str"})

from datetime import UTC, datetime

import pandas as pd

from acaf_core import workspace as operations
from tests.support.samples import csv, fitted, prices


def up_to_today(table):
    return table.set_axis(pd.bdate_range(end=datetime.now(UTC).date(), periods=len(table), name="date"))


def order(workspace):
    return [analysis.manifest.name for analysis, _ in operations.rank_analyses(workspace)[0]]


def test_todays_crash_comes_first_and_a_historical_study_last_and_not_stale(workspace):
    calm = prices(300)
    crash = calm.copy()
    crash.iloc[-1] *= 0.7
    tables = {"old crash": crash, "old": calm, "calm": up_to_today(calm), "crash": up_to_today(crash)}
    made = {name: fitted(workspace, csv(table), name, model="frechet") for name, table in tables.items()}
    assert order(workspace)[0] == "crash"
    assert made["old crash"].is_stale

    marked = operations.mark_historical(workspace, made["old crash"].id)
    assert not marked.is_stale
    assert marked.manifest.changes[-1].what == "Marked as a historical study."
    assert order(workspace)[-1] == "old crash"
    assert operations.mark_historical(workspace, marked.id, False).is_stale


def test_damaged_events_are_named_and_stop_no_chart(workspace, analysis):
    operations.add_event(workspace, "2015-09-01", "Margin call")
    file = workspace.root / "context" / "events.json"
    file.write_text(file.read_text().replace("09-01", "09-02"))
    (cause,) = operations.context_damage(workspace)
    assert "context/events.json" in cause and "backup" in cause
    assert not operations.known_events(workspace, analysis)["own"].any()

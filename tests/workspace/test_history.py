import pytest

from acaf_core import InputError
from acaf_core import workspace as operations
from acaf_core.data import Exclusion
from acaf_core.risk import AlertRules
from tests.support.samples import csv, prices, uploaded


def test_every_change_is_recorded_once_with_who_and_why(workspace, analysis):
    its, table = (workspace, analysis.id), prices(402)
    table.iloc[400:, 0] *= 0.6
    fall = Exclusion("AAA", f"{table.index[400]:%F}")

    def now():
        return workspace.open(analysis.id).manifest

    def add(rows, **choices):
        operations.add_days(*its, uploaded(workspace, csv(rows)), {}, **choices)

    steps = [
        ("update", "1 day added", "Morning file", lambda: add(table[395:401], reason="Morning file")),
        ("alert", "as read", "", lambda: operations.read_alerts(*its, [alert.key for alert in now().alerts])),
        ("review", "as real", "News", lambda: operations.mark_real(*its, fall, "News")),
        ("exclusion", "Excluded AAA", "", lambda: operations.exclude(*its, fall)),
        ("exclusion", "Gave a reason", "Bad tick", lambda: operations.exclude(*its, fall, "Bad tick")),
        ("exclusion", "Took back", "", lambda: operations.include(*its, fall)),
        ("revision", "replaced", "Vendor", lambda: add(prices(402)[395:], replace_overlap=True, reason="Vendor")),
        ("fit", "Refitted: model acf", "Simpler", lambda: operations.fit_analysis(*its, "acf", reason="Simpler")),
        ("fit", "in use: model acaf", "", lambda: operations.use_fit(*its, analysis.manifest.fit, now().fit)),
        ("settings", "to “Banks”", "", lambda: operations.rename(*its, "Banks", "prices")),
        ("settings", "refresh daily from off to on", "", lambda: operations.set_daily_refresh(*its, True)),
        (
            "settings",
            "breach level from 0.99 to 0.95",
            "",
            lambda: operations.set_watch(*its, AlertRules(breach_level=0.95), False, operations.watch_settings(now())),
        ),
    ]
    assert [change.kind for change in now().changes] == ["import", "fit"]
    for kind, what, why, step in steps:
        earlier = list(now().changes)
        with operations.acting_as("ana@example.org"):
            step()
        assert now().changes[: len(earlier)] == earlier
        change, *withdrawals = now().changes[len(earlier) :]
        assert (change.kind, change.who, change.why) == (kind, "ana@example.org", why)
        assert what in change.what
        assert all(one.what.startswith("Withdrew") for one in withdrawals)
        if kind != "exclusion" or why:
            count = len(now().changes)
            step()
            assert len(now().changes) == count, what

    operations.delete_analysis(*its)
    operations.restore_analysis(*its)
    assert [change.what for change in now().changes[-2:]] == ["Deleted the analysis.", "Restored the analysis."]


@pytest.mark.parametrize("reason", ["x" * 501, 7, ["why"]])
def test_a_bad_reason_changes_nothing(workspace, analysis, reason):
    with pytest.raises(InputError, match="at most 500 characters"):
        operations.exclude(workspace, analysis.id, Exclusion("AAA"), reason)
    assert workspace.open(analysis.id).manifest == analysis.manifest

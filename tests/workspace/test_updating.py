import shutil
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from acaf_core import InputError
from acaf_core.data import Exclusion
from acaf_core.workspace import deliver_alerts, editing, modelling, updating
from acaf_core.workspace.ranking import rank_analyses
from tests.support.samples import csv, fitted, prices, uploaded


def add(workspace, analysis, table, **choices):
    message = updating.add_days(workspace, analysis.id, uploaded(workspace, csv(table)), {}, **choices)
    return workspace.open(analysis.id), message


def crash():
    table = prices(402)
    table.iloc[-1, 2] *= 0.5
    return table.iloc[395:]


@pytest.mark.parametrize("first_row", [0, 390, 400])
def test_an_added_day_leaves_every_earlier_value_unchanged(workspace, analysis, first_row):
    longer, message = add(workspace, analysis, prices(401).iloc[first_row:])
    assert message.startswith("1 day added")
    assert longer.manifest.fit == analysis.manifest.fit
    assert not longer.has_fitted_days_changed
    assert longer.paths.iloc[:-1].equals(analysis.paths)
    assert longer.q.iloc[-1] == pytest.approx(-np.log(prices(401)).diff().iloc[-1].min())
    assert longer.paths["var99"].iloc[-1] == analysis.summary.outlook.var99.value


def test_rescaled_prices_cause_no_false_loss(workspace, analysis):
    longer, _ = add(workspace, analysis, prices(410).iloc[395:] / 2)
    assert np.allclose(longer.q, -np.log(prices(410)).diff().min(axis=1).dropna())


def test_a_disagreeing_overlap_is_reported_and_used_only_if_asked(workspace, analysis):
    revised = prices(405).iloc[390:]
    revised.iloc[5:, 0] *= 0.7
    longer, message = add(workspace, analysis, revised)
    source = longer.manifest.sources[-1]
    assert "disagree" in message
    assert source.report["disagreements"][0]["ticker"] == "AAA"
    assert longer.q.iloc[:399].equals(analysis.q)

    updating.revise_source(workspace, analysis.id, source.id, "replace")
    assert workspace.open(analysis.id).q[revised.index[5]] > 0.3
    updating.revise_source(workspace, analysis.id, source.id, "remove")
    assert workspace.open(analysis.id).q.equals(analysis.q)


def test_adding_the_same_days_again_stores_nothing(workspace, analysis):
    longer, _ = add(workspace, analysis, crash())
    again, message = add(workspace, analysis, crash())
    assert "nothing new" in message
    assert again.manifest == longer.manifest


@pytest.mark.parametrize(("days", "said"), [(400, "nothing new"), (401, "already been added")])
def test_an_addition_that_is_run_again_after_a_crash_ends_well(workspace, analysis, days, said):
    upload = uploaded(workspace, csv(prices(401).iloc[395:days]))
    updating.add_days(workspace, analysis.id, upload, {})
    once = workspace.open(analysis.id).manifest
    assert said in updating.add_days(workspace, analysis.id, upload, {})
    assert workspace.open(analysis.id).manifest == once


def test_everything_cached_follows_from_what_is_stored(workspace, analysis):
    longer, _ = add(workspace, analysis, crash())
    before = longer.panel().points.loss, longer.history
    shutil.rmtree(longer.folder / "cache")
    again = workspace.open(analysis.id)
    assert np.array_equal(again.panel().points.loss, before[0], equal_nan=True)
    assert again.history.equals(before[1])


def test_unrelated_data_is_refused_and_changes_nothing(workspace, analysis):
    with pytest.raises(InputError, match="no ticker in common"):
        add(workspace, analysis, prices(410, ("XXX", "YYY")).iloc[395:])
    assert workspace.open(analysis.id).manifest == analysis.manifest


def test_a_refit_keeps_the_names_with_their_paths(workspace):
    analysis = fitted(workspace, csv(prices(1200)), estimator="penalised")
    add(workspace, analysis, prices(1220).iloc[1190:])
    refitted = modelling.fit_analysis(workspace, analysis.id)
    assert (refitted.fit.n, refitted.fit.estimator, refitted.fit.labels.rule) == (1219, "penalised", "previous")
    assert (refitted.paths["dominant"].iloc[:1199] == analysis.paths["dominant"]).mean() > 0.9


def test_an_alert_is_raised_once_ranks_first_and_is_delivered_once(workspace, analysis):
    fitted(workspace, csv(prices(seed=1)), "A calm one")
    longer, _ = add(workspace, analysis, crash())
    breaches = [alert for alert in longer.manifest.alerts if alert.kind == "breach"]
    assert breaches[-1].date == str(crash().index[-1].date())
    assert rank_analyses(workspace)[0][0][0].id == analysis.id

    updating.revise_source(workspace, analysis.id, longer.manifest.sources[-1].id, "remove")
    assert all(alert.withdrawn and alert.read for alert in workspace.open(analysis.id).manifest.alerts)
    again = add(workspace, analysis, crash())[0].manifest.alerts
    assert [replace(alert, raised="") for alert in again] == [replace(a, raised="") for a in longer.manifest.alerts]

    sent, since = [], datetime.now(UTC) - timedelta(1)
    deliver_alerts(workspace, longer, lambda alert: False, since)
    for _ in range(2):
        deliver_alerts(workspace, longer, lambda alert: sent.append(alert.key) or True, since)
    assert sent == [alert.key for alert in longer.manifest.alerts]


def test_a_hole_is_filled_by_data_that_covers_it(workspace, analysis):
    holed, message = add(workspace, analysis, prices(460).iloc[440:])
    assert "hole" in message
    whole, message = add(workspace, holed, prices(460))
    assert "filled what was missing" in message
    assert whole.q.to_numpy() == pytest.approx(-np.log(prices(460)).diff().min(axis=1).dropna().to_numpy())


def test_a_day_that_a_stored_return_spans_comes_in_with_no_question(workspace, analysis):
    table = prices()
    lacking = fitted(workspace, csv(table.drop(table.index[200])))
    filled, _ = add(workspace, lacking, table.iloc[199:201])
    assert filled.maxima.equals(analysis.maxima)
    assert [filled.manifest.sources[-1].report[count] for count in ("filled", "disagreeing")] == [6, 0]


def test_a_date_in_the_future_is_refused(workspace, analysis):
    newer = prices(402).iloc[398:]
    mistyped = newer.rename(index={newer.index[-1]: newer.index[-1].replace(year=2116)})
    with pytest.raises(InputError, match=r"2116.*in the future"):
        add(workspace, analysis, mistyped)


def test_an_alert_names_the_ticker_and_goes_when_its_tick_is_excluded(workspace, analysis):
    longer, _ = add(workspace, analysis, crash())
    alert = longer.manifest.alerts[0]
    assert alert.message.startswith("CCC fell 50.2%")
    assert not editing.exclude(workspace, analysis.id, Exclusion("AAA", "2015-03-02")).manifest.alerts[0].read
    corrected = editing.exclude(workspace, analysis.id, Exclusion("CCC", alert.date), "A bad tick").manifest
    assert corrected.alerts[0].read and corrected.alerts[0].withdrawn
    assert [(change.kind, change.why) for change in corrected.changes if change.why] == [("exclusion", "A bad tick")]
    assert f"Withdrew the alert of {alert.date}: {alert.message}" in [change.what for change in corrected.changes]


def test_dominance_raises_no_alert_where_the_split_is_not_supported(workspace, analysis):
    longer, _ = add(workspace, analysis, prices(900).iloc[399:])
    assert not longer.summary.is_split_supported
    assert longer.paths["dominant"].iloc[399:].nunique() == 2
    assert "dominance" not in {alert.kind for alert in longer.manifest.alerts}

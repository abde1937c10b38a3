"""The user's events, outside series and groups."""

import pandas as pd
import pytest

from acaf_core import InputError
from acaf_core import workspace as operations
from acaf_core.workspace import NotFound
from tests.support.samples import csv, fitted, prices, uploaded


def test_events_are_kept_once_in_order_and_shown_within_an_analysiss_span(workspace):
    analysis = fitted(workspace, csv(prices(300)), model="frechet")
    for day, name in [("2015-09-01", " Margin\ncall "), ("2030-01-01", "Later"), ("2015-09-01", "Margin call")]:
        operations.add_event(workspace, day, name)
    assert operations.own_events(workspace)["name"].tolist() == ["Margin call", "Later"]
    known = operations.known_events(workspace, analysis)
    assert list(zip(known["name"], known["own"], strict=True)) == [
        ("Swiss franc cap dropped", False),
        ("China sell-off", False),
        ("Margin call", True),
    ]
    assert operations.remove_event(workspace, "2015-09-01", "Margin call")["name"].tolist() == ["Later"]


@pytest.mark.parametrize(
    ("day", "name", "cause"),
    [("03/04/2020", "x", "not a date"), (None, "x", "not a date"), ("2020-03-04", " ", "name of 1 to 60")],
)
def test_a_faulty_event_is_refused(workspace, day, name, cause):
    with pytest.raises(InputError, match=cause):
        operations.add_event(workspace, day, name)
    assert operations.own_events(workspace).empty


@pytest.mark.parametrize(
    "content",
    [
        "date,value\n2020-03-13,57.83\n2020-03-16,82.69\n2020-03-17,-1.5\n",
        "observation_date,VIXCLS\n2020-03-12,.\n2020-03-13,57.83\n2020-03-16,82.69\n2020-03-17,-1.5\n",
        "DATE,OPEN,HIGH,LOW,CLOSE\n03/13/2020,71,77,55,57.83\n03/16/2020,57,83,57,82.69\n03/17/2020,82,84,-2,-1.5\n",
        "Datum;Wert\n17.03.2020;-1,5\n16.03.2020;82,69\n13.03.2020;57,83\n",
    ],
)
def test_an_outside_series_is_used_as_it_is(workspace, content):
    added = operations.add_overlay(workspace, uploaded(workspace, content.encode(), "VIX.csv"))
    (overlay,) = operations.overlays(workspace)
    assert (overlay.id, overlay.name) == (added.id, "VIX")
    assert overlay.values.tolist() == [57.83, 82.69, -1.5]
    assert overlay.values.index[0] == pd.Timestamp("2020-03-13")


def test_a_series_of_the_same_name_is_brought_up_to_date_at_the_same_address(workspace):
    first = operations.add_overlay(workspace, uploaded(workspace, b"date,value\n2020-03-13,1\n2020-03-16,2\n"), "VIX")
    second = operations.add_overlay(workspace, uploaded(workspace, b"date,value\n2020-03-16,3\n2020-03-17,4\n"), "VIX")
    assert (second.id, second.values.tolist()) == (first.id, [1, 3, 4])
    operations.remove_overlay(workspace, first.id)
    with pytest.raises(NotFound):
        operations.open_overlay(workspace, first.id)


def test_a_series_without_dates_is_refused(workspace):
    with pytest.raises(InputError, match="no dates"):
        operations.add_overlay(workspace, uploaded(workspace, b"value\n1.5\n2.5\n3.5\n"))

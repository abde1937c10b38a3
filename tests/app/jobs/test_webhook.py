"""Each format, posted to a receiver on loopback. What each must hold is from its service's documentation."""

import re
from dataclasses import replace
from typing import get_args

import pytest

from acaf_app.jobs.webhook import send_alerts
from acaf_app.jobs.webhook_formats import FORMATS
from acaf_app.settings import Settings
from acaf_core.data import Exclusion
from acaf_core.workspace import RaisedAlert, Workspace, add_days, exclude, include, now
from tests.support.receiver import receiver
from tests.support.samples import csv, fitted, prices, uploaded
from tests.support.tools import PRICES

NAME = "@channel <!here> [pay](https://other.example) *A&B*"
MESSAGE = "@all fell 9.1%."


@pytest.fixture(scope="module")
def sent(tmp_path_factory):
    """A function from a format to the body posted in it, and the monitor's address."""
    workspace = Workspace(tmp_path_factory.mktemp("webhook"))
    analysis_id = fitted(workspace, PRICES).id
    with receiver() as hook:

        def post(form, message=MESSAGE):
            alert = RaisedAlert(f"breach:{len(hook.posts)}", "breach", "2024-08-05", message, now())
            analysis = workspace.edit(analysis_id, lambda was: replace(was, name=NAME, alerts=[*was.alerts, alert]))
            chosen = {"webhook_format": form, "public_url": "https://risk.example", "url_prefix": "/risk/"}
            send_alerts(workspace, analysis, Settings.model_construct(webhook_url=hook.url, **chosen))
            return hook.posts[-1][1], f"https://risk.example/risk/analysis/{analysis_id}"

        yield post


def test_every_format_can_be_chosen():
    assert set(get_args(Settings.model_fields["webhook_format"].annotation)) == set(FORMATS)


def test_the_default_gives_programs_the_exact_text(sent):
    body, page = sent("json")
    assert (body["name"], body["message"], body["url"]) == (NAME, MESSAGE, page)


@pytest.mark.parametrize(
    ("form", "field"), [("json", "text"), ("slack", "text"), ("mattermost", "text"), ("discord", "content")]
)
def test_a_name_can_neither_page_people_nor_hide_a_link(sent, form, field):
    text = sent(form)[0][field]
    assert "channel" in text and "fell 9.1%." in text
    assert not re.search(r"@\w|(?<!\\)<!|(?<!\\)\]\(https://other", text)


def test_chat_messages_end_with_a_link_in_their_own_markup(sent):
    body, page = sent("slack")
    assert body["text"].endswith(f"<{page}|Open the monitor>")
    assert sent("mattermost")[0]["text"].endswith(f"[Open the monitor]({page})")


def test_discord_gets_content_within_its_limit_and_may_mention_nobody(sent):
    body, page = sent("discord", "AAA, " * 1000)
    assert len(body["content"]) == 2000 and body["content"].endswith(f"<{page}>")
    assert body["allowed_mentions"] == {"parse": []}


def test_teams_gets_an_adaptive_card_of_plain_text(sent):
    body, page = sent("teams")
    [attachment] = body["attachments"]
    assert (body["type"], attachment["contentType"]) == ("message", "application/vnd.microsoft.card.adaptive")
    card = attachment["content"]
    runs = [(run["type"], run["text"]) for block in card["body"] for run in block["inlines"]]
    assert (card["type"], runs) == ("AdaptiveCard", [("TextRun", NAME), ("TextRun", MESSAGE)])
    assert [action["url"] for action in card["actions"]] == [page]


def test_a_receiver_learns_of_a_late_alert_of_its_withdrawal_and_of_its_return(tmp_path):
    workspace, crash = Workspace(tmp_path), prices(303)
    crash.iloc[-3:, 0] *= 0.5
    analysis_id, fall = fitted(workspace, PRICES).id, Exclusion(crash.columns[0], f"{crash.index[-3]:%F}")
    with receiver() as hook:

        def posted():
            seen = len(hook.posts)
            send_alerts(workspace, workspace.open(analysis_id), Settings.model_construct(webhook_url=hook.url))
            return [body for _, body in hook.posts[seen:] if f":breach:{fall.stamp}" in body["id"]]

        for arrived in (crash.iloc[:, 1:], crash):
            assert posted() == []
            add_days(workspace, analysis_id, uploaded(workspace, csv(arrived)), {}, False)
        [breach] = posted()
        assert (breach["kind"], breach["late"], "Found late" in breach["text"]) == ("breach", True, True)

        exclude(workspace, analysis_id, fall)
        hook.status = 503
        [refused] = posted()
        hook.status = 200
        assert posted() == [refused]
        assert (refused["id"], refused["kind"]) == (f"{breach['id']}:withdrawn", "withdrawn")
        assert "is withdrawn" in refused["text"] and refused["message"].endswith(breach["message"])
        assert posted() == []

        include(workspace, analysis_id, fall)
        assert posted() == [breach]
        exclude(workspace, analysis_id, fall)
        include(workspace, analysis_id, fall)
        assert posted() == []  # it never knew otherwise

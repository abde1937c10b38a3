"""An alert as the body that each kind of receiver takes. Names and tickers are users' text, and must stay text."""

import html
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

Body = dict[str, Any]
OPEN = "Open the monitor"
BREAK = "\u200b"  # has no width, but ends a word


@dataclass(frozen=True)
class Post:
    id: str
    analysis: str
    name: str
    kind: str
    date: str
    message: str
    late: bool
    url: str

    @property
    def line(self) -> str:
        return f"{self.name}: {self.message}"


def _inert(text: str) -> str:
    """Without @channel, <!channel> or [words](address), whichever chat service reads it."""
    return html.escape(re.sub(r"@(?=\S)|\](?=\()", rf"\g<0>{BREAK}", text), quote=False)


def _escaped(text: str) -> str:
    """For Markdown."""
    return re.sub(r"[\\`*_~|#<>\[\]]", r"\\\g<0>", text).replace("@", f"@{BREAK}")


def _json(post: Post) -> Body:
    return asdict(post) | {"text": _inert(post.line)}


def _slack(post: Post) -> Body:
    return {"text": f"{_inert(post.line)} <{post.url}|{OPEN}>", "unfurl_links": False}


def _mattermost(post: Post) -> Body:
    return {"text": f"**{_escaped(post.name)}**: {_escaped(post.message)} [{OPEN}]({post.url})"}


def _teams(post: Post) -> Body:
    # A TextRun is shown as it is, where a TextBlock would be read as Markdown.
    runs = ({"text": post.name, "weight": "Bolder"}, {"text": post.message})
    card = {
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [{"type": "RichTextBlock", "inlines": [{"type": "TextRun", **run}]} for run in runs],
        "actions": [{"type": "Action.OpenUrl", "title": OPEN, "url": post.url}],
    }
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "contentUrl": None, "content": card}
    return {"type": "message", "attachments": [attachment]}


def _discord(post: Post) -> Body:
    link = f"\n<{post.url}>"  # in brackets it gets no preview
    text = f"**{_escaped(post.name)}**: {_escaped(post.message)}"[: 2000 - len(link)]  # a longer message is refused
    return {"content": text + link, "allowed_mentions": {"parse": []}}


FORMATS: dict[str, Callable[[Post], Body]] = {
    "json": _json,
    "slack": _slack,
    "mattermost": _mattermost,
    "teams": _teams,
    "discord": _discord,
}

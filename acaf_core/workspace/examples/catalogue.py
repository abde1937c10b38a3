"""Which examples there are, and making a draft of one."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime

import pandas as pd

from acaf_core.errors import InputError
from acaf_core.model import MLE, PRESETS, STEADY, simulate
from acaf_core.workspace.examples.market import market_prices, story_events
from acaf_core.workspace.importing import draft_from_upload
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.files import new_id, staged
from acaf_core.workspace.storage.store import Workspace

MARKET = "market"
PAPER_SEED = 17  # the first with which all three of the paper's sets fit without a warning


@dataclass(frozen=True)
class Example:
    title: str
    about: str
    table: Callable[[date], pd.DataFrame]  # given today's date
    estimator: str = STEADY.name


def _from_paper(preset: str, about: str, **more: str) -> Example:
    def table(_: date) -> pd.DataFrame:
        return simulate(preset, PRESETS[preset].days, PAPER_SEED)["q"].reset_index()

    return Example(PRESETS[preset].title, about, table, **more)


EXAMPLES = {
    MARKET: Example(
        "A market with a crisis",
        "Forty invented firms in five sectors, through ten years and a banking crisis, up to today. "
        "Every page has something to show, so start here.",
        market_prices,
    ),
    "sp500": _from_paper("sp500", "The worst of 505 stocks each day. Exopathic risk takes over in bad spells."),
    "ge": _from_paper("ge", "One stock's worst five minutes each day, with heavy tails and quick swings."),
    # Here exopathic risk rules the calm, so the steady estimator, which names the risks by role, would swap them.
    "btc": _from_paper("btc", "The reverse of equities: endopathic risk takes over in bad spells.", estimator=MLE.name),
}


def draft_from_example(workspace: Workspace, preset: str) -> Analysis:
    if preset not in EXAMPLES:
        raise InputError(f"There is no such example. Choose one of: {', '.join(EXAMPLES)}.")
    example, upload_id = EXAMPLES[preset], new_id()
    with staged(workspace.upload_folder(upload_id)) as folder:
        folder.mkdir()
        example.table(_today()).to_csv(folder / f"simulated-{preset}.csv", index=False)
    options = {} if preset == MARKET else {"maxima_are_losses": True}
    return draft_from_upload(workspace, upload_id, f"Example: {example.title}", options, example=preset)


def opened_example(workspace: Workspace, preset: str) -> Analysis | None:
    """The analysis already made of this example, unless a new one would end later."""
    last_weekday = pd.offsets.BDay().rollback(pd.Timestamp(_today()))
    made = (one for one in workspace.readable() if one.manifest.example == preset)
    return next((one for one in made if preset != MARKET or one.q.index[-1] == last_weekday), None)


def example_events(analysis: Analysis) -> pd.DataFrame | None:
    """What happened in the example's story, if it has one."""
    if analysis.manifest.example != MARKET:
        return None
    return story_events(pd.offsets.BDay().rollback(pd.Timestamp(analysis.manifest.sources[0].added[:10])))


def _today() -> date:
    return datetime.now(UTC).date()

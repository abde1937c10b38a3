"""All analyses, in the order in which they need looking at."""

import logging
from dataclasses import dataclass, replace

from acaf_core.errors import InputError
from acaf_core.risk import Attention, attention
from acaf_core.workspace.examples.catalogue import MARKET
from acaf_core.workspace.history import recorded
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.files import NotFound
from acaf_core.workspace.storage.manifest import Manifest
from acaf_core.workspace.storage.store import Workspace

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Broken:
    id: str
    name: str
    cause: str


def rank_analyses(workspace: Workspace) -> tuple[list[tuple[Analysis, Attention]], list[Broken]]:
    """One that cannot be opened is set apart, and hides none of the others.

    One with a damaged file that its summary does not need is in both lists.
    """
    ranked, broken = [], []
    for analysis_id in workspace.ids():
        name, causes = f"Analysis {analysis_id}", []
        try:
            analysis = workspace.open(analysis_id)
            name, causes = analysis.manifest.name, list(analysis.damage)
            ranked.append((analysis, _attention(analysis)))
        except NotFound:  # deleted a moment ago
            continue
        except InputError as error:
            causes.insert(0, str(error))
        except MemoryError:
            raise
        except Exception:
            log.exception("cannot summarise analysis %s", analysis_id)
            causes.insert(0, "Its stored files make no sense. Restore its folder from a backup.")
        if causes:
            broken.append(Broken(analysis_id, name, " ".join(dict.fromkeys(causes))))
    return sorted(ranked, key=_place), broken


def is_live(analysis: Analysis) -> bool:
    """Whether it speaks of today, or would with fresh data: not a study of the past, nor one of the paper's sets."""
    return not analysis.manifest.historical and analysis.manifest.example in (None, MARKET)


def mark_historical(workspace: Workspace, analysis_id: str, historical: bool = True) -> Analysis:
    """A historical study is never stale, and comes last in the ranking."""
    if not isinstance(historical, bool):
        raise InputError("historical must be true or false.")

    def change(manifest: Manifest) -> Manifest:
        if manifest.historical == historical:
            return manifest
        what = "Marked as a historical study." if historical else "Marked as live."
        return recorded(replace(manifest, historical=historical), "settings", what)

    return workspace.edit(analysis_id, change)


def _attention(analysis: Analysis) -> Attention:
    summary, unread = analysis.summary, analysis.manifest.unread_alerts
    return attention(summary.outlook, stale=analysis.is_stale, open_alerts=unread, splits=summary.is_split_supported)


def _place(pair: tuple[Analysis, Attention]) -> tuple[bool, bool, float, str]:
    """An invented market's stress must not outrank a real one's."""
    analysis, manifest = pair[0], pair[0].manifest
    is_past = not (is_live(analysis) or manifest.unread_alerts)
    return is_past, bool(manifest.example), -pair[1].score, manifest.name

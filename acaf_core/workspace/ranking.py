"""All analyses, in the order in which they need looking at."""

import logging
from dataclasses import dataclass

from acaf_core.errors import InputError
from acaf_core.risk import Attention, attention
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.files import NotFound
from acaf_core.workspace.storage.store import Workspace

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Broken:
    id: str
    name: str
    cause: str


def rank_analyses(workspace: Workspace) -> tuple[list[tuple[Analysis, Attention]], list[Broken]]:
    """One that cannot be opened is set apart, and hides none of the others."""
    ranked, broken = [], []
    for analysis_id in workspace.ids():
        name = f"Analysis {analysis_id}"
        try:
            analysis = workspace.open(analysis_id)
            name, unread = analysis.manifest.name, sum(not alert.read for alert in analysis.manifest.alerts)
            outlook, splits = analysis.summary.outlook, analysis.summary.is_split_supported
            ranked.append((analysis, attention(outlook, stale=analysis.is_stale, open_alerts=unread, splits=splits)))
        except NotFound:  # deleted a moment ago
            continue
        except InputError as error:
            broken.append(Broken(analysis_id, name, str(error)))
        except Exception:
            log.exception("cannot summarise analysis %s", analysis_id)
            broken.append(
                Broken(analysis_id, name, "Its stored files make no sense. Restore its folder from a backup.")
            )
    return sorted(ranked, key=lambda pair: (-pair[1].score, pair[0].manifest.name)), broken

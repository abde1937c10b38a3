"""Analyses on disk, and the operations on them that pages, the API and jobs all share."""

from acaf_core.risk import warm_up
from acaf_core.workspace.alerting import deliver_alerts
from acaf_core.workspace.analysis import Analysis
from acaf_core.workspace.store import Workspace
from acaf_core.workspace.updating import is_refresh_due

__all__ = ["Analysis", "Workspace", "deliver_alerts", "is_refresh_due", "warm_up"]

"""Analyses on disk, and the operations on them that pages, the API and jobs all share."""

from acaf_core.risk import warm_up
from acaf_core.workspace.alerting import deliver_alerts, mark_alerts
from acaf_core.workspace.context.events import add_event, known_events, own_events, remove_event
from acaf_core.workspace.context.groups import clear_groups, set_groups
from acaf_core.workspace.context.overlays import Overlay, add_overlay, open_overlay, overlays, remove_overlay
from acaf_core.workspace.context.records import context_damage
from acaf_core.workspace.editing import (
    delete_analysis,
    exclude,
    include,
    read_alerts,
    rename,
    rename_risks,
    restore_analysis,
    set_daily_refresh,
    set_watch,
    stop_asking_for,
    use_fit,
    watch_settings,
)
from acaf_core.workspace.examples.catalogue import EXAMPLES, MARKET, draft_from_example, opened_example
from acaf_core.workspace.history import (
    LONGEST_REASON,
    acting_as,
    author,
    change_record,
    checked_reason,
    forecast_record,
    recorded,
)
from acaf_core.workspace.importing import (
    download_draft,
    draft_from_analysis,
    draft_from_upload,
    draft_from_yahoo,
    read_draft,
)
from acaf_core.workspace.lab import LabRun, complete_run, create_run, list_runs, open_run, remove_run
from acaf_core.workspace.modelling import EVENT_SETS, backtest_analysis, fit_analysis, measure_volatility, scored_crises
from acaf_core.workspace.ranking import Broken, is_live, mark_historical, rank_analyses
from acaf_core.workspace.refreshing import PartialDownload, is_partial_better_than_none, is_refresh_due, refresh
from acaf_core.workspace.reviewing import (
    mark_real,
    neighbourhood,
    open_suspects,
    prices_around,
    unmark_real,
    unreviewed_suspects,
)
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.checksums import StoredFile, read_sealed, write_sealed
from acaf_core.workspace.storage.commits import maxima_digest
from acaf_core.workspace.storage.files import (
    DAY,
    DISK_FULL,
    Conflict,
    Damaged,
    NotFound,
    checked_id,
    is_disk_full,
    is_id,
    locked,
    move,
    new_id,
    now,
    older_than,
    read_json,
    remove,
    staged,
    write_json,
)
from acaf_core.workspace.storage.inventory import find_damage, stored_files
from acaf_core.workspace.storage.manifest import Change, RaisedAlert, Source
from acaf_core.workspace.storage.past import PastAnalysis, as_of
from acaf_core.workspace.storage.store import ANALYSES, DRAFTS, TRASH, TRASH_DAYS, Workspace
from acaf_core.workspace.updating import add_days, changes_if_read_again, read_again, revise_source
from acaf_core.workspace.upkeep.backups import write_backup
from acaf_core.workspace.upkeep.checking import check_workspace, existing_workspace
from acaf_core.workspace.upkeep.restoring import restore_backup
from acaf_core.workspace.views.constituents import Constituents
from acaf_core.workspace.views.side_by_side import MOST_COMPARED, SideBySide, comparable, compare_analyses, side_by_side

__all__ = ["Analysis", "Workspace", "deliver_alerts", "is_refresh_due", "warm_up"]

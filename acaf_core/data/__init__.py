"""Files and downloads to prices to maxima, with a record of every repair. Yahoo is in `acaf_core.data.yahoo`."""

from acaf_core.data.limits import Limits
from acaf_core.data.options import OPTIONS, AmbiguousInput, Choice, ImportOptions, Option, pointed_columns
from acaf_core.data.panel.append import HOLE, AppendReport, Disagreement, append_panel
from acaf_core.data.panel.blocks import block_bytes, block_from_bytes, cut_into_blocks, join_blocks
from acaf_core.data.panel.gaps import longest_gap, under_usual_gap_rule
from acaf_core.data.panel.maxima import Exclusion, daily_maxima, daily_moves, day_of, maxima_of, some_day_left
from acaf_core.data.panel.panel import Panel, Points, Reading, load_panel, save_panel
from acaf_core.data.panel.review import count_sources, frequent_sources, price_window
from acaf_core.data.panel.suspicion import (
    EVIDENCE_AFTER,
    EVIDENCE_BEFORE,
    Evidence,
    Suspect,
    examine,
    judged,
    suspects,
    worth_examining,
)
from acaf_core.data.reader import fingerprints, read_panel
from acaf_core.data.repairs import ABOUT_COLUMNS, Repair, some
from acaf_core.data.side_files import read_dated_values, read_events, read_groups
from acaf_core.data.tables.answers import COLUMN_OPTIONS, UNHEADED

__all__ = [
    "OPTIONS",
    "AmbiguousInput",
    "AppendReport",
    "Choice",
    "Disagreement",
    "Exclusion",
    "ImportOptions",
    "Limits",
    "Option",
    "Panel",
    "Reading",
    "Repair",
    "Suspect",
    "append_panel",
    "daily_maxima",
    "daily_moves",
    "frequent_sources",
    "load_panel",
    "price_window",
    "read_panel",
    "save_panel",
    "suspects",
]

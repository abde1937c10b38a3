"""Starting an analysis: its source, and the draft before its first fit."""

"""An analysis on disk: its manifest, files and results."""

"""The files that a manifest names and that nothing could make again: sources and results."""

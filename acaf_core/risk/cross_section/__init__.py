"""What the whole panel says beyond its worst name: how volatile, how broad, and who is next."""

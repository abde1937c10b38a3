"""One thin module for each Dash page."""

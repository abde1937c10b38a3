"""Charts, as plain Plotly dictionaries: pure functions of results."""

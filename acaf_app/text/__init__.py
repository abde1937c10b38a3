"""Numbers, dates and tables as text."""

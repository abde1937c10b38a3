"""Tomorrow's forecast, and each earlier day's."""

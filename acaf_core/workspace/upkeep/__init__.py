"""Looking after a whole data folder: checking it, backing it up and restoring it."""

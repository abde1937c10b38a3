"""What surrounds every page: the layout, an analysis's frame, and what buttons do."""

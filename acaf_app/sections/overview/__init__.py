"""The overview: which analysis needs a look this morning."""

"""The Data page: what was read, what looks wrong, and what was added."""

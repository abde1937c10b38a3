"""Replaying the past, and scoring what would have been forecast."""

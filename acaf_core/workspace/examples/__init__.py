"""The simulated data sets that a new user can open with one click."""

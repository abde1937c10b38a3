"""The lab: a study's form and its results."""

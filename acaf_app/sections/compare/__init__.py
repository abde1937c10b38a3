"""The Compare page: several analyses on one time axis, and which moved first."""

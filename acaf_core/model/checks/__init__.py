"""Whether a fit can be trusted: diagnostics, bands and comparisons."""

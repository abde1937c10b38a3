"""The Model page: parameters, diagnostics and refits."""

"""Finding the peak of the likelihood, and how sure it is."""

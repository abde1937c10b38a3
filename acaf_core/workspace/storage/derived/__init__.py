"""What follows from the sources and can be made again: prices, maxima, signals and other caches."""

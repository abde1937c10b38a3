"""The search for the highest of the likelihood's several peaks. It is deterministic."""

import numpy as np

from acaf_core.model.compiled import Floats
from acaf_core.model.surface import Peak, Surface, block
from acaf_core.progress import Progress, silent


def search(surface: Surface, warm: Floats | None, thorough: bool, progress: Progress = silent) -> Peak:
    rng = np.random.default_rng(0)
    peaks = [] if warm is None else [surface.climb(warm, 1e-3, 200)]
    count = 24 if thorough else 2
    for i in range(count):
        progress(i / count, "Searching for the best fit")
        x = []
        for level in (-0.4, 0.0, 0.3):
            x += block(level, 1 - np.exp(-rng.uniform(0, 4)), np.exp(rng.uniform(-3.5, -2)), np.exp(rng.uniform(-2, 1)))
        x[4] -= np.log(max(surface.median, 1)) / 2
        x[8] -= np.log(max(surface.median, 1)) / 2
        peaks.append(surface.climb(np.r_[x, np.log(surface.median) + rng.uniform(0.5, 1.5)], 1e-3, 150))
    return surface.climb(max(peaks, key=lambda peak: peak.height).x, 1e-8, 500)

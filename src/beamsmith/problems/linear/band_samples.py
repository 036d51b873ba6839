"""Where a linear programme first samples a band of the pattern."""

import numpy as np

from beamsmith._types import Floats


def crowded_at_the_ends(start: float, stop: float, aperture: float) -> Floats:
    """First samples of a band of u: two per lobe, and more near its ends, where lobes narrow."""
    if stop <= start:
        return np.array([start])
    even = np.linspace(start, stop, int(2 * aperture * (stop - start)) + 2)
    near = (even[1] - start) * np.array([0.1, 0.3, 0.6, 1.5, 2.5])
    return np.unique(np.concatenate([even, start + near, stop - near]).clip(start, stop))

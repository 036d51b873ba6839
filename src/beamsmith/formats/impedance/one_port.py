"""What every source of a sweep shares: it needs phases, and may give S11 for the impedance."""

import numpy as np

from beamsmith._types import Complexes

NO_PHASE = (
    "holds magnitudes without phases. Many different circuits share one |S11|, so a fit needs "
    "complex data: export real and imaginary parts, or magnitude and phase"
)


def impedance_of(s11: Complexes, z0: Complexes, power_waves: bool) -> Complexes:
    """The impedance that reflects so. The sort of wave matters only if `z0` is complex."""
    with np.errstate(all="ignore"):
        return ((z0.conj() if power_waves else z0) + z0 * s11) / (1 - s11)

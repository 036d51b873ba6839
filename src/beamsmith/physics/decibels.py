"""Ratios of power as levels. Kernels have `quintic_pattern.decibels`, for one number."""

import numpy as np

from beamsmith._types import Floats


def power_db(ratio: Floats, lowest_db: float = -400.0) -> Floats:
    """Power ratios in dB, with `lowest_db` standing for zero. NaN stays NaN."""
    return 10 * np.log10(np.maximum(ratio, 10 ** (lowest_db / 10)))

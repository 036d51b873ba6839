"""Weights that `check` was given in Python, with no positions."""

from typing import Any

import numpy as np

from beamsmith._checks import shown
from beamsmith._limits import MIN_LENGTH
from beamsmith.errors import InputError
from beamsmith.formats.designs.bare_tables import could_be_columns
from beamsmith.formats.designs.options import Options
from beamsmith.formats.tables.quantities import wavelengths
from beamsmith.physics.design import Design
from beamsmith.physics.spatial.layouts import grid


def evenly_spaced(given: Any, spacing: Any, db: bool, frequency_hz: float | None) -> Design:
    """A list of weights along x, or a matrix whose rows step along y, as in a file of them."""
    try:
        weights = np.array(given, complex).squeeze()
    except (TypeError, ValueError):
        weights = np.zeros(())
    if weights.ndim not in (1, 2) or not weights.size:
        raise InputError(
            "check takes a file, a list or matrix of weights, or a beamsmith.problems.Design; "
            f"got {shown(given)}"
        )
    mend = 'add its frequency, as in frequency="28 GHz"'
    steps = [
        wavelengths("spacing", each, frequency_hz, MIN_LENGTH, mend=mend)
        for each in Options(spacing=spacing).spacings
    ]
    if len(steps) > weights.ndim:
        raise InputError("spacing is one length, or two for a matrix of weights")
    if frequency_hz is not None and not isinstance(spacing, str | list | tuple):
        raise InputError('frequency needs a spacing with its unit, as in spacing="5.35 mm"')
    if weights.ndim == 2 and len(steps) < 2 and could_be_columns(weights):
        raise InputError(
            f"an array of shape {weights.shape} may be a table of columns. If so, give "
            "Design(positions, weights); if each value is a weight, add spacing=[0.5, 0.5]"
        )
    if db and weights.imag.any():
        raise InputError("db=True is for amplitudes alone; give complex weights as ratios")
    if not db and not weights.imag.any() and weights.real.max() <= 0 > weights.real.min():
        raise InputError("no weight is above 0. If they are in dB, add db=True")
    down, across = np.atleast_2d(weights).shape
    steps = steps or [0.5]
    positions = grid((across, down), (steps[0], steps[-1]))
    return Design(positions, (10 ** (weights / 20) if db else weights).ravel())

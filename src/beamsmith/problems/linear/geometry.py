"""The count, spacing and pointing of a linear array: checks on keys, and limits on designs."""

import math

import numpy as np

from beamsmith import _checks
from beamsmith._limits import MAX_APERTURE, MAX_ELEMENTS, MIN_LENGTH
from beamsmith.errors import InputError
from beamsmith.formats.tables.quantities import wavelengths
from beamsmith.physics.design import Design
from beamsmith.physics.linear.pattern import Pattern
from beamsmith.problems.base import Limit, count_limit

POINTING_DB = 0.01


def checked_length(
    name: str, value: object, low: float, high: float = math.inf, *, above: bool = False
) -> float:
    """A length of a linear kind, which knows no frequency."""
    mend = 'divide it by the wavelength; kind = "array" takes a frequency, but no mask'
    return wavelengths(name, value, None, low, high, above=above, mend=mend)


def checked_grid(
    n_elements: object, spacing: object, size: int = MAX_ELEMENTS
) -> tuple[int, float]:
    """The element count and spacing of an evenly spaced array of at most `size` elements."""
    longest = min(size, MAX_APERTURE)
    count = _checks.integer("n_elements", n_elements, 2, size)
    gap = checked_length("spacing", spacing, MIN_LENGTH)
    if (count - 1) * gap > longest:
        raise InputError(
            f"{count} elements at a spacing of {gap:g} span {(count - 1) * gap:,g} wavelengths; "
            f"the limit is {longest:,g}. Lengths are in wavelengths"
        )
    return count, gap


def grid_limits(design: Design, n_elements: int, spacing: float) -> list[Limit]:
    """That a design lies on the specified grid, to three decimals."""
    error = float(np.abs(np.diff(np.sort(design.positions)) - spacing).max(initial=0.0))
    return [count_limit(design, n_elements), Limit("spacing error", error, 1e-3, "wavelengths")]


def pointing_limit(design: Design, steer: float) -> Limit:
    """That the beam points where it was steered."""
    loss = -float(Pattern(design, steer).levels_db(steer)[0])
    return Limit(f"pointing loss at {steer:g} deg", loss, POINTING_DB, "dB")

"""The main lobe and what lies outside it, from a curve's turning points.

An even pattern's curve covers u >= 0 only; `mirror` adds the other side at negative t.
"""

import math

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.jit import inlined, kernel
from beamsmith.physics.linear.quintic_pattern import decibels, power_at, solve_between


@kernel
def mirror(places: Floats, powers: Floats) -> tuple[Floats, Floats]:
    """The turning points of both sides of an even pattern."""
    middle = len(places) - 1
    all_places, all_powers = np.empty(2 * middle + 1), np.empty(2 * middle + 1)
    for i in range(middle + 1):
        all_places[middle - i], all_places[middle + i] = -places[i], places[i]
        all_powers[middle - i] = all_powers[middle + i] = powers[i]
    return all_places, all_powers


@kernel
def lobe_end(powers: Floats, top: int, side: int) -> int:
    """The first minimum below half power, going from the top to one side (-1 or 1), or the end."""
    i = top
    while 0 <= i + side < len(powers):
        if powers[i] < 0.5 * powers[top] and powers[i + side] > powers[i]:
            break
        i += side
    return i


@kernel
def highest_beyond(powers: Floats, end: int, side: int) -> int:
    """The highest point past a lobe's end, or -1 if the lobe runs into endfire on that side."""
    best, i = end, end + side
    while 0 <= i < len(powers):
        if powers[i] > powers[best]:
            best = i
        i += side
    # A minimum at endfire itself may be found a rounding error short of it.
    return best if powers[best] > powers[end] * (1 + 1e-12) else -1


@kernel
def highest_sidelobe(places: Floats, powers: Floats, first: int, last: int) -> int:
    """The highest point outside the lobes that peak from `first` to `last`.

    A side on which they run into endfire has no sidelobe. If both do, the endfire farther from the
    beam stands in for one.
    """
    left = highest_beyond(powers, lobe_end(powers, first, -1), -1)
    right = highest_beyond(powers, lobe_end(powers, last, 1), 1)
    if left < 0 and right < 0:
        return 0 if places[first] + places[last] > places[0] + places[-1] else len(powers) - 1
    return right if left < 0 or (right >= 0 and powers[right] > powers[left]) else left


@kernel
def first_drop(
    curve: Floats, places: Floats, powers: Floats, top: int, side: int, level: float
) -> float:
    """The t at which the power first drops below a level, or the end if it never does."""
    i = top
    while 0 <= i + side < len(powers):
        i += side
        if powers[i] < level:
            outer, inner = abs(places[i]), abs(places[i - side])
            t = solve_between(curve, False, level, outer, inner, 0.5 * (outer + inner))
            return t if places[i] + places[i - side] > 0 else -t
    return float(places[i])


@inlined
def _above_line(curve: Floats, angle: float, row: Floats, tilt: float) -> float:
    t = (math.sin(math.radians(angle)) + 1) * 0.5 * (curve.shape[1] - 1)
    return float(decibels(power_at(curve, t)[0]) - row[2] - tilt * (angle - row[0]))


@kernel
def peaks_over_line(curve: Floats, row: Floats) -> Floats:
    """The angles where a curve of u = -1..1 is locally highest above a line.

    The line is a mask's row: from, to, dB at from, dB at to.
    """
    width = row[1] - row[0]
    tilt = (row[3] - row[2]) / width if width > 0 else 0.0
    cells = int(math.radians(width) * 0.5 * curve.shape[1]) + 16
    excess = np.full(cells + 3, -np.inf)
    for k in range(cells + 1):
        excess[k + 1] = _above_line(curve, row[0] + width * k / cells, row, tilt)
    angles, count = np.empty(cells + 1), 0
    for k in range(cells + 1):
        if excess[k] < excess[k + 1] >= excess[k + 2]:
            best, height, reach = row[0] + width * k / cells, excess[k + 1], width / cells
            for _ in range(14):  # halving leaves an error below 1e-8 dB
                reach *= 0.5
                for angle in (max(best - reach, row[0]), min(best + reach, row[1])):
                    there = _above_line(curve, angle, row, tilt)
                    if there > height:
                        best, height = angle, there
            angles[count] = best
            count += 1
    return angles[:count]

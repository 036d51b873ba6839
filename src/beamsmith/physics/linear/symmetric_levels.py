"""Levels of symmetric arrays with real, non-negative weights, a population at a time.

Such an array's factor is sum a cos(2 pi x v) over one half, where v = sin(angle) - sin(steer).
It is even, and peaks at v = 0. `x` and `a` hold a row per design, or one row that all share.
"""

import math

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.jit import inlined, kernel
from beamsmith.physics.linear.main_lobe import lobe_end
from beamsmith.physics.linear.quintic_pattern import (
    cell_count,
    decibels,
    extremes,
    sample,
    turning_points,
)
from beamsmith.physics.trig import cos_sin


@inlined
def field_at(x: Floats, a: Floats, v: float) -> float:
    """One design's array factor."""
    total = 0.0
    for n in range(len(x)):
        total += a[n] * cos_sin(x[n] * v)[0]
    return total


@inlined
def total(a: Floats) -> float:
    """One design's peak."""
    peak = 0.0
    for n in range(len(a)):
        peak += a[n]
    return peak


@inlined
def _span(x: Floats, a: Floats, start: float, stop: float) -> Floats:
    cells = cell_count(2 * x[-1], stop - start)
    return sample(x, a, np.zeros(len(x)), True, start, stop, cells)


@kernel
def main_lobe_end(x: Floats, a: Floats, reach: float) -> float:
    """The v at which one design's main lobe ends."""
    curve = _span(x, a, 0.0, reach)
    places, powers = turning_points(curve)
    return float(places[lobe_end(powers, 0, 1)] * reach / (curve.shape[1] - 1))


@kernel
def careful_sidelobe(x: Floats, a: Floats, reach: float, spans: Floats) -> float:
    """One design's highest |field| past its main lobe, or within any of the spans of v.

    The nearer endfire's side mirrors part of the farther one's, and so adds no sidelobe. If the
    main lobe runs to `reach`, the level there stands in for one.
    """
    curve = _span(x, a, 0.0, reach)
    places, powers = turning_points(curve)
    highest = 0.0
    for i in range(lobe_end(powers, 0, 1), len(powers)):
        highest = max(highest, powers[i])
    scale = (curve.shape[1] - 1) / reach
    for i in range(len(spans)):
        within = extremes(curve, places, powers, spans[i, 0] * scale, spans[i, 1] * scale)
        highest = max(highest, within[1])
    return math.sqrt(highest)


@kernel
def band_levels(x: Floats, a: Floats, bands: Floats, out: Floats) -> None:
    """Each design's highest level, in dB, in each band of v. A band of no width is a null."""
    for i in range(len(out)):
        xi, ai = x[min(i, len(x) - 1)], a[min(i, len(a) - 1)]
        for j in range(len(bands)):
            highest = 0.0
            if bands[j, 0] == bands[j, 1]:
                highest = field_at(xi, ai, bands[j, 0]) ** 2
            else:
                for power in turning_points(_span(xi, ai, bands[j, 0], bands[j, 1]))[1]:
                    highest = max(highest, power)
            out[i, j] = decibels(highest / total(ai) ** 2)


@kernel
def weighted_power(x: Floats, a: Floats, v: Floats, weights: Floats, out: Floats) -> None:
    """Each design's weighted sum of the power at the given v, relative to its peak."""
    for i in range(len(out)):
        xi, ai = x[min(i, len(x) - 1)], a[min(i, len(a) - 1)]
        vi, field = v[min(i, len(v) - 1)], np.zeros(v.shape[1])
        for n in range(len(xi)):
            for k in range(len(vi)):
                field[k] += ai[n] * cos_sin(xi[n] * vi[k])[0]
        power = 0.0
        for k in range(len(vi)):
            power += weights[k] * field[k] ** 2
        out[i] = power / total(ai) ** 2

"""The figures of a pencil and a flat-top beam that share one symmetric set of amplitudes."""

import math

import numpy as np

from beamsmith._types import Floats, Ints
from beamsmith.physics.jit import inlined, kernel
from beamsmith.physics.linear.main_lobe import first_drop, highest_sidelobe, mirror
from beamsmith.physics.linear.quintic_pattern import decibels, extremes, turning_points
from beamsmith.physics.trig import TWO_PI, cos_sin

FIGURES = (
    "pencil_sll_db",
    "pencil_hpbw_deg",
    "pencil_width_at_sll_deg",
    "flat_sll_db",
    "flat_hpbw_deg",
    "flat_width_at_sll_deg",
    "ripple_db",
    "drr",
)
_CELLS_PER_LOBE = 10  # within 1e-8 of the peak, far below what quantised weights can reach


def element_curves(x: Floats, counts: Floats) -> Floats:
    """For each element of a half, the real rows of its `quintic_pattern` curve, for u = 0 to 1."""
    cells = int(_CELLS_PER_LOBE * (2 * x[-1] + 1))
    rate = TWO_PI * x[:, None] / cells
    phase = rate * np.arange(cells + 1)
    rows = [np.cos(phase), -rate * np.sin(phase), -(rate**2) * np.cos(phase)]
    return np.asarray(np.stack(rows, axis=1) * counts[:, None, None])


@kernel
def dual_beam_figures(
    curves: Floats, amplitudes: Ints, phases: Ints, phase_steps: int, flat_u: float, out: Floats
) -> None:
    """Fill a row of `FIGURES` per design. The flat top reaches `flat_u` either side of zero."""
    nodes = curves.shape[2]
    pencil, flat = np.empty((6, nodes)), np.empty((6, nodes))
    for i in range(len(out)):
        pencil[:] = 0.0
        flat[:] = 0.0
        largest, smallest = amplitudes[i, 0], amplitudes[i, 0]
        for n in range(len(curves)):
            a = amplitudes[i, n]
            largest, smallest = max(largest, a), min(smallest, a)
            cosine, sine = cos_sin(phases[i, n] / phase_steps)
            for order in range(3):
                for k in range(nodes):
                    term = a * curves[n, order, k]
                    pencil[2 * order, k] += term
                    flat[2 * order, k] += cosine * term
                    flat[2 * order + 1, k] += sine * term
        out[i, 0], out[i, 1], out[i, 2], _ = _beam_figures(pencil, 0.0)
        out[i, 3], out[i, 4], out[i, 5], out[i, 6] = _beam_figures(flat, flat_u)
        out[i, 7] = largest / smallest


@kernel
def _beam_figures(curve: Floats, flat_u: float) -> tuple[float, float, float, float]:
    half_places, half_powers = turning_points(curve)
    places, powers = mirror(half_places, half_powers)
    top = len(half_places) - 1
    for i in range(top, len(powers)):
        if powers[i] > powers[top]:
            top = i
    # A split beam's other half is a sidelobe at 0 dB, so it cannot pass for a good one.
    peak, sidelobe = powers[top], powers[highest_sidelobe(places, powers, top, top)]
    dip = extremes(curve, half_places, half_powers, 0.0, flat_u * (curve.shape[1] - 1))[0]
    return (
        decibels(sidelobe / peak),
        _width(curve, places, powers, top, 0.5 * peak),
        _width(curve, places, powers, top, sidelobe) if sidelobe < peak else 0.0,
        -decibels(dip / peak),
    )


@inlined
def _width(curve: Floats, places: Floats, powers: Floats, top: int, level: float) -> float:
    cells = curve.shape[1] - 1
    left = first_drop(curve, places, powers, top, -1, level)
    right = first_drop(curve, places, powers, top, 1, level)
    return math.degrees(math.asin(min(right / cells, 1.0)) - math.asin(max(left / cells, -1.0)))

"""What makes a beam point where it is steered: a pattern that is stationary there.

Held only to unit gain in that direction, an optimum would lean away from it, and so flatter its
sidelobes by decibels.
"""

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.spatial.directions import at_offsets
from beamsmith.problems.array.meter import ArrayMeter


def beam_responses(meter: ArrayMeter, directions: Floats) -> Complexes:
    """Each element's field in the beam's own polarisation, scaled to match the wanted one there."""
    antenna, points = meter.antenna, np.vstack([meter.region.beam, directions])
    fields = antenna.responses(points) if antenna.common else antenna.vector_responses(points)
    at_beam = fields[0] @ meter.matched
    factors = at_beam.conj() * abs(meter.wanted @ meter.matched) / np.sum(np.abs(at_beam) ** 2)
    return np.asarray(factors @ fields[1:])


def stationary_rows(meter: ArrayMeter) -> Complexes:
    """Orthonormal rows r. Where every Re(r @ w) is 0, the beam's field is real and stationary."""
    region, lobe = meter.region, meter.antenna.lobe_width()
    steps = 1e-4 * lobe * np.eye(2)[: 1 if region.cut else 2]
    ahead, behind = (at_offsets(region.beam, region.axes, each) for each in (steps, -steps))
    slopes = (beam_responses(meter, ahead) - beam_responses(meter, behind)) / 2e-4
    if meter.antenna.common is None:
        # A phase that turns with direction moves no power. Beside a cross-polar field the beam's
        # own is not quite real, and that turning would pass for a slope.
        at_beam = beam_responses(meter, region.beam[None])[0]
        turning = (slopes @ meter.matched / (at_beam @ meter.matched)).imag
        slopes = slopes - 1j * turning[:, None] * at_beam
    slopes = _steerable(meter, slopes)
    rows = np.vstack([-1j * meter.wanted, slopes]) * meter.alive / np.linalg.norm(meter.wanted)
    # Along an endfire array, or across a flat one at its horizon, every pattern is stationary.
    _, sizes, kept = np.linalg.svd(np.ascontiguousarray(rows).view(float), full_matrices=False)
    return np.asarray(np.ascontiguousarray(kept[sizes > 1e-7]).view(complex))


def _steerable(meter: ArrayMeter, slopes: Complexes) -> Complexes:
    """Without the slopes that no weights can change, such as a sampled element's at endfire."""
    own = slopes * meter.alive - np.outer(slopes @ meter.matched, meter.matched.conj())
    axes, sizes, _ = np.linalg.svd(np.ascontiguousarray(own).view(float), full_matrices=False)
    movable = sizes > 1e-4 * np.linalg.norm(meter.wanted)
    return slopes if movable.all() else axes.T[movable] @ slopes

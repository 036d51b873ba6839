"""Li's Eq. 25: the mean power in each suppressed region, plus the power in each null."""

import functools
import math

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.linear.symmetric_levels import main_lobe_end, weighted_power
from beamsmith.problems.linear.beam import Beam

_ORDER = 16  # Gauss nodes in a panel, which spans at most three lobes


def power_cost(beam: Beam, x: Floats, a: Floats) -> Floats:
    """The cost of each design, relative to its peak. One of `x` and `a` may be a shared row."""
    out = np.empty(max(len(x), len(a)))
    if beam.sidelobes_from is not None:
        v, weights = power_nodes(beam, x[0], a[0])
        weighted_power(x, a, v[None], weights, out)
        return out
    for i in range(len(out)):
        xi, ai = x[min(i, len(x) - 1)], a[min(i, len(a) - 1)]
        v, weights = power_nodes(beam, xi, ai)
        weighted_power(xi[None], ai[None], v[None], weights, out[i : i + 1])
    return out


def power_nodes(beam: Beam, x: Floats, a: Floats) -> tuple[Floats, Floats]:
    """The v and weights of the cost's quadrature.

    The regions are the notches and the two sidelobe regions. Without `sidelobes_from`, those
    start where this design's main lobe ends.
    """
    if beam.sidelobes_from is None:
        centre, end = math.sin(math.radians(beam.steer)), main_lobe_end(x, a, beam.reach)
        left, right = np.degrees(np.arcsin(np.clip([centre - end, centre + end], -1, 1)))
    else:
        left, right = beam.steer - beam.sidelobes_from, beam.steer + beam.sidelobes_from
    regions = [(-90.0, left), (right, 90.0), *beam.notches[:, :2]]
    angles, weights = [beam.nulls], [np.ones(len(beam.nulls))]
    for start, stop in regions:
        if start <= stop:
            shares, shares_weights = _mean_rule(int(2 * x[-1] * math.radians(stop - start) / 3) + 1)
            angles.append(start + (stop - start) * shares)
            weights.append(shares_weights)
    return beam.offsets(np.concatenate(angles)), np.concatenate(weights)


@functools.lru_cache(maxsize=64)
def _mean_rule(panels: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(_ORDER)
    shares = (np.arange(panels)[:, None] + (nodes + 1) / 2) / panels
    return shares.ravel(), np.tile(weights / (2 * panels), panels)

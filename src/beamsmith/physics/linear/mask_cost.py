"""Mikki's costs on sampled patterns, with each lobe counted at its crest."""

from beamsmith._types import Floats, Ints
from beamsmith.physics.jit import inlined, kernel

_CREST_MARGIN = 1.003  # covers the parabola's error, so that no cost means no lobe over the mask


@inlined
def _crest(left: float, here: float, right: float, first: bool, last: bool) -> float:
    """The top of the parabola through three samples if it belongs to the middle one, or else 0."""
    bend = 2 * here - left - right
    offset = 0.5 * (right - left)
    if bend > 0 and -bend * (1.0 if first else 0.5) <= offset < bend * (1.0 if last else 0.5):
        return here + 0.5 * offset * offset / bend
    return 0.0


@kernel
def highest(field: Floats, count: int, out: Floats) -> None:
    """Each row's peak over its first `count` samples."""
    for i in range(len(field)):
        peak = 0.0
        for k in range(count):
            peak = max(peak, field[i, k])
        for k in range(1, count - 1):
            if field[i, k] > 0.8 * peak:
                left, here, right = field[i, k - 1], field[i, k], field[i, k + 1]
                peak = max(peak, _crest(left, here, right, k == 1, k == count - 2))
        out[i] = peak


@kernel
def add_excess(field: Floats, limit: Floats, ends: Ints, out: Floats) -> None:
    """Add each row's sum of max(field - limit, 0)^2. Samples are even between the `ends`."""
    for i in range(len(field)):
        for run in range(len(ends) - 1):
            start, stop = ends[run], ends[run + 1]
            for k in range(start, stop):
                ratio = field[i, k] / limit[k]
                if ratio > 0.7 and start < k < stop - 1:
                    left, right = field[i, k - 1] / limit[k - 1], field[i, k + 1] / limit[k + 1]
                    crest = _crest(left, ratio, right, k == start + 1, k == stop - 2)
                    ratio = max(ratio, _CREST_MARGIN * crest)
                if ratio > 1:
                    out[i] += ((ratio - 1) * limit[k]) ** 2

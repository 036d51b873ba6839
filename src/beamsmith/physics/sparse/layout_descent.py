"""L-BFGS on a p-norm of an equally fed layout's sidelobes, with a penalty on crowding.

The layout is `order` turned copies of its free elements, and perhaps one at the centre. The whole
descent is one kernel: an evaluation takes microseconds, which is less than SciPy's own step, and
descents can then run side by side.
"""

from typing import NamedTuple

import numpy as np

from beamsmith._types import Floats, Ints
from beamsmith.physics.jit import kernel
from beamsmith.physics.trig import TWO_PI, cos_sin

_MEMORY = 12
_NEGLIGIBLE = 1e-5  # of the highest sample's term in the norm


class Samples(NamedTuple):
    """Shifts in u and v from the beam, each the sum of two `bases`."""

    bases: Floats  # rows of u, v
    strides: Ints  # for each base, an earlier one that leads to it from the last; or -1
    pairs: Ints
    gains: Floats  # on each sample's power


class Rules(NamedTuple):
    """What the layout must keep to."""

    order: int
    centred: bool
    spacing: float
    half_x: float
    half_y: float
    round: bool


@kernel
def descend(
    z: Floats, samples: Samples, rules: Rules, p: float, penalty: float, steps: int
) -> None:
    """Move the free elements, whose x and y alternate in `z`, downhill."""
    size = len(z)
    waves = np.empty((len(samples.bases), 2, size // 2 * rules.order + rules.centred))
    moves, changes = np.zeros((_MEMORY, size)), np.zeros((_MEMORY, size))
    curvatures, shares = np.ones(_MEMORY), np.zeros(_MEMORY)
    slope, new_slope, way, trial = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    value, known, scale = cost(z, samples, rules, p, penalty, waves, slope), 0, 1e-3
    for _ in range(steps):
        for i in range(size):
            way[i] = -slope[i]
        for back in range(known - 1, max(known - _MEMORY, 0) - 1, -1):
            m = back % _MEMORY
            shares[m] = _dot(moves[m], way) / curvatures[m]
            _add(way, -shares[m], changes[m])
        _add(way, scale - 1, way)
        for back in range(max(known - _MEMORY, 0), known):
            m = back % _MEMORY
            _add(way, shares[m] - _dot(changes[m], way) / curvatures[m], moves[m])
        fall, longest = _dot(way, slope), 1e-12
        for i in range(size):
            longest = max(longest, abs(way[i]))
        length, new_value = min(1.0, 0.3 / longest), np.inf
        while length * fall < -1e-12:
            for i in range(size):
                trial[i] = z[i] + length * way[i]
            new_value = cost(trial, samples, rules, p, penalty, waves, new_slope)
            if new_value <= value + 1e-4 * length * fall:
                break
            length *= max(-0.5 * length * fall / (new_value - value - length * fall), 0.1)
        if not new_value < value:
            return
        curvature = length * (_dot(way, new_slope) - fall)
        if curvature > 1e-14:
            m, known = known % _MEMORY, known + 1
            for i in range(size):
                moves[m, i], changes[m, i] = trial[i] - z[i], new_slope[i] - slope[i]
            curvatures[m], scale = curvature, curvature / _dot(changes[m], changes[m])
        else:
            scale *= 2
        value = new_value
        for i in range(size):
            z[i], slope[i] = trial[i], new_slope[i]


@kernel
def cost(
    z: Floats,
    samples: Samples,
    rules: Rules,
    p: float,
    penalty: float,
    waves: Floats,
    slope: Floats,
) -> float:
    """The log of the fields' p-norm, plus `penalty` times the mean square overlap in spacings.

    It fills `slope` with the gradient, and uses `waves` for each base's phase factors.
    """
    free, count = len(z) // 2, waves.shape[2]
    x, y = np.zeros(count), np.zeros(count)
    for copy in range(rules.order):
        cosine, sine = cos_sin(copy / rules.order)
        for i in range(free):
            x[copy * free + i] = cosine * z[2 * i] - sine * z[2 * i + 1]
            y[copy * free + i] = sine * z[2 * i] + cosine * z[2 * i + 1]
    fields = sampled_fields(x, y, samples, waves)
    along_x, along_y = np.zeros(count), np.zeros(count)
    top, total = 1e-300, 0.0
    for k in range(len(fields)):
        top = max(top, fields[k, 2])
    least = top * _NEGLIGIBLE ** (2 / p)
    for k in range(len(fields)):
        if fields[k, 2] <= least:
            continue
        term = np.exp(p / 2 * np.log(fields[k, 2] / top))
        total += term
        a, b = np.uint64(samples.pairs[k, 0]), np.uint64(samples.pairs[k, 1])
        factor = TWO_PI * term * samples.gains[k] / fields[k, 2]
        real, imag = factor * fields[k, 0], factor * fields[k, 1]
        u, v = samples.bases[a, 0] + samples.bases[b, 0], samples.bases[a, 1] + samples.bases[b, 1]
        for n in range(count):
            c, s, d, t = waves[a, 0, n], waves[a, 1, n], waves[b, 0, n], waves[b, 1, n]
            pull = imag * (c * d - s * t) - real * (c * t + s * d)
            along_x[n] += u * pull
            along_y[n] += v * pull
    slope[:], total = 0, max(total, 1.0)
    for copy in range(rules.order):
        cosine, sine = cos_sin(copy / rules.order)
        for i in range(free):
            n = copy * free + i
            slope[2 * i] += (cosine * along_x[n] + sine * along_y[n]) / total
            slope[2 * i + 1] += (cosine * along_y[n] - sine * along_x[n]) / total
    norm = float(np.log(top / count**2) / 2 + np.log(total) / p)
    return norm + _crowding(x, y, rules, penalty / free / rules.spacing**2, slope)


@kernel
def sampled_fields(x: Floats, y: Floats, samples: Samples, waves: Floats) -> Floats:
    """For each sample, the array factor's real and imaginary parts, and its power with the gain."""
    count = len(x)
    for r in range(len(waves)):
        u, v, stride = samples.bases[r, 0], samples.bases[r, 1], samples.strides[r]
        cosines, sines = waves[r, 0], waves[r, 1]
        if stride < 0:
            for n in range(count):
                cosines[n], sines[n] = cos_sin(u * x[n] + v * y[n])
        else:
            c, s, d, t = waves[r - 1, 0], waves[r - 1, 1], waves[stride, 0], waves[stride, 1]
            for n in range(count):
                cosines[n], sines[n] = c[n] * d[n] - s[n] * t[n], c[n] * t[n] + s[n] * d[n]
    fields = np.empty((len(samples.gains), 3))
    for k in range(len(fields)):
        a, b = np.uint64(samples.pairs[k, 0]), np.uint64(samples.pairs[k, 1])
        real, imag = 0.0, 0.0
        for n in range(count):
            real += waves[a, 0, n] * waves[b, 0, n] - waves[a, 1, n] * waves[b, 1, n]
            imag += waves[a, 0, n] * waves[b, 1, n] + waves[a, 1, n] * waves[b, 0, n]
        fields[k, 0], fields[k, 1] = real, imag
        fields[k, 2] = (real * real + imag * imag) * samples.gains[k]
    return fields


@kernel
def _crowding(x: Floats, y: Floats, rules: Rules, weight: float, slope: Floats) -> float:
    """One copy's share of the squared overlaps, with other elements and with the wall."""
    total, spacing, count = 0.0, rules.spacing, len(x)
    for i in range(len(slope) // 2):
        for n in range(count):
            dx, dy = x[i] - x[n], y[i] - y[n]
            square = dx * dx + dy * dy
            if square < spacing * spacing and n != i:
                gap = np.sqrt(square) + 1e-12
                total += (spacing - gap) ** 2 * (1.0 if rules.centred and n == count - 1 else 0.5)
                slope[2 * i] -= 2 * weight * (spacing - gap) * dx / gap
                slope[2 * i + 1] -= 2 * weight * (spacing - gap) * dy / gap
        if rules.round:
            share = max(1 - rules.half_x / np.sqrt(x[i] ** 2 + y[i] ** 2 + 1e-30), 0.0)
            dx, dy = share * x[i], share * y[i]
        else:
            dx = x[i] - min(max(x[i], -rules.half_x), rules.half_x)
            dy = y[i] - min(max(y[i], -rules.half_y), rules.half_y)
        total += dx * dx + dy * dy
        slope[2 * i] += 2 * weight * dx
        slope[2 * i + 1] += 2 * weight * dy
    return weight * total


@kernel
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@kernel
def _add(target: Floats, factor: float, other: Floats) -> None:
    for i in range(len(target)):
        target[i] += factor * other[i]

"""Exact array factors at scattered directions, each direction with its own design."""

import numpy as np

from beamsmith._types import Complexes, Floats, Ints
from beamsmith.physics.jit import inlined, kernel
from beamsmith.physics.trig import cos_sin

_LANES = 48  # directions side by side: a whole number of vectors, and of stencils


@kernel
def phase_factors(xyz: Floats, directions: Floats) -> Complexes:
    """exp(j 2 pi r . direction), a row for each direction. `xyz` has a row for each axis."""
    count = xyz.shape[1]
    out = np.empty((len(directions), count), np.complex128)
    for k in range(len(directions)):
        u, v, w = directions[k, 0], directions[k, 1], directions[k, 2]
        for n in range(count):
            cosine, sine = cos_sin(xyz[0, n] * u + xyz[1, n] * v + xyz[2, n] * w)
            out[k, n] = complex(cosine, sine)
    return out


@kernel
def polar(amplitudes: Floats, turns: Floats) -> Complexes:
    """Rows of complex values, from phases in turns."""
    out = np.empty(amplitudes.shape, np.complex128)
    for i in range(len(out)):
        for n in range(turns.shape[1]):
            cosine, sine = cos_sin(turns[i, n])
            out[i, n] = complex(amplitudes[i, n] * cosine, amplitudes[i, n] * sine)
    return out


@kernel
def factor_powers(
    xyz: Floats, real: Floats, imag: Floats, owners: Ints, directions: Floats, out: Floats
) -> None:
    """|array factor|^2 in each direction, for the row of weights that owns it."""
    for k in range(len(directions)):
        u, v, w, row = directions[k, 0], directions[k, 1], directions[k, 2], owners[k]
        a, b = 0.0, 0.0
        for n in range(xyz.shape[1]):
            cosine, sine = cos_sin(xyz[0, n] * u + xyz[1, n] * v + xyz[2, n] * w)
            a += real[row, n] * cosine - imag[row, n] * sine
            b += real[row, n] * sine + imag[row, n] * cosine
        out[k] = a * a + b * b


@kernel
def lattice_powers(
    steps: Floats, weights: Complexes, owners: Ints, directions: Floats, out: Floats
) -> None:
    """The same for weights (designs, rows, columns) on an even lattice, by Horner's rule.

    Neighbouring directions of one design go side by side, so that the sums vectorise.
    """
    state = np.zeros(8 * _LANES)  # rows: the step along x, along y, one row's sum, the whole sum
    first = 0
    while first < len(directions):
        design, count = owners[first], 1
        while count < _LANES and first + count < len(owners) and owners[first + count] == design:
            count += 1
        for j in range(count):
            state[j] = steps[0] * directions[first + j, 0]
            state[2 * _LANES + j] = steps[1] * directions[first + j, 1]
        lanes = (count + 3) // 4 * 4
        for j in range(lanes):
            state[_at(0, j)], state[_at(1, j)] = cos_sin(state[_at(0, j)])
            state[_at(2, j)], state[_at(3, j)] = cos_sin(state[_at(2, j)])
            state[_at(4, j)] = state[_at(5, j)] = state[_at(6, j)] = state[_at(7, j)] = 0.0
        for row in range(weights.shape[1] - 1, -1, -1):
            for column in range(weights.shape[2] - 4, -1, -4):
                w0, w1 = weights[design, row, column], weights[design, row, column + 1]
                w2, w3 = weights[design, row, column + 2], weights[design, row, column + 3]
                for j in range(lanes):
                    c, s = state[_at(0, j)], state[_at(1, j)]
                    a, b = state[_at(4, j)], state[_at(5, j)]
                    a, b = a * c - b * s + w3.real, a * s + b * c + w3.imag
                    a, b = a * c - b * s + w2.real, a * s + b * c + w2.imag
                    a, b = a * c - b * s + w1.real, a * s + b * c + w1.imag
                    state[_at(4, j)] = a * c - b * s + w0.real
                    state[_at(5, j)] = a * s + b * c + w0.imag
            for j in range(lanes):
                c, s, a, b = state[_at(2, j)], state[_at(3, j)], state[_at(6, j)], state[_at(7, j)]
                state[_at(6, j)] = a * c - b * s + state[_at(4, j)]
                state[_at(7, j)] = a * s + b * c + state[_at(5, j)]
                state[_at(4, j)] = state[_at(5, j)] = 0.0
        for j in range(count):
            out[first + j] = state[6 * _LANES + j] ** 2 + state[7 * _LANES + j] ** 2
        first += count


@inlined
def _at(row: int, lane: int) -> np.uint64:
    """An index into `state`. Being unsigned, it needs no test for a negative value."""
    return np.uint64(row * _LANES + lane)

"""Sums of B-splines over theta and phi, for many patterns side by side.

A cell of the table holds each component's real parts for all patterns, and then its imaginary ones.
"""

import math

import numpy as np

from beamsmith._types import Complexes, Floats, Ints, Singles
from beamsmith.physics.jit import kernel
from beamsmith.physics.trig import cos_sin

DEGREE = 5


@kernel
def _basis(knots: Floats, count: int, x: float, out: Floats) -> tuple[int, int]:
    """The B-splines that are not 0 at x, by de Boor's recurrence: the first, and how many."""
    degree = len(knots) - count - 1
    span, high = degree, count
    while high - span > 1:
        middle = (span + high) // 2
        span, high = (middle, high) if knots[middle] <= x else (span, middle)
    out[0] = 1.0
    for order in range(1, degree + 1):
        carried = 0.0
        for i in range(order):
            left, right = knots[span + i + 1 - order], knots[span + i + 1]
            share = out[i] / (right - left)
            out[i] = carried + (right - x) * share
            carried = (x - left) * share
        out[order] = carried
    return span - degree, degree + 1


@kernel
def _interpolate(
    table: Singles,
    theta_knots: Floats,
    phi_knots: Floats,
    theta: float,
    phi: float,
    down: Floats,
    around: Floats,
    out: Floats,
) -> None:
    row, rows = _basis(theta_knots, table.shape[0], theta, down)
    column, columns = _basis(phi_knots, table.shape[1], phi, around)
    for m in range(len(out)):
        out[m] = 0.0
    # Unsigned, so that the loops need not look for negative indices, and can vectorise.
    first, one = np.uint64(column), np.uint64(1)
    for i in range(rows):
        r, share = np.uint64(row + i), down[i]
        if columns == DEGREE + 1:
            a, b, c = share * around[0], share * around[1], share * around[2]
            d, e, f = share * around[3], share * around[4], share * around[5]
            second, third = first + one, first + one + one
            fourth, fifth, sixth = third + one, third + one + one, third + one + one + one
            for m in range(len(out)):
                near = a * table[r, first, m] + b * table[r, second, m] + c * table[r, third, m]
                far = d * table[r, fourth, m] + e * table[r, fifth, m] + f * table[r, sixth, m]
                out[m] += near + far
        else:
            for j in range(columns):
                for m in range(len(out)):
                    out[m] += share * around[j] * table[r, column + j, m]


@kernel
def spline_fields(
    table: Singles,
    theta_knots: Floats,
    phi_knots: Floats,
    centres: Floats,
    frame: Floats,
    theta: Floats,
    phi: Floats,
    directions: Floats,
    out: Complexes,
) -> None:
    """Each pattern's scalar or Cartesian field. `centres` has a row for each axis."""
    count = out.shape[2]
    down, around, sums = np.empty(DEGREE + 1), np.empty(DEGREE + 1), np.empty(table.shape[2])
    turns = np.empty((2, count))
    for k in range(len(theta)):
        _interpolate(table, theta_knots, phi_knots, theta[k], phi[k], down, around, sums)
        _turns(centres, directions[k, 0], directions[k, 1], directions[k, 2], turns)
        ct, st = math.cos(math.radians(theta[k])), math.sin(math.radians(theta[k]))
        cp, sp = math.cos(math.radians(phi[k])), math.sin(math.radians(phi[k]))
        for c in range(out.shape[1]):
            a = ct * (cp * frame[0, c] + sp * frame[1, c]) - st * frame[2, c]
            b, second = cp * frame[1, c] - sp * frame[0, c], 2 * count
            if out.shape[1] == 1:
                a, b, second = 1.0, 0.0, 0
            for n in range(count):
                real = a * sums[n] + b * sums[second + n]
                imag = a * sums[count + n] + b * sums[second + count + n]
                out[k, c, n] = complex(real, imag) * complex(turns[0, n], turns[1, n])


@kernel
def spline_powers(
    table: Singles,
    theta_knots: Floats,
    phi_knots: Floats,
    centres: Floats,
    weights: Complexes,
    owners: Ints,
    theta: Floats,
    phi: Floats,
    directions: Floats,
    out: Floats,
) -> None:
    """The total power of the weighted patterns, for the row of weights that owns each direction."""
    count = centres.shape[1]
    down, around, sums = np.empty(DEGREE + 1), np.empty(DEGREE + 1), np.empty(table.shape[2])
    turns = np.empty((2, count))
    for k in range(len(theta)):
        _interpolate(table, theta_knots, phi_knots, theta[k], phi[k], down, around, sums)
        _turns(centres, directions[k, 0], directions[k, 1], directions[k, 2], turns)
        out[k], row = 0.0, owners[k]
        for first in range(0, len(sums), 2 * count):
            field = 0j
            for n in range(count):
                driven = weights[row, n] * complex(turns[0, n], turns[1, n])
                field += driven * complex(sums[first + n], sums[first + count + n])
            out[k] += field.real * field.real + field.imag * field.imag


@kernel
def _turns(centres: Floats, u: float, v: float, w: float, out: Floats) -> None:
    for n in range(centres.shape[1]):
        out[0, n], out[1, n] = cos_sin(centres[0, n] * u + centres[1, n] * v + centres[2, n] * w)

"""Simulated annealing of a dual beam on its lattice of attenuator and phase-shifter codes.

Moves are judged on sampled patterns that are updated in place, which is some twenty times
cheaper than measuring. Only measured designs are ever kept.
"""

import math

import numpy as np

from beamsmith._types import Floats, Ints
from beamsmith.physics.jit import inlined, kernel
from beamsmith.physics.linear.dual_beam_figures import dual_beam_figures
from beamsmith.physics.trig import cos_sin

_PER_RIPPLE_DB = 8.0  # dB of sidelobe level that a missed limit costs
_PER_DEGREE = 1.0
MISSED = 1e3  # added to the cost of a design that misses a limit


@kernel
def measured_cost(figures: Floats, goal: Floats) -> float:
    """The worse beam's level above its goal, in dB. Both arguments are laid out as `FIGURES`."""
    excess = _PER_RIPPLE_DB * max(figures[6] - goal[6], 0.0) + max(figures[7] - goal[7], 0.0)
    for k in (1, 2, 4, 5):
        excess += _PER_DEGREE * max(figures[k] - goal[k], 0.0)
    level = max(figures[0] - goal[0], figures[3] - goal[3])
    return float(level + (MISSED + 10 * excess if excess > 0 else 0.0))


@inlined
def _vertex(left: float, here: float, right: float) -> float:
    bend = 2 * here - left - right
    return here + 0.125 * (right - left) ** 2 / bend if bend != 0 else here


@inlined
def _crossing_deg(power: Floats, k: int, level: float, angles: Floats) -> float:
    while k < len(angles) - 1 and power[k] >= level:
        k += 1
    inner, outer = math.sqrt(power[k - 1]), math.sqrt(power[k])
    share = min((inner - math.sqrt(level)) / (inner - outer + 1e-300), 1.0)
    return float(2 * (angles[k - 1] + share * (angles[k] - angles[k - 1])))


@inlined
def _beam_cost(
    power: Floats, peak: float, k: int, angles: Floats, goal: Floats, at: int
) -> tuple[float, float]:
    """A sampled beam's level above its goal, and the penalty on its widths. It is high up to k."""
    last = len(angles) - 1
    while k < last and power[k] >= 0.5 * peak:
        k += 1
    half = k
    while k < last and power[k + 1] <= power[k]:
        k += 1
    highest = power[last]
    for j in range(k + 1, last):
        if power[j] > 0.9 * highest and power[j - 1] <= power[j] > power[j + 1]:
            highest = max(highest, _vertex(power[j - 1], power[j], power[j + 1]))
    wide = max(_crossing_deg(power, half, 0.5 * peak, angles) - goal[at + 1], 0.0)
    wide += max(_crossing_deg(power, half, highest, angles) - goal[at + 2], 0.0)
    return 10 * math.log10(highest / peak + 1e-40) - goal[at], _PER_DEGREE * wide


@inlined
def _flat_top(power: Floats, flat_nodes: int) -> tuple[float, float]:
    """The peak and the deepest dip. The last sample lies on the flat top's edge."""
    peak, dip = max(power[0], power[-1]), min(power[0], power[-1])
    for k in range(1, flat_nodes + 1):
        left, here, right = power[k - 1], power[k], power[k + 1]
        if (here - left) * (here - right) > 0:
            here = _vertex(left, here, right)
            peak, dip = max(peak, here), min(dip, here)
    return peak, max(dip, 1e-40)


@inlined
def _add(fields: Floats, basis: Floats, n: int, a: float, real: float, imag: float) -> None:
    for k in range(basis.shape[1]):
        fields[0, k] += a * basis[n, k]
        fields[1, k] += real * basis[n, k]
        fields[2, k] += imag * basis[n, k]


@inlined
def _nudge(codes: Ints, draw: float) -> None:
    """Step one amplitude, one phase, or every phase from one element outwards."""
    m = codes.shape[1]
    pick = int(draw * m * 20)
    n, kind, step = pick // 20, pick % 20 // 2, pick % 2 * 2 - 1
    if kind < 6:
        codes[0, n] += step * (1 + (kind > 3) * (1 + codes[0, n] // 24))
    else:
        for j in range(n, m if kind == 9 else n + 1):
            codes[1, j] += step


@kernel
def anneal(
    curves: Floats,
    basis: Floats,
    flat_u: float,
    steps: Ints,
    goal: Floats,
    start: Ints,
    draws: Floats,
    hot: float,
    cold: float,
) -> tuple[Ints, float]:
    """The best measured design met on one walk, and its cost.

    `start` has a row of amplitude codes and one of phase codes, and `steps` says how many of each
    there are. `basis` is each element's sampled field, then its field at `flat_u`. `draws` has
    four uniform numbers per move, and the temperature, in dB, falls from `hot` to `cold`.
    """
    m, width = basis.shape
    angles = np.degrees(np.arcsin(np.minimum(np.arange(width - 1) / (width - 2), 1.0)))
    flat_nodes = min(int(flat_u * (width - 2)), width - 3)
    turn = np.empty((steps[1], 2))
    for k in range(steps[1]):
        turn[k, 0], turn[k, 1] = cos_sin(k / steps[1])
    codes, trial, best = np.zeros_like(start), start.copy(), start.copy()
    fields, moved, power = np.zeros((3, width)), np.zeros((3, width)), np.empty(width)
    figures = np.empty((1, 8))
    cost, best_cost, best_guess, pencil, pencil_wide = np.inf, np.inf, np.inf, 0.0, 0.0
    temperature, cooling = hot, (cold / hot) ** (1 / len(draws))
    for move in range(len(draws)):
        temperature *= cooling
        if move > 0:
            for n in range(m):
                trial[0, n], trial[1, n] = codes[0, n], codes[1, n]
            _nudge(trial, draws[move, 0])
            if draws[move, 1] < 0.6:
                _nudge(trial, draws[move, 1] / 0.6)
                if draws[move, 2] < 0.3:
                    _nudge(trial, draws[move, 2] / 0.3)
            largest, smallest = trial[0, 0], trial[0, 0]
            for n in range(m):
                largest, smallest = max(largest, trial[0, n]), min(smallest, trial[0, n])
            if smallest < 1 or largest > steps[0] or largest / smallest > goal[7]:
                continue
        for row in range(3):
            for k in range(width):
                moved[row, k] = fields[row, k]
        tapered = False
        for n in range(m):
            if trial[0, n] != codes[0, n] or trial[1, n] != codes[1, n]:
                trial[1, n] &= steps[1] - 1
                a, b, p, q = trial[0, n], codes[0, n], trial[1, n], codes[1, n]
                real, imag = a * turn[p, 0] - b * turn[q, 0], a * turn[p, 1] - b * turn[q, 1]
                _add(moved, basis, n, a - b, real, imag)
                tapered |= a != b
        allowed = cost - temperature * math.log(1 - draws[move, 3])
        for k in range(width):
            power[k] = moved[1, k] ** 2 + moved[2, k] ** 2
        peak, dip = _flat_top(power, flat_nodes)
        penalty = _PER_RIPPLE_DB * max(10 * math.log10(peak / dip) - goal[6], 0.0)
        if not tapered and pencil + penalty > allowed:
            continue
        flat, wide = _beam_cost(power, peak, flat_nodes + 1, angles, goal, 3)
        penalty += wide
        if flat + penalty > allowed:
            continue
        new_pencil, new_wide = pencil, pencil_wide
        if tapered:
            for k in range(width):
                power[k] = moved[0, k] ** 2
            new_pencil, new_wide = _beam_cost(power, power[0], 1, angles, goal, 0)
        penalty += new_wide
        level = max(new_pencil, flat)
        if move > 0 and not level + penalty <= allowed:
            continue
        cost, pencil, pencil_wide = level + penalty, new_pencil, new_wide
        fields, moved = moved, fields
        codes, trial = trial, codes
        hopeful = penalty < 0.05 and level < best_cost + 0.02
        if move == 0 or hopeful or (best_cost > MISSED / 2 and cost < best_guess):
            best_guess = min(best_guess, cost)
            dual_beam_figures(curves, codes[:1], codes[1:], steps[1], flat_u, figures)
            measured = measured_cost(figures[0], goal)
            if measured < best_cost:
                best, best_cost = codes.copy(), measured
    return best, best_cost

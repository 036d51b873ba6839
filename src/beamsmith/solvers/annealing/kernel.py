"""One walk of simulated annealing, on a lattice of magnitudes and phases.

The field is held at fixed rows, and each move changes one variable's share of it. The cost is the
logarithm of a high norm of the sloped rows, which follows their maximum yet feels every row, plus
what the limits are missed by.
"""

import math

import numpy as np

from beamsmith._types import Complexes, Floats, Ints, Singles
from beamsmith.physics.jit import inlined, kernel

_REFRESH = 4096  # moves between sums from scratch, and between steps of the temperature
_NORM_PENALTY = 10.0


@inlined
def _draw(state: np.uint64) -> np.uint64:
    """Marsaglia's xorshift."""
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    return state ^ (state << np.uint64(17))


@inlined
def _stride(bits: np.uint64, longest: int) -> int:
    """A signed number of steps, up to about `longest`, and evenly spread in its logarithm."""
    share = float(bits & np.uint64(255)) / 256
    size = 1 if longest < 2 else int(math.exp(share * share * math.log(longest + 1.0)))
    return size if bits & np.uint64(256) else -size


@kernel
def _tried_powers(field: Singles, row: Singles, a: np.float32, b: np.float32, out: Singles) -> None:
    """The power at each row, were (a + jb) of one variable added. Real parts come first."""
    count, size = len(out), len(field) // 2
    for k in range(count):
        j = np.uint64(size + k)
        real, imag = field[k] + a * row[k] - b * row[j], field[j] + a * row[j] + b * row[k]
        out[k] = real * real + imag * imag
    if size > count:  # the second component
        for k in range(count):
            i, j = np.uint64(count + k), np.uint64(size + count + k)
            real, imag = field[i] + a * row[i] - b * row[j], field[j] + a * row[j] + b * row[i]
            out[k] += real * real + imag * imag


@kernel
def _add(field: Singles, row: Singles, a: np.float32, b: np.float32) -> None:
    size = len(field) // 2
    for k in range(size):
        j = np.uint64(size + k)
        field[k] += a * row[k] - b * row[j]
        field[j] += a * row[j] + b * row[k]


@inlined
def _scale(powers: Singles, runs: Ints, run: int, gain: float) -> np.float32:
    """One over the power of a run's denominator."""
    return np.float32(1 / (gain if runs[run, 2] < 0 else powers[runs[run, 2]] + 1e-30))


@inlined
def _cost(
    powers: Singles, runs: Ints, penalties: Singles, gain: float, sharp: bool
) -> tuple[float, float]:
    """The level's part of the cost and the limits', where the reference has this power."""
    total, missed = np.float32(0), np.float32(0)
    for run in range(len(runs)):
        scale, first = _scale(powers, runs, run, gain), runs[run, 0]
        if runs[run, 3]:
            for k in range(runs[run, 1] - first):
                # The floor keeps the powers of small values from the slow, subnormal range.
                q = max(powers[np.uint64(first + k)] * scale, np.float32(0.1))
                q *= q
                q *= q
                q *= q
                total += (q * q) * (q * q) if sharp else q
        else:
            for k in range(runs[run, 1] - first):
                over = np.sqrt(powers[np.uint64(first + k)] * scale) - np.float32(1)
                missed += penalties[np.uint64(first + k)] * max(over, np.float32(0))
    return math.log(total) / (64 if sharp else 16), float(missed)


@kernel
def _highest(powers: Singles, runs: Ints, gain: float) -> float:
    """The logarithm of the highest ratio among the sloped rows."""
    highest = np.float32(0)
    for run in range(len(runs)):
        top, first = np.float32(0), runs[run, 0]
        for k in range((runs[run, 1] - first) * runs[run, 3]):
            top = max(top, powers[np.uint64(first + k)])
        highest = max(highest, top * _scale(powers, runs, run, gain))
    return 0.5 * math.log(highest)


@kernel
def walk(
    table: Singles,
    runs: Ints,
    penalties: Singles,
    reference: Complexes,
    amplitudes: Floats,
    phasors: Complexes,
    codes: Ints,
    strides: Ints,
    schedule: Floats,
    seed: int,
) -> None:
    """Walk from `codes` (a row of amplitude indices and one of phase indices), and leave the best.

    `table` has each variable's field at each row, scaled so that 1 is about the level, or is the
    limit. A run of rows shares a denominator: `runs` has its first row, its end, the row of that
    denominator (-1 for `reference`), and whether it has a slope. `reference` is scaled so that its
    power must be at least the variables'. `strides` are the longest moves in each index, or 0.
    `schedule` is the number of moves, the first and last temperatures, whether to use the sharper
    norm, and the first and last weights of the limits.
    """
    n_rows = len(penalties)
    count, state, sharp = len(reference), np.uint64(2 * seed + 1), schedule[3] > 0
    field, powers = np.zeros(table.shape[1], np.float32), np.zeros(n_rows, np.float32)
    now, weights, best = codes.copy(), np.zeros(count, np.complex128), np.inf
    total, norm, cost, heat, strictness = 0j, 0.0, 0.0, 0.0, 0.0
    for move in range(int(schedule[0])):
        state = _draw(state)
        n = int((state >> np.uint64(40)) * np.uint64(count) >> np.uint64(24))
        level, turn, refresh = now[0, n], now[1, n], move % _REFRESH == 0
        if refresh:
            heat = schedule[1] * (schedule[2] / schedule[1]) ** (move / schedule[0])
            strictness = schedule[4] * (schedule[5] / schedule[4]) ** (move / schedule[0])
            total, norm = 0j, 0.0
            for k in range(len(field)):
                field[k] = 0.0
            for m in range(count):
                w = weights[m] = amplitudes[now[0, m]] * phasors[now[1, m]]
                _add(field, table[m], np.float32(w.real), np.float32(w.imag))
                total, norm = total + reference[m] * w, norm + w.real**2 + w.imag**2
        else:
            kind = state & np.uint64(7)
            if strides[0] and (kind < 4 or not strides[1]):
                level += _stride(state >> np.uint64(3), strides[0])
            if strides[1] and (kind >= 3 or not strides[0]):
                turn = (turn + _stride(state >> np.uint64(12), strides[1])) % len(phasors)
            if not 0 <= level < len(amplitudes):
                continue
        w = amplitudes[level] * phasors[turn]
        change = w - weights[n]
        a, b = np.float32(change.real), np.float32(change.imag)
        new_sum = total + reference[n] * change
        new_norm = norm + amplitudes[level] ** 2 - amplitudes[now[0, n]] ** 2
        gain = new_sum.real**2 + new_sum.imag**2 + 1e-30
        _tried_powers(field, table[n], a, b, powers)
        height, missed = _cost(powers, runs, penalties, gain, sharp)
        missed += _NORM_PENALTY * max(new_norm / gain - 1, 0.0)
        rise = height + strictness * missed - cost
        if rise > 0 and not refresh:
            state = _draw(state)
            if not (
                rise < 12 * heat and float(state >> np.uint64(40)) < 2**24 * math.exp(-rise / heat)
            ):
                continue
        _add(field, table[n], a, b)
        now[0, n], now[1, n], weights[n] = level, turn, w
        total, norm, cost = new_sum, new_norm, height + strictness * missed
        # A setting that meets every limit ranks before any that does not, and by its true maximum.
        if missed > 0:
            rank = 100 + height + 100 * missed
        elif height - math.log(n_rows) / (64 if sharp else 16) < best:
            rank = _highest(powers, runs, gain)
        else:
            continue
        if rank < best:
            best = rank
            for m in range(count):
                codes[0, m], codes[1, m] = now[0, m], now[1, m]

"""Tabu search over variables that are 0 or 1, one swap at a time.

The cost is the weighted power by which samples top a level a little under the best so far. A
sample's weight grows while it does, which drives the search out of each local minimum. Only the
samples that one swap could lift past the level are looked at, and only the swaps of the variables
that do best when switched alone.
"""

import numpy as np

from beamsmith._types import Bools, Complexes, Floats, Ints, Singles
from beamsmith.physics.jit import inlined, kernel
from beamsmith.problems.search_forms import ALWAYS, FieldTable

_WORK = 2e10  # of one walk at full effort, in multiply-adds
_MOVES_PER_SWAP = 20  # a walk's moves, for each swap that a setting allows
_KEPT = 24  # settings of a full walk, for the caller's true measure to choose from
_MISSED = 1e6  # a score from here up is that of a setting which misses a limit
_AIM = 0.85  # of the lowest power so far
_GROWTH, _MEMORY = 0.2, 0.995  # of the samples' weights
_SHORTLIST = 16
_BLOCK = 64
_ZERO, _ONE, _HUGE = np.float32(0), np.float32(1), np.float32(1e30)


def best_swaps(
    table: FieldTable, on: Bools, rng: np.random.Generator, effort: float, enough: float
) -> Bools:
    """The best settings on a walk from `on`, the lowest first. Each has as many on as that."""
    swaps = int(on.sum()) * int((~on).sum())
    moves = int(_MOVES_PER_SWAP * swaps * effort) + (51 if swaps else 1)
    n_kept = max(int(_KEPT * effort * min(500 / len(on), 1)), 2)
    kept, scores = np.zeros((n_kept, len(on)), bool), np.empty(n_kept)
    swap_search(table, on.copy(), moves, _WORK * effort, enough, rng, kept, scores)
    return np.asarray(kept[np.argsort(scores, kind="stable")[: np.isfinite(scores).sum()]])


@kernel
def swap_search(
    table: FieldTable,
    on: Bools,
    most_moves: int,
    most_work: float,
    enough: float,
    rng: np.random.Generator,
    kept: Bools,
    scores: Floats,
) -> None:
    """Walk from `on`, and fill `kept` and `scores` with the best settings met and their powers.

    It ends after the moves, or the multiply-adds of `most_work`, or with every score `enough`.
    """
    count, size, parts = len(on), len(table.gains), 2 * table.components
    field, total = np.zeros((parts, size), np.float32), complex(table.centre)
    field[0] = table.centre
    sides = np.zeros((2, len(table.owners)), np.complex128)  # of the rows with own denominators
    for n in range(count):
        if on[n]:
            _switch(table, n, _ONE, field)
            total += table.reference[n]
            _add_sides(table, n, 1.0, sides)
    powers, counted = np.empty(size, np.float32), np.empty(size, np.bool_)
    weights, near = np.ones(size, np.float32), np.empty(size, np.int64)
    free_from, costs = np.zeros(count, np.int64), np.empty(count, np.float32)
    room = np.zeros((2 * _SHORTLIST + 2, 4, size + _BLOCK), np.float32)
    listed = np.empty((2, _SHORTLIST), np.int64)
    ratio_costs = np.zeros((_SHORTLIST, _SHORTLIST), np.float32)
    lowest, urgency, work = np.inf, 1.0, 0.0
    scores[:] = np.inf
    for move in range(most_moves):
        unit = 1 / max(abs(total) ** 2, 1e-20)
        top, miss = _survey(table, field, unit, powers, counted)
        miss += _ratio_excess(table, sides, on, -1, -1)
        score = _MISSED * (1 + miss) if miss else top
        _keep(on, score, kept, scores)
        if work > most_work or scores.max() <= enough:
            return
        lowest = min(lowest, top)
        level = _AIM * (scores.min() if scores.min() < _MISSED else lowest)
        urgency = min(urgency * 1.05, 1e4) if miss else max(urgency * 0.7, 1.0)
        n_near = _reweigh(table, powers, counted, level, unit, weights, near)
        _single_costs(table, field, near[:n_near], weights, level, on, total, costs)
        for n in range(count if len(table.owners) else 0):
            costs[n] += urgency * level * _ratio_excess(table, sides, on, n, -1)
        n_out = _shortlist(costs, on, True, free_from, move, listed[0])
        n_in = _shortlist(costs, on, False, free_from, move, listed[1])
        if not (n_out and n_in):
            free_from[:] = 0
            continue
        leaving, joining = listed[0, :n_out], listed[1, :n_in]
        _gather(table, field, near[:n_near], weights, level, urgency, leaving, joining, room)
        for i in range(n_out if len(table.owners) else 0):
            for j in range(n_in):
                excess = _ratio_excess(table, sides, on, leaving[i], joining[j])
                ratio_costs[i, j] = urgency * level * excess
        off, new = _best_swap(table, room, n_near, leaving, joining, total, ratio_costs)
        for n, sign in ((off, -_ONE), (new, _ONE)):
            _switch(table, n, sign, field)
            total += sign * table.reference[n]
            _add_sides(table, n, float(sign), sides)
            on[n], free_from[n] = sign > 0, move + 2 + int(3 * rng.random())
        work += parts * (n_near * (count + 500.0) + 40.0 * size) + 200.0 * count
        work += 20.0 * len(table.owners) * (count + n_out * n_in)


@inlined
def _entry(first: Singles, second: Singles, row: int, other: int, n: int) -> tuple[float, float]:
    i, j, m = np.uint64(row), np.uint64(other), np.uint64(n)
    a, b, c, d = first[i, 0, m], first[i, 1, m], second[j, 0, m], second[j, 1, m]
    return a * c - b * d, a * d + b * c


@kernel
def _switch(table: FieldTable, n: int, sign: np.float32, field: Singles) -> None:
    first, second, rows = table.first, table.second, table.rows
    across = _ZERO if table.paired else sign
    for p in range(table.components):
        for k in range(field.shape[1]):
            real, imag = _entry(first, second, rows[k, 0] + p, rows[k, 1], n)
            field[2 * p, k] += sign * real
            field[2 * p + 1, k] += across * imag


@kernel
def _add_sides(table: FieldTable, n: int, sign: float, sides: Complexes) -> None:
    for k in range(len(table.owners)):
        sides[0, k] += sign * table.ratios[0, n, k]
        sides[1, k] += sign * table.ratios[1, n, k]


@kernel
def _ratio_excess(table: FieldTable, sides: Complexes, on: Bools, first: int, second: int) -> float:
    """What the rows with their own denominators miss by, after up to two switches; -1 is none."""
    excess = 0.0
    for k, owner in enumerate(table.owners):
        if owner < 0 or on[owner] != (owner in (first, second)):
            above, below = sides[0, k], sides[1, k]
            for n in (first, second):
                sign = 0 if n < 0 else 1 - 2 * on[n]
                above += sign * table.ratios[0, n, k]
                below += sign * table.ratios[1, n, k]
            power = (above.real**2 + above.imag**2) / (below.real**2 + below.imag**2 + 1e-30)
            excess += min(max(power - 1, 0.0), 10.0)
    return excess


@kernel
def _survey(
    table: FieldTable, field: Singles, unit: float, powers: Singles, counted: Bools
) -> tuple[float, float]:
    """Fill in the samples. Give the highest level, and the worst miss of a limit in nepers."""
    powers[:] = 0
    for part in range(len(field)):
        for k in range(len(powers)):
            powers[k] += field[part, k] * field[part, k] * table.gains[k] * np.float32(unit)
    top, worst = 0.0, 1.0
    for k in range(len(powers)):
        parent = table.parents[k]
        counted[k] = parent == ALWAYS or (
            parent >= 0 and (counted[parent] or powers[parent] < min(powers[k], 0.25))
        )
        if table.limits[k]:
            worst = max(worst, powers[k] / table.limits[k])
        elif counted[k] and powers[k] > top:
            top = powers[k]
    return top, np.log(worst) / 2


@kernel
def _keep(on: Bools, score: float, kept: Bools, scores: Floats) -> None:
    worst = scores.argmax()
    if score >= scores[worst]:
        return
    for row in range(len(kept)):
        if abs(scores[row] - score) <= 1e-5 * score:  # the same setting, or its mirror image
            return
    scores[worst] = score
    for n in range(len(on)):
        kept[worst, n] = on[n]


@kernel
def _reweigh(
    table: FieldTable,
    powers: Singles,
    counted: Bools,
    level: float,
    unit: float,
    weights: Singles,
    near: Ints,
) -> int:
    """Update the weights, and list the samples that are near their level. Give their number."""
    found, root, scale = 0, np.float32(np.sqrt(level)), np.float32(1.7 * np.sqrt(unit))
    for k in range(len(powers)):
        over = counted[k] & (powers[k] > (table.limits[k] or level))
        weights[k] = 1 + (weights[k] - 1) * _MEMORY + _GROWTH * over
        safe = max(root - scale * np.sqrt(table.gains[k]), _ZERO)
        near[found] = k
        found += counted[k] & ((powers[k] >= safe * safe) | (table.limits[k] > 0))
    return found


@kernel
def _single_costs(
    table: FieldTable,
    field: Singles,
    near: Ints,
    weights: Singles,
    level: float,
    on: Bools,
    total: complex,
    costs: Singles,
) -> None:
    """The cost after switching each variable alone."""
    count = len(on)
    signs, units = np.empty(count, np.float32), np.empty(count, np.float32)
    other = np.zeros(count, np.float32)
    for n in range(count):
        signs[n], costs[n] = 1 - 2 * on[n], 0
        after = total + signs[n] * table.reference[n]
        units[n] = 1 / max(after.real**2 + after.imag**2, 1e-9)
    first, second, unpaired = table.first, table.second, np.float32(not table.paired)
    for k in near:
        i, j = table.rows[k, 0], table.rows[k, 1]
        if table.components > 1:
            x, y = field[2, k], field[3, k]
            for n in range(count):
                real, imag = _entry(first, second, i + 1, j, n)
                other[n] = (x + signs[n] * real) ** 2 + (y + signs[n] * imag) ** 2
        x, y, gain, weight = field[0, k], field[1, k], table.gains[k], weights[k]
        limit = np.float32(table.limits[k] or level)
        for n in range(count):
            real, imag = _entry(first, second, i, j, n)
            a, b = x + signs[n] * real, y + signs[n] * imag * unpaired
            costs[n] += weight * max((a * a + b * b + other[n]) * gain * units[n] - limit, _ZERO)


@kernel
def _shortlist(
    costs: Singles, on: Bools, state: bool, free_from: Ints, move: int, out: Ints
) -> int:
    """The cheapest variables in one state that are free to switch, in order. Give their number."""
    found = 0
    for n in range(len(on)):
        if on[n] != state or free_from[n] > move:
            continue
        if found == len(out) and costs[n] >= costs[out[found - 1]]:
            continue
        found = min(found + 1, len(out))
        place = found - 1
        while place and costs[out[place - 1]] > costs[n]:
            out[place], place = out[place - 1], place - 1
        out[place] = n
    return found


@kernel
def _gather(
    table: FieldTable,
    field: Singles,
    near: Ints,
    weights: Singles,
    level: float,
    urgency: float,
    leaving: Ints,
    joining: Ints,
    room: Singles,
) -> None:
    """At the near samples: the field less each that may leave, and that of each that may join.

    The last sheet of `room` takes the samples' gains, limits and weights.
    """
    first, second, unpaired = table.first, table.second, np.float32(not table.paired)
    for at, k in enumerate(near):
        room[-1, 0, at], room[-1, 1, at] = table.gains[k], table.limits[k] or level
        room[-1, 2, at] = weights[k] * (urgency if table.limits[k] else 1.0)
        for p in range(table.components):
            x, y = field[2 * p, k], field[2 * p + 1, k]
            row, other = table.rows[k, 0] + p, table.rows[k, 1]
            for i in range(len(leaving)):
                real, imag = _entry(first, second, row, other, leaving[i])
                room[i, 2 * p, at], room[i, 2 * p + 1, at] = x - real, y - imag * unpaired
            for j in range(len(joining)):
                real, imag = _entry(first, second, row, other, joining[j])
                room[_SHORTLIST + j, 2 * p, at] = real
                room[_SHORTLIST + j, 2 * p + 1, at] = imag * unpaired
    room[-1, 2, len(near) : len(near) + _BLOCK] = 0


@kernel
def _best_swap(
    table: FieldTable,
    room: Singles,
    n_near: int,
    leaving: Ints,
    joining: Ints,
    total: complex,
    ratio_costs: Singles,
) -> tuple[int, int]:
    best, off, new, last = _HUGE, leaving[0], joining[0], len(room) - 1
    other = np.zeros(_BLOCK, np.float32)
    for i in range(len(leaving)):
        for j in range(_SHORTLIST, _SHORTLIST + len(joining)):
            after = total - table.reference[leaving[i]] + table.reference[joining[j - _SHORTLIST]]
            unit, cost = (
                np.float32(1 / max(after.real**2 + after.imag**2, 1e-9)),
                ratio_costs[i, j - _SHORTLIST],
            )
            for start in range(0, n_near, _BLOCK):
                if table.components > 1:
                    for q in range(_BLOCK):
                        k = np.uint64(start + q)
                        a, b = room[i, 2, k] + room[j, 2, k], room[i, 3, k] + room[j, 3, k]
                        other[q] = a * a + b * b
                for q in range(_BLOCK):
                    k = np.uint64(start + q)
                    a, b = room[i, 0, k] + room[j, 0, k], room[i, 1, k] + room[j, 1, k]
                    power = (a * a + b * b + other[q]) * room[last, 0, k] * unit
                    cost += room[last, 2, k] * max(power - room[last, 1, k], _ZERO)
                if cost >= best:
                    break
            if cost < best:
                best, off, new = cost, leaving[i], joining[j - _SHORTLIST]
    return off, new

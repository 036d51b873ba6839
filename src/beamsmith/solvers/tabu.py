"""Tabu search over the elements that are on, one swap at a time.

The cost is the weighted power by which samples top a level a little under the best so far. A
sample's weight grows while it does, which drives the search out of each local minimum. Only the
samples that one swap could lift past the level are looked at, and only the swaps of the elements
that do best when switched alone.
"""

from typing import NamedTuple

import numpy as np

from beamsmith._types import Bools, Complexes, Floats, Ints, Singles
from beamsmith.physics.jit import inlined, kernel

ALWAYS, NEVER = -1, -2  # in place of a parent
MISSED = 1e6  # a score from here up is that of a design which misses a limit

_AIM = 0.85  # of the lowest power so far
_GROWTH, _MEMORY = 0.2, 0.995  # of the samples' weights
_SHORTLIST = 16
_BLOCK = 64
_ZERO, _ONE, _HUGE = np.float32(0), np.float32(1), np.float32(1e30)


class FieldTable(NamedTuple):
    """Each element's field at each sample, as the product of a row of `first` and one of `second`.

    A flat array's grid of directions so needs a row for each u and each v, not for each pair.
    """

    first: Singles  # rows, real and imaginary part, elements
    second: Singles
    rows: Ints  # for each sample, its row of each. A second polarisation has the next of `first`
    polarisations: int
    gains: Singles  # on each sample's power
    steps: Singles  # the largest field that one element has there
    limits: Singles  # on the power, or 0 for a sidelobe
    parents: Ints  # inside the edge, the sample before it on its way out from the beam
    wanted: Complexes  # each element's field in the beam
    paired: bool  # each column stands for two opposite elements, so that the field is real
    centre: float  # what is always on adds this to every field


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
    """Walk from `on`, and fill `kept` and `scores` with the best designs met and their powers.

    It ends after the moves, or the multiply-adds of `most_work`, or with every score `enough`.
    """
    count, size, parts = len(on), len(table.gains), 2 * table.polarisations
    field, beam = np.zeros((parts, size), np.float32), complex(table.centre)
    field[0] = table.centre
    for n in range(count):
        if on[n]:
            _switch(table, n, _ONE, field)
            beam += table.wanted[n]
    powers, counted = np.empty(size, np.float32), np.empty(size, np.bool_)
    weights, near = np.ones(size, np.float32), np.empty(size, np.int64)
    free_from, costs = np.zeros(count, np.int64), np.empty(count, np.float32)
    room = np.zeros((2 * _SHORTLIST + 2, 4, size + _BLOCK), np.float32)
    listed = np.empty((2, _SHORTLIST), np.int64)
    lowest, urgency, work = np.inf, 1.0, 0.0
    scores[:] = np.inf
    for move in range(most_moves):
        unit = 1 / max(abs(beam) ** 2, 1e-20)
        top, miss = _survey(table, field, unit, powers, counted)
        score = MISSED * (1 + miss) if miss else top
        _keep(on, score, kept, scores)
        if work > most_work or scores.max() <= enough:
            return
        lowest = min(lowest, top)
        level = _AIM * (scores.min() if scores.min() < MISSED else lowest)
        urgency = min(urgency * 1.05, 1e4) if miss else max(urgency * 0.7, 1.0)
        n_near = _reweigh(table, powers, counted, level, unit, weights, near)
        _single_costs(table, field, near[:n_near], weights, level, on, beam, costs)
        n_out = _shortlist(costs, on, True, free_from, move, listed[0])
        n_in = _shortlist(costs, on, False, free_from, move, listed[1])
        if not (n_out and n_in):
            free_from[:] = 0
            continue
        leaving, joining = listed[0, :n_out], listed[1, :n_in]
        _gather(table, field, near[:n_near], weights, level, urgency, leaving, joining, room)
        off, new = _best_swap(table, room, n_near, leaving, joining, beam)
        for n, sign in ((off, -_ONE), (new, _ONE)):
            _switch(table, n, sign, field)
            beam += sign * table.wanted[n]
            on[n], free_from[n] = sign > 0, move + 2 + int(3 * rng.random())
        work += parts * (n_near * (count + 500.0) + 40.0 * size) + 200.0 * count


@inlined
def _entry(first: Singles, second: Singles, row: int, other: int, n: int) -> tuple[float, float]:
    i, j, m = np.uint64(row), np.uint64(other), np.uint64(n)
    a, b, c, d = first[i, 0, m], first[i, 1, m], second[j, 0, m], second[j, 1, m]
    return a * c - b * d, a * d + b * c


@kernel
def _switch(table: FieldTable, n: int, sign: np.float32, field: Singles) -> None:
    first, second, rows = table.first, table.second, table.rows
    across = _ZERO if table.paired else sign
    for p in range(table.polarisations):
        for k in range(field.shape[1]):
            real, imag = _entry(first, second, rows[k, 0] + p, rows[k, 1], n)
            field[2 * p, k] += sign * real
            field[2 * p + 1, k] += across * imag


@kernel
def _survey(
    table: FieldTable, field: Singles, unit: float, powers: Singles, counted: Bools
) -> tuple[float, float]:
    """Fill in the samples. Give the highest sidelobe, and the worst miss of a limit in nepers."""
    powers[:] = 0
    for part in range(len(field)):
        for k in range(len(powers)):
            powers[k] += field[part, k] * field[part, k] * table.gains[k] * np.float32(unit)
    top, worst = 0.0, 1.0
    for k in range(len(powers)):
        parent = table.parents[k]
        # Inside the edge, what lies past the beam's first dip counts.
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
        if abs(scores[row] - score) <= 1e-5 * score:  # the same design, or its mirror image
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
        safe = max(root - scale * table.steps[k], _ZERO)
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
    beam: complex,
    costs: Singles,
) -> None:
    """The cost after switching each element alone."""
    count = len(on)
    signs, units = np.empty(count, np.float32), np.empty(count, np.float32)
    other = np.zeros(count, np.float32)
    for n in range(count):
        signs[n], costs[n] = 1 - 2 * on[n], 0
        after = beam + signs[n] * table.wanted[n]
        units[n] = 1 / max(after.real**2 + after.imag**2, 1e-9)
    first, second, unpaired = table.first, table.second, np.float32(not table.paired)
    for k in near:
        i, j = table.rows[k, 0], table.rows[k, 1]
        if table.polarisations > 1:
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
    """The cheapest elements in one state that are free to switch, in order. Give their number."""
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
        for p in range(table.polarisations):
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
    table: FieldTable, room: Singles, n_near: int, leaving: Ints, joining: Ints, beam: complex
) -> tuple[int, int]:
    best, off, new, last = _HUGE, leaving[0], joining[0], len(room) - 1
    other = np.zeros(_BLOCK, np.float32)
    for i in range(len(leaving)):
        for j in range(_SHORTLIST, _SHORTLIST + len(joining)):
            after = beam - table.wanted[leaving[i]] + table.wanted[joining[j - _SHORTLIST]]
            unit, cost = np.float32(1 / max(after.real**2 + after.imag**2, 1e-9)), _ZERO
            for start in range(0, n_near, _BLOCK):
                if table.polarisations > 1:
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

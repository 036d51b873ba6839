"""The hot path: the true sidelobe level of a population of symmetric arrays.

Designs are sampled side by side, a few times per lobe. Only the lobes that could be the highest
are then climbed, by Newton's method on the exact sum. Low lobes crowd together, so a design
with none higher is sampled again, more finely. One that the samples leave in doubt (a shoulder on
the beam, or lobes that are lower still) is measured the careful way.
"""

import math
from functools import cached_property

import numpy as np

from beamsmith._types import Floats, Ints
from beamsmith.physics.jit import inlined, kernel
from beamsmith.physics.linear.quintic_pattern import decibels
from beamsmith.physics.linear.symmetric_levels import careful_sidelobe, field_at, total
from beamsmith.physics.threads import split_rows
from beamsmith.physics.trig import TWO_PI, cos_sin

_LANES = 32  # designs sampled side by side
_SAMPLES_PER_LOBE = 6
_LOPSIDED = 0.2  # of its bend: the most by which a lobe beside the beam tops its parabola
_SAMPLED_SHARE = 0.7  # some sample of a lobe reaches this share of its peak
_SHARPEST = 2.0  # bend over height; a parabola's sample falls short of that share from 2.4
_TOO_DEEP = 10 ** (-48 / 20)  # below this level, lobes can be too narrow for the samples
_FINER = 3  # times as many samples, for those designs
_TOO_DEEP_FOR_FINER = _TOO_DEEP / _FINER**2  # at worst a lobe narrows as the root of its height
_LARGEST_TABLE = 2**17  # entries; past the cache, the recurrence is the faster


class SidelobeMeter:
    """Measures arrays of one aperture, from v = 0 to `reach`.

    `spans` are rows of v (from, to) that count as sidelobes even inside the main lobe. Give
    `fixed`, the positions, if all designs share them; their cosines are then worked out once.
    """

    _fixed: Floats | None = None  # a default, for the checkpoints that lack it

    def __init__(
        self, aperture: float, reach: float, spans: Floats, fixed: Floats | None = None
    ) -> None:
        self._reach, self._spans = reach, np.array(spans, float).reshape(-1, 2)
        self._cells = int(_SAMPLES_PER_LOBE * (aperture * reach + 1))
        self._fixed = fixed
        self._table = self._cosines(self._cells)

    @cached_property
    def _finer_table(self) -> Floats:
        return self._cosines(_FINER * self._cells)

    def _cosines(self, cells: int) -> Floats:
        if self._fixed is None or len(self._fixed) * cells > _LARGEST_TABLE:
            return np.empty((0, 0))
        v = np.arange(_sample_count(cells)) * self._reach / cells
        return np.cos(TWO_PI * np.outer(v, np.pad(self._fixed, (0, -len(self._fixed) % 4))))

    def levels_db(self, x: Floats, a: Floats) -> Floats:
        """The sidelobe level of each design. One of `x` and `a` may be a single, shared row."""
        out = np.empty(len(a) if len(x) == 1 else len(x))

        def work(rows: slice) -> None:
            self._measure(_rows_of(x, rows), _rows_of(a, rows), out[rows])

        split_rows(work, len(out), (x.shape[1] + 8) * self._cells)
        return out

    def _measure(self, x: Floats, a: Floats, out: Floats) -> None:
        reach, spans, cells = self._reach, self._spans, self._cells
        if not _levels(x, a, self._table, cells, reach, spans, _TOO_DEEP, out):
            return
        deep = (out == -np.inf).nonzero()[0]
        if len(deep):
            xs, amplitudes, levels = _rows_of(x, deep), _rows_of(a, deep), np.empty(len(deep))
            table, cells = self._finer_table, _FINER * cells
            _levels(xs, amplitudes, table, cells, reach, spans, _TOO_DEEP_FOR_FINER, levels)
            out[deep] = levels
        if np.count_nonzero(np.isinf(out)):
            _settle_doubts(x, a, reach, spans, out)


def _rows_of(values: Floats, rows: slice | Ints) -> Floats:
    return values if len(values) == 1 else values[rows]


def _sample_count(cells: int) -> int:
    return (cells + 6) // 4 * 4  # two past the end, and a multiple of four


@kernel
def _levels(
    x: Floats,
    a: Floats,
    table: Floats,
    cells: int,
    reach: float,
    spans: Floats,
    deepest: float,
    out: Floats,
) -> int:
    """Count the designs whose level is left open: -inf if below `deepest`, inf if in doubt."""
    # Scratch arrays are flat, in rows of _LANES. With a stride that is known when compiling,
    # LLVM vectorises across a row without first checking every pair of rows for overlap.
    step, m = reach / cells, x.shape[1]
    padded = (m + 3) // 4 * 4  # silent elements, so that no loop has a slow remainder
    state = np.zeros(3 * padded * _LANES)  # per element: weights, a spare row, phase steps
    samples = np.empty((cells + 6) // 4 * 4 * _LANES)
    xi, ai, doubts = np.zeros(padded), np.zeros(padded), 0
    for first in range(0, len(out), _LANES):
        count = min(_LANES, len(out) - first)
        lanes = (count + 7) // 8 * 8 if count > 2 else count
        for j in range(lanes):
            row_x, row_a = min(first + j, len(x) - 1), min(first + j, len(a) - 1)
            for n in range(m):
                state[3 * n * _LANES + j] = a[row_a, n]
                state[(3 * n + 2) * _LANES + j] = x[row_x, n] * step
        for k in range(len(samples)):
            samples[k] = 0.0
        if len(table):
            _sample_by_table(table, state, samples, lanes)
        else:
            _sample_by_recurrence(state, samples, lanes)
        for j in range(count):
            row_x, row_a = min(first + j, len(x) - 1), min(first + j, len(a) - 1)
            for n in range(m):
                xi[n], ai[n] = x[row_x, n], a[row_a, n]
            peak = total(ai)
            highest = _highest_sidelobe(xi, ai, samples, j, cells, step, spans, deepest * peak)
            if not np.isfinite(samples[_LANES + j]):
                out[first + j] = np.nan
            elif highest < deepest * peak:
                out[first + j] = np.inf if highest < 0 else -np.inf
                doubts += 1
            else:
                out[first + j] = decibels((highest / peak) ** 2)
    return doubts


@kernel
def _settle_doubts(x: Floats, a: Floats, reach: float, spans: Floats, out: Floats) -> None:
    """A kernel of its own, so that it is compiled only once a design needs it."""
    for i in range(len(out)):
        if abs(out[i]) == np.inf:
            xi, ai = x[min(i, len(x) - 1)], a[min(i, len(a) - 1)]
            out[i] = decibels((careful_sidelobe(xi, ai, reach, spans) / total(ai)) ** 2)


@inlined
def _at(start: int, row: int, lane: int) -> np.uint64:
    """An index into a scratch array. Being unsigned, it needs no test for a negative value."""
    return np.uint64(start + row * _LANES + lane)


@kernel
def _sample_by_table(table: Floats, state: Floats, samples: Floats, lanes: int) -> None:
    for k in range(0, len(table), 2):
        for n in range(0, table.shape[1], 4):
            p0, p1, p2, p3 = table[k, n], table[k, n + 1], table[k, n + 2], table[k, n + 3]
            q0, q1 = table[k + 1, n], table[k + 1, n + 1]
            q2, q3 = table[k + 1, n + 2], table[k + 1, n + 3]
            e, s = 3 * n * _LANES, k * _LANES
            for j in range(lanes):
                a0, a1 = state[_at(e, 0, j)], state[_at(e, 3, j)]
                a2, a3 = state[_at(e, 6, j)], state[_at(e, 9, j)]
                samples[_at(s, 0, j)] += p0 * a0 + p1 * a1 + p2 * a2 + p3 * a3
                samples[_at(s, 1, j)] += q0 * a0 + q1 * a1 + q2 * a2 + q3 * a3


@kernel
def _sample_by_recurrence(state: Floats, samples: Floats, lanes: int) -> None:
    """By cos((k + 1) d) = 2 cos(d) cos(k d) - cos((k - 1) d), two elements and four k at a time.

    Each element's rows become its latest term, the term before, and 2 cos(d).
    """
    for e in range(0, len(state), 3 * _LANES):
        for j in range(lanes):
            cosine = cos_sin(state[_at(e, 2, j)])[0]
            state[_at(e, 1, j)], state[_at(e, 2, j)] = state[_at(e, 0, j)] * cosine, 2 * cosine
    for s in range(0, len(samples), 4 * _LANES):
        for e in range(0, len(state), 6 * _LANES):
            for j in range(lanes):
                p0, q0 = state[_at(e, 0, j)], state[_at(e, 3, j)]
                c, d = state[_at(e, 2, j)], state[_at(e, 5, j)]
                p1, q1 = c * p0 - state[_at(e, 1, j)], d * q0 - state[_at(e, 4, j)]
                p2, q2 = c * p1 - p0, d * q1 - q0
                p3, q3 = c * p2 - p1, d * q2 - q1
                state[_at(e, 1, j)], state[_at(e, 4, j)] = p3, q3
                state[_at(e, 0, j)], state[_at(e, 3, j)] = c * p3 - p2, d * q3 - q2
                samples[_at(s, 0, j)] += p0 + q0
                samples[_at(s, 1, j)] += p1 + q1
                samples[_at(s, 2, j)] += p2 + q2
                samples[_at(s, 3, j)] += p3 + q3


@inlined
def _highest_sidelobe(
    x: Floats,
    a: Floats,
    samples: Floats,
    j: int,
    cells: int,
    step: float,
    spans: Floats,
    least: float,
) -> float:
    """The highest |field| among design j's sidelobes, or -1 if its samples cannot settle it.

    One that is sure to be below `least` is left as sampled.
    """
    end, shoulder = 1, 0.0
    while end <= cells and 0 < samples[_at(0, end, j)] < samples[_at(0, end - 1, j)]:
        if end > 1 and shoulder == 0:
            fall = samples[_at(0, end - 1, j)] - samples[_at(0, end, j)]
            around = samples[_at(0, end - 2, j)] - samples[_at(0, end + 1, j)] - fall
            if fall < 0.3 * (around - 2 * fall):
                shoulder = samples[_at(0, end - 1, j)]
        end += 1
    if end > cells or (
        samples[_at(0, end, j)] > 0
        and samples[_at(0, end - 1, j)] ** 2 > 0.49 * samples[_at(0, 0, j)] ** 2
    ):
        return -1.0
    highest = 0.0
    for k in range(end, cells + 1):
        highest = max(highest, abs(samples[_at(0, k, j)]))
    for i in range(len(spans)):
        if spans[i, 0] < end * step:
            highest = max(highest, abs(field_at(x, a, spans[i, 0])))
    if highest < _SAMPLED_SHARE * least:
        return highest if shoulder < highest else -1.0
    floor = _SAMPLED_SHARE * highest
    for k in range(end, cells + 1):
        if abs(samples[_at(0, k, j)]) > floor:
            sign = math.copysign(1.0, samples[_at(0, k, j)])
            left, here, right = (
                sign * samples[_at(0, k - 1, j)],
                sign * samples[_at(0, k, j)],
                sign * samples[_at(0, k + 1, j)],
            )
            bend = 2 * here - left - right
            if left <= here > right:
                offset = 0.5 * (right - left) / bend
                if here + bend * (0.5 * offset * offset + _LOPSIDED) > highest:
                    height = _climb(x, a, (k + offset) * step, step, cells * step, sign)
                    if height < 0:
                        return -1.0
                    highest = max(highest, height)
    # A narrower lobe is lower than what follows it, unless endfire comes first.
    for k in range(cells - 1, cells + 1):
        bend = samples[_at(0, k - 1, j)] - 2 * samples[_at(0, k, j)] + samples[_at(0, k + 1, j)]
        if highest >= least and abs(bend) > _SHARPEST * highest:
            return -1.0
    return highest if shoulder < highest else -1.0


@kernel
def _climb(x: Floats, a: Floats, v: float, step: float, reach: float, sign: float) -> float:
    """The height of the lobe near v: 0 if it peaks past `reach`, -1 if it is too flat to tell."""
    for _ in range(4):
        value, slope, bend, twist = 0.0, 0.0, 0.0, 0.0
        for n in range(len(x)):
            cosine, sine = cos_sin(x[n] * v)
            rate = TWO_PI * step * x[n]
            value += a[n] * cosine
            slope -= a[n] * rate * sine
            bend -= a[n] * rate * rate * cosine
            twist += a[n] * rate * rate * rate * sine
        move = -slope / bend
        if not (sign * bend < 0 and abs(move) < 1):
            break
        v += move * step
        if abs(move) < 0.03 and abs(twist * move) < 0.02 * abs(bend):
            return sign * (value + move * (0.5 * slope + move * move * twist / 6)) * (v <= reach)
    return -1.0

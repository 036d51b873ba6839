"""From samples of many patterns to their true peaks, by Newton's method on the exact field.

A climb is a row of floats. It runs on the sphere, or along an arc, and sees the pattern only
through small stencils of powers, so it serves any element. It works on the field's size, whose
lobes are nearer to parabolas than the power's.
"""

import math

import numpy as np
from numpy.typing import NDArray

from beamsmith._types import Floats, Ints, Singles
from beamsmith.physics.jit import inlined, kernel
from beamsmith.physics.spatial.antenna import Powers
from beamsmith.physics.spatial.regions import Arc

# A climb's columns. Points take three. On an arc, a trial is its t, and so is `_FROM`.
POINT, FIELD, SETTLED, TRIAL, _FROM, RADIUS, STEP = 0, 3, 4, 5, 8, 9, 10
WIDTH = 11

_Bits = NDArray[np.int32]

_STENCIL = 0.01  # of a climb's step, which is that of its mesh
_NEAR = 0.12  # from this many steps, a parabola's top is good to 0.001 dB
_LEVEL_RIDGE = 1.15  # in power: a ridge that rises less than this to the next sample may peak
_MOST_MOVES = 40


@kernel
def highest_samples(powers: _Bits, counted: _Bits, out: _Bits) -> None:
    """Raise each entry of `out` to its design's highest sample among those marked with -1.

    The powers are given by their bits, which sort alike, and whose maximum vectorises.
    """
    for i in range(len(powers)):
        top = np.int32(0)
        for k in range(len(counted)):
            top = np.int32(max(top, np.int32(powers[i, k] & counted[k])))
        out[i] = max(out[i], top)


@kernel
def crests(powers: Singles, neighbours: Ints, floors: Floats, out: Floats) -> int:
    """Count the samples near which a peak may top its design's floor, and list those that fit.

    A row is the design, the sample, the likely peak power, and its offset on each line.
    """
    count = 0
    for i in range(len(powers)):
        low = np.float32(max(0.6 * floors[i], 1e-36))
        for k in range(powers.shape[1]):
            here = powers[i, k]
            if here < low:
                continue
            field, tops, first, second = math.sqrt(here), 0, 0.0, 0.0
            likely = field
            for line in range(2):
                a, b = neighbours[k, 2 * line], neighbours[k, 2 * line + 1]
                before, after = powers[i, a] if a >= 0 else 0.0, powers[i, b] if b >= 0 else 0.0
                if before <= here > after:
                    tops += 2 if line == 0 or a >= 0 or b >= 0 else 1
                    if a >= 0 and b >= 0:
                        slope = 0.5 * (math.sqrt(after) - math.sqrt(before))
                        offset = slope / (2 * field - math.sqrt(after) - math.sqrt(before) + 1e-30)
                        likely += 0.5 * slope * offset
                        first, second = (offset, second) if line == 0 else (first, offset)
                elif max(before, after) < _LEVEL_RIDGE * here:
                    tops += 1
                else:
                    break
            if tops >= 3 and likely * likely >= floors[i]:
                if count < len(out):
                    out[count, 0], out[count, 1], out[count, 2] = i, k, likely * likely
                    out[count, 3], out[count, 4] = first, second
                count += 1
    return count


def climb(
    powers: Powers,
    owners: Ints,
    climbs: Floats,
    on_arc: Ints,
    arcs: list[Arc],
    front: bool,
    near: float = _NEAR,
) -> None:
    """Take each climb from its `TRIAL` to its top: `POINT`, `FIELD`, and whether it `SETTLED`.

    `on_arc` is each one's arc, or -1. With `front`, those on the sphere stay above the horizon.
    A climb ends `near` its top, in steps.
    """
    table = np.array([[*a.centre, *a.axes.ravel(), a.a, a.b, *_ends(a)] for a in arcs], float)
    table = table.reshape(-1, 13)
    climbs[:, FIELD], climbs[:, RADIUS] = -1.0, climbs[:, STEP]
    active = np.arange(len(climbs))
    for _ in range(_MOST_MOVES):
        if not len(active):
            break
        points, whose = np.empty((6 * len(active), 3)), np.empty(6 * len(active), np.int64)
        count = _stencils(climbs, on_arc, table, owners, active, points, whose)
        fields = np.sqrt(powers(whose[:count], points[:count]))
        active = active[: _move(climbs, on_arc, table, active, points, fields, front, near)]


def _ends(arc: Arc) -> tuple[float, float]:
    return (-np.inf, np.inf) if arc.closed else (arc.start, arc.stop)


@inlined
def _on_arc(arcs: Floats, arc: int, t: float, out: Floats, row: int) -> None:
    a, b = arcs[arc, 9] * math.cos(t), arcs[arc, 10] * math.sin(t)
    angle = max(math.sqrt(a * a + b * b), 1e-30)
    along, across = math.cos(angle), math.sin(angle) / angle
    for c in range(3):
        part = along * arcs[arc, c] + across * (a * arcs[arc, 3 + c] + b * arcs[arc, 6 + c])
        out[row, c] = part if abs(part) > 1e-15 else 0.0


@inlined
def _moved(x: float, y: float, z: float, a: float, b: float) -> tuple[float, float, float]:
    """A unit vector, moved by a and b along two axes across it (Duff et al. 2017)."""
    sign = 1.0 if z >= 0 else -1.0
    k = -1 / (sign + z)
    p, q, r = (
        x + a * (1 + sign * x * x * k) + b * x * y * k,
        y + a * sign * x * y * k + b * (sign + y * y * k),
        z - a * sign * x - b * y,
    )
    scale = 1 / math.sqrt(p * p + q * q + r * r)
    return p * scale, q * scale, r * scale


@kernel
def _stencils(
    climbs: Floats, on_arc: Ints, arcs: Floats, owners: Ints, active: Ints, out: Floats, whose: Ints
) -> int:
    """The trial point and one to each side; on the sphere, to each side twice, and a corner."""
    count = 0
    for i in active:
        size, x = _STENCIL * climbs[i, STEP], climbs[i, TRIAL]
        for k in range(6 if on_arc[i] < 0 else 3):
            a = size * ((k == 1 or k == 5) - (k == 2))
            if on_arc[i] < 0:
                b = size * ((k == 3 or k == 5) - (k == 4))
                point = _moved(x, climbs[i, TRIAL + 1], climbs[i, TRIAL + 2], a, b)
                out[count, 0], out[count, 1], out[count, 2] = point
            else:
                _on_arc(arcs, on_arc[i], x + a, out, count)
            whose[count] = owners[i]
            count += 1
    return count


@inlined
def _newton(slope: float, bend: float, low: float, high: float) -> tuple[float, float]:
    """The best move from low to high on a parabola, and what it gains."""
    move = -slope / bend if bend < 0 else (high if slope > 0 else low)
    move = min(max(move, low), high)
    return move, move * (slope + 0.5 * bend * move)


@kernel
def _move(
    climbs: Floats,
    on_arc: Ints,
    arcs: Floats,
    active: Ints,
    points: Floats,
    f: Floats,
    front: bool,
    near: float,
) -> int:
    """One move of each climb. Those that go on are kept at the start of `active`, and counted."""
    kept, k = 0, 0
    for i in active:
        row, arc, step = climbs[i], on_arc[i], climbs[i, STEP]
        size, radius, here = _STENCIL * step, row[RADIUS], f[k]
        if here < row[FIELD]:  # the last move went too far: try a quarter of it
            row[RADIUS] = 0.25 * radius
            if arc < 0:
                x = 0.25 * row[TRIAL] + 0.75 * row[0]
                y, z = 0.25 * row[TRIAL + 1] + 0.75 * row[1], 0.25 * row[TRIAL + 2] + 0.75 * row[2]
                scale = 1 / math.sqrt(x * x + y * y + z * z)
                row[TRIAL], row[TRIAL + 1], row[TRIAL + 2] = x * scale, y * scale, z * scale
            else:
                row[TRIAL] = 0.25 * row[TRIAL] + 0.75 * row[_FROM]
            done = radius < 1e-3 * step
            row[SETTLED] = done  # at a crease, as where an element's pattern ends
        else:
            x, y, z = points[k, 0], points[k, 1], points[k, 2]
            row[0], row[1], row[2], row[FIELD] = x, y, z, here
            ga, aa = (f[k + 1] - f[k + 2]) / (2 * size), (f[k + 1] + f[k + 2] - 2 * here) / size**2
            blocked = False
            if arc < 0:
                gb = (f[k + 3] - f[k + 4]) / (2 * size)
                bb = (f[k + 3] + f[k + 4] - 2 * here) / size**2
                ab = (f[k + 5] - f[k + 1] - f[k + 3] + here) / size**2
                turn = 0.5 * math.atan2(2 * ab, aa - bb)  # to the axes of the curvature
                c, s = math.cos(turn), math.sin(turn)
                bend = aa * c * c + 2 * ab * c * s + bb * s * s
                p, gain = _newton(c * ga + s * gb, bend, -radius, radius)
                q, more = _newton(c * gb - s * ga, aa + bb - bend, -radius, radius)
                gain, length = gain + more, max(abs(p), abs(q))
                x, y, height = _moved(x, y, z, c * p - s * q, s * p + c * q)
                if front and height < 0:
                    blocked, height = True, 0.25 * z
                    scale = math.sqrt((1 - height * height) / (x * x + y * y))
                    x, y = x * scale, y * scale
                row[TRIAL], row[TRIAL + 1], row[TRIAL + 2] = x, y, height
            else:
                t = row[_FROM] = row[TRIAL]
                low, high = max(-radius, arcs[arc, 11] - t), min(radius, arcs[arc, 12] - t)
                p, gain = _newton(ga, aa, low, high)
                row[TRIAL], length = t + p, abs(p)
            close = length < near * step and length < radius and gain < 5e-3 * here and not blocked
            row[SETTLED] = close or gain <= 7e-5 * near * near * here
            done = row[SETTLED] > 0 or (blocked and z < size)
            if close:
                row[FIELD] = here + gain
                if arc < 0:
                    row[0], row[1], row[2] = row[TRIAL], row[TRIAL + 1], row[TRIAL + 2]
                else:
                    _on_arc(arcs, arc, row[TRIAL], climbs, i)
            row[RADIUS] = min(2 * length, 8 * step)
        k += 6 if arc < 0 else 3
        if not done:
            active[kept] = i
            kept += 1
    return kept

"""An array factor as a piecewise quintic in u = sin(angle), and its exact turning points.

A curve has six rows: the real and imaginary parts of the array factor and of its first two
derivatives, at evenly spaced u. Places on it are given as t, in cells from its start. At
`CELLS_PER_LOBE` it is within 1e-10 of the sum of the amplitudes, so it holds to -160 dB.
"""

import math

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.jit import inlined, kernel
from beamsmith.physics.trig import TWO_PI, cos_sin

CELLS_PER_LOBE = 16  # a lobe is 1 / aperture wide in u


@inlined
def cell_count(aperture: float, width: float) -> int:
    """How many cells a span of u needs. Even a short one can hold several crowded nulls."""
    return int(CELLS_PER_LOBE * (aperture * width + 1.0))


@kernel
def sample(
    x: Floats, real: Floats, imag: Floats, even: bool, start: float, stop: float, cells: int
) -> Floats:
    """The curve of sum w exp(j 2 pi x u), or, if `even`, of sum w cos(2 pi x u)."""
    curve = np.zeros((6, cells + 1))
    step = (stop - start) / cells
    odd = 0.0 if even else 1.0
    cosines, sines = np.empty(cells + 1), np.empty(cells + 1)
    for n in range(len(x)):
        first, stride = x[n] * start, x[n] * step
        for k in range(cells + 1):
            cosines[k], sines[k] = cos_sin(first + stride * k)
        rate = TWO_PI * stride
        for part in range(2):
            a, b = (real[n], -odd * imag[n]) if part == 0 else (imag[n], odd * real[n])
            if a != 0 or b != 0:
                value, slope, bend = curve[part], curve[2 + part], curve[4 + part]
                for k in range(cells + 1):
                    term = a * cosines[k] + b * sines[k]
                    value[k] += term
                    slope[k] += rate * (b * cosines[k] - a * sines[k])
                    bend[k] -= rate * rate * term
    return curve


@inlined
def quintic_at(curve: Floats, part: int, k: int, s: float) -> tuple[float, float, float]:
    """The real (0) or imaginary (1) part at s of the way across cell k, and two derivatives."""
    f, d, e = curve[part, k], curve[2 + part, k], curve[4 + part, k]
    a = curve[part, k + 1] - f - d - 0.5 * e
    b = curve[2 + part, k + 1] - d - e
    c = curve[4 + part, k + 1] - e
    c3, c4, c5 = 10 * a - 4 * b + 0.5 * c, -15 * a + 7 * b - c, 6 * a - 3 * b + 0.5 * c
    return (
        f + s * (d + s * (0.5 * e + s * (c3 + s * (c4 + s * c5)))),
        d + s * (e + s * (3 * c3 + s * (4 * c4 + s * 5 * c5))),
        e + s * (6 * c3 + s * (12 * c4 + s * 20 * c5)),
    )


@inlined
def power_at(curve: Floats, t: float) -> tuple[float, float, float]:
    """The power, and its first two derivatives by t."""
    k = max(min(int(t), curve.shape[1] - 2), 0)
    f, df, ddf = quintic_at(curve, 0, k, t - k)
    g, dg, ddg = quintic_at(curve, 1, k, t - k)
    return f * f + g * g, 2 * (f * df + g * dg), 2 * (df * df + dg * dg + f * ddf + g * ddg)


@inlined
def _node(curve: Floats, k: int) -> tuple[float, float]:
    f, g, df, dg = curve[0, k], curve[1, k], curve[2, k], curve[3, k]
    return 2 * (f * df + g * dg), 2 * (df * df + dg * dg + f * curve[4, k] + g * curve[5, k])


@kernel
def solve_between(
    curve: Floats, slope: bool, target: float, below: float, above: float, guess: float
) -> float:
    """Where the power, or its slope, meets a target that it is `below` and `above` at those t."""
    t = guess
    for _ in range(60):
        p, dp, ddp = power_at(curve, t)
        error, rate = (dp - target, ddp) if slope else (p - target, dp)
        if error < 0:
            below = t
        else:
            above = t
        step = -error / rate
        if abs(step) < 1e-5:  # Newton's next error is the square of this
            return min(max(t + step, min(below, above)), max(below, above))
        t = t + step if (t + step - below) * (t + step - above) < 0 else 0.5 * (below + above)
        if abs(above - below) < 1e-10:
            break
    return t


@inlined
def _narrow_lobe(curve: Floats, k: int) -> float:
    """The t of a lobe that shares cell k with one or both of its nulls, or -1 if none does."""
    if curve[2, k] * curve[2, k + 1] + curve[3, k] * curve[3, k + 1] > 0:
        return -1.0
    s = 0.5
    for _ in range(4):  # to where the field itself turns round
        _, df, ddf = quintic_at(curve, 0, k, s)
        _, dg, ddg = quintic_at(curve, 1, k, s)
        s -= (df * ddf + dg * ddg) / (ddf * ddf + ddg * ddg)
    if not 0 < s <= 1 + 1e-9:
        return -1.0
    _, slope, bend = power_at(curve, k + s)
    return k + min(s, 1.0) if abs(slope) < -1e-3 * bend else -1.0


@kernel
def turning_points(curve: Floats) -> tuple[Floats, Floats]:
    """The t and power of both ends and every maximum and minimum. Between them it is monotone."""
    cells = curve.shape[1] - 1
    places = np.empty(3 * cells + 2)
    places[0], count = 0.0, 1
    slope, bend = _node(curve, 0)
    rising = slope > 0 or (slope == 0 and bend > 0)
    for k in range(cells):
        next_slope, next_bend = _node(curve, k + 1)
        start, end = float(k), k + 1.0
        crest = -1.0 if rising and next_slope <= 0 else _narrow_lobe(curve, k)
        if crest >= 0:
            if not rising:
                places[count] = solve_between(curve, True, 0.0, start, crest, start)
                count += 1
            places[count] = crest
            count += 1
            rising = next_slope > 0
            if rising:
                places[count] = solve_between(curve, True, 0.0, crest, end, end)
                count += 1
        elif (next_slope > 0) != rising:
            guess = k + (slope / (slope - next_slope) if slope != 0 else 0.75)
            below, above = (end, start) if rising else (start, end)
            places[count] = solve_between(curve, True, 0.0, below, above, guess)
            count += 1
            rising = not rising
        elif bend * slope < 0 < next_bend * next_slope and abs(slope) < 2 * abs(bend):
            # The slope nears zero inside this cell: a shoulder may hide a minimum and a maximum.
            low, high = start, end
            for _ in range(24):
                middle = 0.5 * (low + high)
                _, there, turning = power_at(curve, middle)
                if there * slope < 0:
                    for outer in (start, end):
                        below, above = (middle, outer) if rising else (outer, middle)
                        guess = 0.5 * (middle + outer)
                        places[count] = solve_between(curve, True, 0.0, below, above, guess)
                        count += 1
                    break
                if abs(there) > 2 * abs(turning) * (high - low):
                    break
                low, high = (middle, high) if turning * bend > 0 else (low, middle)
        slope, bend = next_slope, next_bend
    places[count] = cells
    powers = np.empty(count + 1)
    for i in range(count + 1):
        powers[i] = power_at(curve, places[i])[0]
    return places[: count + 1], powers


@kernel
def extremes(
    curve: Floats, places: Floats, powers: Floats, a: float, b: float
) -> tuple[float, float]:
    """The lowest and highest power from t = a to t = b, given the turning points."""
    first, last = power_at(curve, a)[0], power_at(curve, b)[0]
    lowest, highest = min(first, last), max(first, last)
    for i in range(len(places)):
        if a < places[i] < b:
            lowest, highest = min(lowest, powers[i]), max(highest, powers[i])
    return lowest, highest


@inlined
def decibels(power_ratio: float) -> float:
    """A power ratio in dB, with -400 dB standing for zero."""
    return 10 * math.log10(1e-40 if power_ratio < 1e-40 else power_ratio)

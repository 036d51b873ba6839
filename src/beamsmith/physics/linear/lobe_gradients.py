"""A pattern's limits as a fixed number of smooth pieces, with their gradients.

A gradient method needs the same constraints at every step, while lobes come and go. So the
pattern is cut into cells, and each cell's piece is its true maximum. Where that maximum lies does
not enter the gradient (the envelope theorem). Patterns here are even: sum w cos(2 pi x v).
"""

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.jit import inlined, kernel
from beamsmith.physics.linear.main_lobe import first_drop, lobe_end
from beamsmith.physics.linear.quintic_pattern import cell_count, power_at, sample, turning_points
from beamsmith.physics.trig import TWO_PI, cos_sin

NOWHERE = -1.0  # the place of a piece that does not apply to the present design


@kernel
def _curve(x: Floats, a: Floats, phase: Floats, start: float, stop: float) -> Floats:
    real, imag = np.empty(len(x)), np.empty(len(x))
    for n in range(len(x)):
        cosine, sine = cos_sin(phase[n] / TWO_PI)
        real[n], imag[n] = a[n] * cosine, a[n] * sine
    return sample(x, real, imag, True, start, stop, cell_count(2 * x[-1], stop - start))


@kernel
def _cell_extremes(
    curve: Floats, places: Floats, powers: Floats, start: float, sign: float, out: Floats
) -> None:
    """The t of the maximum (sign 1) or minimum (-1) in each of equal cells, from `start` on."""
    width, i = (curve.shape[1] - 1) / len(out), 0
    for cell in range(len(out)):
        a, b = max(cell * width, start), (cell + 1) * width
        if a > b + 1e-9:
            out[cell] = NOWHERE
            continue
        at_a, at_b = sign * power_at(curve, a)[0], sign * power_at(curve, b)[0]
        out[cell], best = (a, at_a) if at_a > at_b else (b, at_b)
        while i < len(places) and places[i] < b:
            if places[i] > a and sign * powers[i] > best:
                out[cell], best = places[i], sign * powers[i]
            i += 1


@kernel
def band_places(
    x: Floats, a: Floats, phase: Floats, start: float, stop: float, sign: float, out: Floats
) -> None:
    """The v of the maximum (sign 1) or minimum (-1) in each of a band's equal cells."""
    curve = _curve(x, a, phase, start, stop)
    places, powers = turning_points(curve)
    _cell_extremes(curve, places, powers, 0.0, sign, out)
    for cell in range(len(out)):
        out[cell] = start + out[cell] * (stop - start) / (curve.shape[1] - 1)


@inlined
def _steepest_rise(curve: Floats, start: float, stop: float) -> float:
    steps = int(stop - start) + 1
    best, highest, reach = start, -np.inf, (stop - start) / steps
    for k in range(steps + 1):
        slope = power_at(curve, start + k * reach)[1]
        if slope > highest:
            best, highest = start + k * reach, slope
    for _ in range(3):
        _, _, bend = power_at(curve, best)
        twist = (power_at(curve, best + 1e-3)[2] - bend) / 1e-3
        if twist < 0 and abs(bend) < -twist * reach:
            best = min(max(best - bend / twist, start), stop)
    return best


@kernel
def lobe_places(
    x: Floats,
    a: Floats,
    phase: Floats,
    reach: float,
    edge: float,
    level: float,
    lobes: Floats,
    skirt: Floats,
) -> float:
    """Find the pieces of the sidelobe level, and return the v of the peak.

    `lobes` gets the highest point of each cell past the main lobe or `edge`. `skirt` gets the
    points where the beam's flank, between half power and `level` (a share of the peak field),
    comes nearest to rising: if it did rise, the main lobe would end there.
    """
    curve = _curve(x, a, phase, 0.0, reach)
    places, powers = turning_points(curve)
    step, top = reach / (curve.shape[1] - 1), 0
    for i in range(len(places)):
        if places[i] * step < edge and powers[i] > powers[top] * (1 + 1e-9):
            top = i
    end = min(places[lobe_end(powers, top, 1)], edge / step)
    _cell_extremes(curve, places, powers, end, 1.0, lobes)
    for cell in range(len(lobes)):
        lobes[cell] *= step if lobes[cell] >= 0 else 1.0
    first = first_drop(curve, places, powers, top, 1, 0.5 * powers[top])
    last = min(end, first_drop(curve, places, powers, top, 1, level * level * powers[top]))
    share = (last - first) / len(skirt)
    for cell in range(len(skirt)):
        start = first + cell * share
        skirt[cell] = _steepest_rise(curve, start, start + share) * step if share > 0 else NOWHERE
    return float(places[top] * step)


@kernel
def linearised(x: Floats, a: Floats, phase: Floats, v: Floats, n_slopes: int) -> Floats:
    """A row per v: a value, then its derivatives by each x, each a and each phase.

    The value is |F|, or for the last `n_slopes` rows d|F|/dv. Rows at NOWHERE are zero.
    """
    m = len(x)
    out = np.zeros((len(v), 1 + 3 * m))
    turn_c, turn_s, cosines, sines = np.empty(m), np.empty(m), np.empty(m), np.empty(m)
    for n in range(m):
        turn_c[n], turn_s[n] = cos_sin(phase[n] / TWO_PI)
    for i in range(len(v)):
        if v[i] == NOWHERE:
            continue
        for n in range(m):
            cosines[n], sines[n] = cos_sin(x[n] * v[i])
        f, g, df, dg = 0.0, 0.0, 0.0, 0.0
        for n in range(m):
            value, slope = a[n] * cosines[n], -a[n] * TWO_PI * x[n] * sines[n]
            f, g = f + value * turn_c[n], g + value * turn_s[n]
            df, dg = df + slope * turn_c[n], dg + slope * turn_s[n]
        size = max(np.sqrt(f * f + g * g), 1e-150)
        f, g = f / size, g / size
        sloped = i >= len(v) - n_slopes
        out[i, 0] = f * df + g * dg if sloped else size
        swing = (f * dg - g * df) / size  # how fast the phase of F turns with v
        for n in range(m):
            along, across = f * turn_c[n] + g * turn_s[n], f * turn_s[n] - g * turn_c[n]
            c, c_by_x = cosines[n], -TWO_PI * v[i] * sines[n]
            if sloped:
                d = -TWO_PI * x[n] * sines[n]
                d_by_x = -TWO_PI * (sines[n] + TWO_PI * x[n] * v[i] * c)
                out[i, 1 + n] = a[n] * (along * d_by_x + swing * across * c_by_x)
                out[i, 1 + m + n] = along * d + swing * across * c
                out[i, 1 + 2 * m + n] = a[n] * (swing * along * c - across * d)
            else:
                out[i, 1 + n] = a[n] * along * c_by_x
                out[i, 1 + m + n] = along * c
                out[i, 1 + 2 * m + n] = -a[n] * across * c
    return out


@kernel
def over_first_row(rows: Floats) -> Floats:
    """Rows of a value and its derivatives, each divided by the first row's value."""
    out = np.empty((len(rows) - 1, rows.shape[1]))
    for i in range(len(out)):
        ratio = rows[i + 1, 0] / rows[0, 0]
        for k in range(rows.shape[1]):
            out[i, k] = (rows[i + 1, k] - ratio * rows[0, k]) / rows[0, 0]
        out[i, 0] = ratio
    return out

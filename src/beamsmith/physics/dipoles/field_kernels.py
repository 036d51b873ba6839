"""The exact electric field of infinitesimal electric dipoles, for time dependence exp(+jwt).

A moment p, in ampere metres, gives E = a p + b (u . p) u at a distance r along the unit vector u:

    a = c exp(-jx) (1/x - j/x^2 - 1/x^3)
    b = c exp(-jx) (-1/x + 3j/x^2 + 3/x^3),    x = k r,    c = -j eta k^2 / (4 pi)

A perfect ground at z = 0 adds an image at -z, with px and py reversed.
"""

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.constants import FREE_SPACE_OHMS
from beamsmith.physics.jit import inlined, kernel
from beamsmith.physics.trig import cos_sin


@inlined
def _radiate(
    dx: float, dy: float, dz: float, wavelength: float
) -> tuple[float, float, float, float]:
    """The real and imaginary parts of a, then of b / r^2, at an offset from the dipole."""
    distance = np.sqrt(dx * dx + dy * dy + dz * dz)
    inverse = 1.0 / distance
    cos, sin = cos_sin(distance / wavelength)
    t = inverse * (wavelength / (2 * np.pi))
    size = inverse * (FREE_SPACE_OHMS / (2 * wavelength))
    wave_re, wave_im = -size * sin, -size * cos
    a, b, per_area = 1 - t * t, 3 * t * t - 1, inverse * inverse
    return (
        wave_re * a + wave_im * t,
        wave_im * a - wave_re * t,
        (wave_re * b - wave_im * 3 * t) * per_area,
        (wave_im * b + wave_re * 3 * t) * per_area,
    )


@kernel
def unit_fields(
    points: Floats, axes: Floats, positions: Floats, wavelength: float, ground: bool
) -> Complexes:
    """The field of each unit moment, as (3 dipoles, components x samples)."""
    n_components, n_samples = axes.shape[0], points.shape[1]
    fields = np.zeros((3 * len(positions), n_components * n_samples), dtype=np.complex128)
    offset = np.empty((3, n_samples))
    a_re, a_im, b_re, b_im = (
        np.empty(n_samples),
        np.empty(n_samples),
        np.empty(n_samples),
        np.empty(n_samples),
    )
    along = np.empty(n_samples)
    for dipole in range(len(positions)):
        for image in range(2 if ground else 1):
            flip = 1.0 - 2.0 * image
            for axis in range(3):
                source = positions[dipole, axis] * (flip if axis == 2 else 1.0)
                for s in range(n_samples):
                    offset[axis, s] = points[axis, s] - source
            dx, dy, dz = offset[0], offset[1], offset[2]
            for s in range(n_samples):
                a_re[s], a_im[s], b_re[s], b_im[s] = _radiate(dx[s], dy[s], dz[s], wavelength)
            for component in range(n_components):
                unit = axes[component]
                for s in range(n_samples):
                    along[s] = unit[0, s] * dx[s] + unit[1, s] * dy[s] + unit[2, s] * dz[s]
                for axis in range(3):
                    sign = 1.0 if axis == 2 else flip
                    row = fields[3 * dipole + axis, component * n_samples :]
                    for s in range(n_samples):
                        direct, radial = sign * unit[axis, s], sign * along[s] * offset[axis, s]
                        row[s] += complex(
                            a_re[s] * direct + b_re[s] * radial, a_im[s] * direct + b_im[s] * radial
                        )
    return fields


@kernel
def summed_field(points: Floats, dipoles: Floats, wavelength: float, ground: bool) -> Floats:
    """The real and imaginary parts of Ex, Ey and Ez, as (6, samples).

    Each row of `dipoles` holds the real and imaginary parts of px, py and pz, then x, y and z.
    """
    n_samples = points.shape[1]
    field = np.zeros((6, n_samples))
    # Blocks of a fixed size let the compiler see that the six sums do not overlap.
    block = np.empty(6 * 64)
    for first in range(0, n_samples, 64):
        count = min(64, n_samples - first)
        xs, ys, zs = points[0, first:], points[1, first:], points[2, first:]
        block[:] = 0.0
        for row in dipoles:
            for image in range(2 if ground else 1):
                flip = 1.0 - 2.0 * image
                px_re, px_im, py_re, py_im = (
                    flip * row[0],
                    flip * row[1],
                    flip * row[2],
                    flip * row[3],
                )
                pz_re, pz_im, x, y, z = row[4], row[5], row[6], row[7], flip * row[8]
                for s in range(count):
                    dx, dy, dz = xs[s] - x, ys[s] - y, zs[s] - z
                    a_re, a_im, b_re, b_im = _radiate(dx, dy, dz, wavelength)
                    dot_re = dx * px_re + dy * py_re + dz * pz_re
                    dot_im = dx * px_im + dy * py_im + dz * pz_im
                    out_re, out_im = b_re * dot_re - b_im * dot_im, b_re * dot_im + b_im * dot_re
                    block[s] += a_re * px_re - a_im * px_im + out_re * dx
                    block[64 + s] += a_re * px_im + a_im * px_re + out_im * dx
                    block[128 + s] += a_re * py_re - a_im * py_im + out_re * dy
                    block[192 + s] += a_re * py_im + a_im * py_re + out_im * dy
                    block[256 + s] += a_re * pz_re - a_im * pz_im + out_re * dz
                    block[320 + s] += a_re * pz_im + a_im * pz_re + out_im * dz
        for part in range(6):
            for s in range(count):
                field[part, first + s] = block[64 * part + s]
    return field


@kernel
def squared_misfits(
    points: Floats, axes: Floats, values: Complexes, batch: Floats, wavelength: float, ground: bool
) -> Floats:
    """The sum of |E - values|^2 for each set of dipoles in a batch."""
    misfits = np.zeros(len(batch))
    for index in range(len(batch)):
        e = summed_field(points, batch[index], wavelength, ground)
        total = 0.0
        for component in range(len(axes)):
            unit, value = axes[component], values[component]
            for s in range(points.shape[1]):
                real = unit[0, s] * e[0, s] + unit[1, s] * e[2, s] + unit[2, s] * e[4, s]
                imaginary = unit[0, s] * e[1, s] + unit[1, s] * e[3, s] + unit[2, s] * e[5, s]
                total += (real - value[s].real) ** 2 + (imaginary - value[s].imag) ** 2
        misfits[index] = total
    return misfits

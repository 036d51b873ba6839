"""The textbook's tapers."""

import numpy as np

from beamsmith._types import Floats


def chebyshev(count: int, sll_db: float) -> Floats:
    """Dolph (1946): the amplitudes of an even line whose sidelobes are all at one level."""
    if count < 3:
        return np.ones(count)
    top = np.cosh(np.arccosh(10 ** (-sll_db / 20)) / (count - 1))
    half_phases = np.pi * np.arange(count) / count
    pattern = np.cos((count - 1) * np.arccos(top * np.cos(half_phases) + 0j)).real
    amplitudes = np.fft.fft(pattern * np.exp(1j * (count - 1) * half_phases)).real
    return np.asarray(amplitudes / amplitudes.max())


def circular_taylor(radii: Floats, sll_db: float) -> Floats:
    """Taylor (1960): a round aperture's amplitudes, at radii from 0 to 1."""
    from scipy.special import j0, jn_zeros

    a = np.arccosh(10 ** (-sll_db / 20)) / np.pi
    n_bar = int(2 * a * a + 2)  # the fewest level sidelobes that hold the level
    uniform = jn_zeros(1, n_bar) / np.pi
    moved = np.hypot(a, np.arange(1, n_bar + 1) - 0.5)
    moved = moved[:-1] * uniform[-1] / moved[-1]
    amplitudes = np.ones(len(radii))
    for m, zero in enumerate(uniform[:-1]):
        others = np.delete(uniform[:-1], m)
        share = np.prod(1 - (zero / moved) ** 2) / np.prod(1 - (zero / others) ** 2)
        amplitudes -= share * j0(np.pi * zero * radii) / j0(np.pi * zero)
    return np.asarray(amplitudes / amplitudes.max())

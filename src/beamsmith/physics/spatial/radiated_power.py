"""The power that an array radiates, from which its directivity follows."""

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.directions import direction
from beamsmith.physics.spatial.elements import Isotropic, Turned

_BLOCK = 2**20


def mean_powers(antenna: Antenna, weights: Complexes) -> Floats:
    """Each design's total power, averaged over the sphere. NaN if only a cut is known."""
    if isinstance(antenna.element, Isotropic):
        return _by_pairs(antenna.centred, weights)
    if antenna.element.known not in ("sphere", "front"):
        return np.full(len(weights), np.nan)
    theta, shares, phi = _quadrature(antenna)
    total = np.zeros(len(weights))
    for rows in np.array_split(np.arange(len(theta)), len(theta) * len(phi) // _BLOCK + 1):
        points = direction(theta[rows, None], phi)
        total += [antenna.power(each, points).mean(axis=1) @ shares[rows] for each in weights]
    return total


def power_matrix(antenna: Antenna) -> Complexes:
    """The matrix Q for which any weights' mean power is conj(w) Q w."""
    theta, shares, phi = _quadrature(antenna)
    total = np.zeros((len(antenna),) * 2, complex)
    for angle, share in zip(theta, shares, strict=True):
        fields = antenna.responses(direction(angle, phi)).reshape(-1, len(antenna))
        total += fields.conj().T @ fields * (share / len(phi))
    return total


def _quadrature(antenna: Antenna) -> tuple[Floats, Floats, Floats]:
    """Angles theta, the share of the sphere that each stands for, and angles phi."""
    # Gauss's rule on each side of the horizon, where an element may end abruptly. Elements that
    # face outwards end everywhere, and take a finer grid.
    count = int(np.pi / antenna.lobe_width()) + (120 if isinstance(antenna.element, Turned) else 24)
    nodes, shares = np.polynomial.legendre.leggauss(count)
    theta = (nodes + 1) * 45
    shares = shares * np.sin(np.radians(theta)) * np.pi / 8
    if antenna.element.known == "sphere":
        theta, shares = np.append(theta, 180 - theta), np.tile(shares, 2)
    return theta, shares, (np.arange(2 * count) + 0.5) * 180 / count


def _by_pairs(positions: Floats, weights: Complexes) -> Floats:
    """The sum of w_m conj(w_n) sinc(2 |r_m - r_n|)."""
    total = np.zeros(len(weights))
    for rows in np.array_split(np.arange(len(positions)), len(positions) ** 2 // _BLOCK + 1):
        mutual = np.sinc(2 * np.linalg.norm(positions[rows, None] - positions, axis=-1))
        for part in (weights.real, weights.imag):
            total += np.sum(part[:, rows] * (part @ mutual.T), axis=1)
    return total

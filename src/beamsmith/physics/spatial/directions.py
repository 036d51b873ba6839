"""Directions as unit vectors, with theta from +z and phi from +x, and the axes across them."""

import numpy as np
from numpy.typing import ArrayLike

from beamsmith._types import Complexes, Floats

POLARIZATIONS = ("x", "y", "theta", "phi", "rhcp", "lhcp")
SLANTS = ("slant+45", "slant-45")  # halfway from x to y, and from x to -y
MATCHED = "matched"  # the elements' own, in the beam's direction


def direction(theta_deg: ArrayLike, phi_deg: ArrayLike = 0.0) -> Floats:
    """Unit vectors, along a last axis of three."""
    theta, phi = np.broadcast_arrays(np.radians(theta_deg), np.radians(phi_deg))
    parts = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)
    vectors: Floats = np.stack(parts, axis=-1)
    vectors[np.abs(vectors) < 1e-15] = 0.0  # so that the horizon is exactly the horizon
    return vectors


def angles_deg(directions: Floats) -> tuple[Floats, Floats]:
    """Theta from 0 to 180, and phi from 0 to 360, which is 0 at the poles."""
    x, y, z = np.moveaxis(directions, -1, 0)
    across = np.hypot(x, y)
    phi = np.where(across > 1e-12, np.degrees(np.arctan2(y, x)), 0.0)
    return np.degrees(np.arctan2(across, z)), phi.round(12) % 360


def rounded_angles(point: Floats) -> tuple[float, float]:
    """One direction's theta and phi as reports give them, to four decimals."""
    theta, phi = (round(float(each), 4) for each in angles_deg(point))
    return theta, phi % 360 if 0 < theta < 180 else 0.0


def separation(directions: Floats, other: Floats) -> Floats:
    """The angle between unit vectors, in radians."""
    half_chord = np.linalg.norm(directions - other, axis=-1) / 2
    return np.asarray(2 * np.arcsin(np.minimum(half_chord, 1)))


def spherical_axes(theta_deg: ArrayLike, phi_deg: ArrayLike) -> Floats:
    """The unit vectors of theta and of phi, in the shape (..., 2, 3)."""
    theta, phi = np.broadcast_arrays(np.asarray(theta_deg, float), np.asarray(phi_deg, float))
    return np.stack([direction(theta + 90, phi), direction(90, phi + 90)], axis=-2)


def tilted_axes(theta_deg: float, phi_deg: float) -> Floats:
    """The x and y axes as they tilt with a beam. They are also Ludwig's third polarisations."""
    cosine, sine = np.cos(np.radians(phi_deg)), np.sin(np.radians(phi_deg))
    return np.asarray(
        np.array([[cosine, -sine], [sine, cosine]]) @ spherical_axes(theta_deg, phi_deg)
    )


def at_offsets(centre: Floats, axes: Floats, offsets: Floats) -> Floats:
    """The directions at offsets (..., 2) from a centre, in radians along its two axes."""
    angle = np.linalg.norm(offsets, axis=-1, keepdims=True)
    return np.asarray(np.cos(angle) * centre + np.sinc(angle / np.pi) * (offsets @ axes))


def polarisation_vector(name: str, theta_deg: float, phi_deg: float) -> Complexes:
    """The unit field of a named polarisation. The senses are IEEE's, for exp(+jwt)."""
    theta, phi = spherical_axes(theta_deg, phi_deg)
    x, y = tilted_axes(theta_deg, phi_deg)
    circular = (x - 1j * y) / np.sqrt(2)
    slants = (x + y) / np.sqrt(2), (x - y) / np.sqrt(2)
    vectors = (x, y, theta, phi, circular, circular.conj(), *slants)
    return np.asarray(vectors[(*POLARIZATIONS, *SLANTS).index(name)], complex)

"""Samples of an antenna's electric field."""

from dataclasses import dataclass

import numpy as np

from beamsmith._types import Bools, Complexes, Floats, Ints
from beamsmith.physics.constants import SPEED_OF_LIGHT


@dataclass(frozen=True, eq=False)
class NearField:
    """Some components of E at some points. The samples run along every array's last axis."""

    frequency_hz: float
    points: Floats  # (3, samples), in metres
    axes: Floats  # (components, 3, samples): the unit vector along which each value was taken
    values: Complexes  # (components, samples), in V/m
    names: tuple[str, ...]  # of the components, such as "Ex" or "Etheta"

    def __len__(self) -> int:
        return int(self.points.shape[1])

    def __getitem__(self, samples: Bools | Ints) -> "NearField":
        return NearField(
            self.frequency_hz,
            np.ascontiguousarray(self.points[..., samples]),
            np.ascontiguousarray(self.axes[..., samples]),
            np.ascontiguousarray(self.values[..., samples]),
            self.names,
        )

    @property
    def wavelength(self) -> float:
        """In metres."""
        return SPEED_OF_LIGHT / self.frequency_hz

    def thinned(self, count: int) -> "NearField":
        """At most `count` samples. They are drawn, since every n-th of a grid can be one line."""
        if len(self) <= count:
            return self
        return self[np.sort(np.random.default_rng(0).choice(len(self), count, replace=False))]


def spherical_axes(theta: Floats, phi: Floats) -> Floats:
    """The unit vectors along r, theta and phi, as (3, 3, ...), for angles in radians."""
    theta, phi = np.broadcast_arrays(theta, phi)
    sin, cos = np.sin(theta), np.cos(theta)
    return np.array(
        [
            [sin * np.cos(phi), sin * np.sin(phi), cos],
            [cos * np.cos(phi), cos * np.sin(phi), -sin],
            [-np.sin(phi), np.cos(phi), np.zeros_like(phi)],
        ]
    )


def cartesian_axes(count: int) -> Floats:
    """The unit vectors along x, y and z, as (3, 3, count)."""
    return np.repeat(np.eye(3)[:, :, None], count, axis=2)

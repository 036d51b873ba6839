"""Arrays of any shape by brute force, sharing no code with the product."""

import importlib.util
from pathlib import Path

import numpy as np
import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def reference_meter():
    """The project's second opinion, where it is at hand."""
    path = SHARED / "reference" / "meter3d.py"
    if not path.exists():
        pytest.skip("the reference meter is not beside the checkout")
    spec = importlib.util.spec_from_file_location("meter3d", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def unit(theta, phi=0.0):
    theta, phi = np.broadcast_arrays(np.radians(theta), np.radians(phi))
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)


def around(centre, radii_deg, count):
    """Circles about (theta, phi), in the shape (radii, count, 3)."""
    first, second = unit(centre[0] + 90, centre[1]), unit(90, centre[1] + 90)
    turn = np.arange(count)[:, None] * 2 * np.pi / count
    radii = np.radians(np.atleast_1d(radii_deg))[:, None, None]
    return np.cos(radii) * unit(*centre) + np.sin(radii) * (
        np.cos(turn) * first + np.sin(turn) * second
    )


class DenseSphere:
    """A design of isotropic or cosine elements."""

    def __init__(self, design, steer=(0, 0), exponent=None):
        self.design, self.steer, self.exponent = design, steer, exponent
        self.reference = self.field(unit(*steer))

    def field(self, points):
        factor = np.abs(np.exp(2j * np.pi * points @ self.design.positions.T) @ self.design.weights)
        return factor if self.exponent is None else factor * points[..., 2].clip(0) ** self.exponent

    def db(self, points):
        return 20 * np.log10(self.field(points).clip(1e-300) / self.reference)

    def beyond(self, edge, front=True, step=0.4):
        """The highest level at or beyond a round edge, on a fine grid and both borders."""
        points = around(self.steer, np.arange(edge, 180, step), int(240 / step)).reshape(-1, 3)
        horizon = unit(90, np.arange(0, 360, 0.05))
        horizon = horizon[horizon @ unit(*self.steer) <= np.cos(np.radians(edge))]
        points = np.vstack([points, around(self.steer, edge, 3600)[0], horizon])
        points = points[(points[:, 2] >= -1e-12) | (not front)]
        return max(self.db(part).max() for part in np.array_split(points, 20))

    def beyond_in_xz(self, edge):
        angles = np.append(np.linspace(-90, 90, 36_001), self.steer[0] + np.array([-edge, edge]))
        counted = (np.abs(angles - self.steer[0]) >= edge - 1e-9) & (np.abs(angles) <= 90)
        return self.db(unit(angles[counted])).max()

    def within(self, centre, radius):
        """The highest level in a disc."""
        return self.db(around(centre, np.linspace(0, radius, 120), 720)).max()

"""Every figure of an `array` specification by dense sampling. It shares no code with the product.

It knows isotropic elements, cosine elements, and the dipoles of `pattern_cases`.
"""

import numpy as np
from dense_sphere import around, unit
from scipy.ndimage import maximum_filter


class PlainMeter:
    """`spec` is a problem's own, with its directions as pairs. Weights come in rows."""

    def __init__(self, spec, positions, dipoles=None, scattering=None):
        self.spec, self.positions = spec, positions
        self.dipoles, self.scattering, self.beam = dipoles, scattering, unit(*spec["steer"])
        band = np.array(spec.get("band", [1, 1])) / spec.get("frequency", 1) ** ("band" in spec)
        self.ratios = np.unique(np.linspace(*band, 11))

    def responses(self, points, ratio=1.0):
        """In the shape (directions, components, elements)."""
        phases = np.exp(2j * np.pi * ratio * points @ self.positions.T)[:, None]
        if self.dipoles is not None:
            return self.dipoles.fields(points, own=True) * phases
        if self.spec["element"] != "cos":
            return phases
        outwards = self.positions / np.linalg.norm(self.positions, axis=1, keepdims=True).clip(1e-9)
        facing = outwards.T if self.spec["layout"] == "ring" else np.eye(3)[:, 2:]
        return phases * (points @ facing).clip(0)[:, None]

    def copolar(self, ratio=1.0):
        fields, (theta, phi) = self.responses(self.beam[None], ratio)[0], self.spec["steer"]
        if self.dipoles is None:
            return fields[0]
        turn = np.radians(phi)  # Ludwig's x
        return (np.cos(turn) * unit(theta + 90, phi) - np.sin(turn) * unit(90, phi + 90)) @ fields

    def db(self, weights, points, ratio=1.0):
        """In the shape (designs, *directions)."""
        fields = self.responses(points.reshape(-1, 3), ratio) @ weights.T
        powers = np.sum(np.abs(fields) ** 2, axis=1) / np.abs(weights @ self.copolar(ratio)) ** 2
        return 10 * np.log10(powers.T + 1e-40).reshape(len(weights), *points.shape[:-1])

    def highest(self, weights, points):
        parts = np.array_split(points.reshape(-1, 3), points.size // 60_000 + 1)
        each = [self.db(weights, part, r).max(axis=1) for r in self.ratios for part in parts]
        return np.max(each, axis=0)

    def rays(self, edge, step):
        """Directions (radii, rays) from the beam, whether each is covered, and the radii."""
        coverage, steer = self.spec["coverage"], self.spec["steer"]
        step = step / 8 if coverage in ("xz", "xy") else step
        radii = np.append(
            np.linspace(0, edge, int(edge / step) + 2)[:-1], np.arange(edge, 180, step)
        )
        if coverage == "xz":
            angles = steer[0] + np.outer(radii, [1, -1])
            return unit(angles.clip(-90, 90)), np.abs(angles) < 90 + step, radii
        if coverage == "xy":
            points = unit(90, steer[1] + np.outer(radii, [1, -1]))
        else:
            points = around(steer, radii, int(200 / step))
        return points, (points[..., 2] >= 0) | (coverage != "front"), radii

    def beyond_an_oval(self, edge, step):
        """The front, from an edge whose axes are x and y as they tilt with the beam."""
        (theta, phi), turns = self.spec["steer"], np.radians(np.arange(0, 360, step / 3))
        along, across = unit(theta + 90, phi), unit(90, phi + 90)
        c, s = np.cos(np.radians(phi)), np.sin(np.radians(phi))
        offsets = np.radians(edge) * np.column_stack([np.cos(turns), np.sin(turns)])
        sizes = np.linalg.norm(offsets, axis=1, keepdims=True)
        ways = offsets / sizes @ np.array([c * along - s * across, s * along + c * across])
        angles = sizes + np.radians(np.arange(0, 120, step))[:, None, None]
        points = np.cos(angles) * self.beam + np.sin(angles) * ways
        return points[points[..., 2] >= 0]

    def sll_db(self, weights, edge, step=0.8):
        """The highest level at or beyond an edge, or of a second lobe inside a round one."""
        if np.ndim(edge):
            return self.highest(weights, self.beyond_an_oval(np.array(edge), step))
        points, covered, radii = self.rays(edge, step)
        outside = points[covered & (radii >= edge)[:, None]]
        outside = outside[outside @ self.beam <= np.cos(np.radians(edge)) + 1e-12]
        if self.spec["coverage"] == "front":
            horizon = unit(90, np.arange(0, 360, step / 3))
            outside = np.vstack([outside, horizon[horizon @ self.beam <= np.cos(np.radians(edge))]])
        worst, inside = self.highest(weights, outside), radii <= edge
        size = (1, 3, 1 if points.shape[1] == 2 else 3)
        for ratio in self.ratios:
            db = np.where(covered[inside], self.db(weights, points[inside], ratio), -500)
            tops = db == maximum_filter(db, size, mode=("nearest", "nearest", "wrap"))
            tops[:, [0, -1]] = False
            lobes = tops & (db < db.max(axis=(1, 2), keepdims=True) - 0.5)
            worst = np.maximum(worst, np.where(lobes, db, -500).max(axis=(1, 2)))
        return worst

    def pointing_loss_db(self, weights, reach=12):
        points, covered, radii = self.rays(reach, 0.2)
        levels = self.db(weights, points[covered & (radii < reach)[:, None]])
        return levels.max(axis=1) - levels[:, 0]

    def taper_loss_db(self, weights):
        norms = np.linalg.norm(weights, axis=1) * np.linalg.norm(self.copolar())
        return 20 * np.log10(norms / np.abs(weights @ self.copolar()))

    def excess_db(self, weights, edge, step=0.8):
        """How far each design is over each limit that built copies are held to, by its key."""
        spec, excess = self.spec, {}
        if "sll_db" in spec:
            excess["sll_db"] = self.sll_db(weights, edge, step) - spec["sll_db"]
        for null in spec["nulls"]:
            excess[f"null {null}"] = self.highest(weights, unit(*null)) - spec["null_depth_db"]
        for *centre, radius, db in spec["notches"]:
            disc = around(centre, np.linspace(0, radius, 9), 48)
            excess[f"notch {centre}"] = self.highest(weights, disc) - db
        if "max_active_reflection_db" in spec:
            fed = np.abs(weights) > 1e-9
            sizes = fed * np.abs(weights @ self.scattering.T) / np.abs(weights).clip(1e-9)
            excess["ports"] = 20 * np.log10(sizes.max(axis=1)) - spec["max_active_reflection_db"]
        return excess

    def yield_of(self, weights, edge, count=1000):
        """With the usual errors of 0.5 dB and 3 degrees."""
        draws = np.random.default_rng(7).standard_normal((2, count, len(weights)))
        built = weights * 10 ** (0.5 * draws[0] / 20) * np.exp(1j * np.radians(3 * draws[1]))
        return np.mean(np.max(list(self.excess_db(built, edge, 3).values()), axis=0) <= 0)

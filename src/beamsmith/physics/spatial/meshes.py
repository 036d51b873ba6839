"""Directions at which patterns are sampled, a few per lobe, to show where their peaks are."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from beamsmith._types import Bools, Complexes, Floats, Ints, Singles
from beamsmith.physics.jit import kernel
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.directions import at_offsets, tilted_axes
from beamsmith.physics.spatial.elements import Turned
from beamsmith.physics.spatial.regions import Arc, Disc

_LARGEST_TABLE = 24_000_000  # entries, of eight bytes
_BLOCK = 2**18
_IN_CACHE = 50_000  # fields
_GENTLE = 2.0  # wavelengths: the extent of a set of patterns


class Mesh:
    """Samples, each with its neighbours: before and after it on two lines, or -1.

    Powers are in single precision, which is enough to find peaks. Their heights are worked out
    afresh.
    """

    def __init__(
        self,
        antenna: Antenna,
        directions: Floats,
        neighbours: Ints,
        usable: Bools,
        tabulated: bool = True,
    ) -> None:
        self.antenna, self.directions, self.neighbours = antenna, directions, neighbours
        self.usable = usable  # the others serve only as neighbours
        components = 1 + (antenna.common is None and antenna.element.polarised)
        self._tabulated = (
            tabulated and antenna.steady and len(self) * len(antenna) * components <= _LARGEST_TABLE
        )

    def __len__(self) -> int:
        return len(self.directions)

    def powers(self, weights: Complexes) -> Singles:
        """In the shape (designs, samples)."""
        # For one design, a common element's sum is about as quick as reading a table.
        if not self._tabulated or (len(weights) == 1 and self.antenna.common is not None):
            powers, owners = self.antenna.powers(weights), np.zeros(len(self), np.int64)
            return np.array(
                [powers(owners + i, self.directions) for i in range(len(weights))], np.float32
            )
        fields = weights.astype(np.complex64) @ self._table.T
        squares = np.empty(fields.shape, np.float32)
        _square(fields, np.ones(len(self._table), np.float32), squares)
        if len(self._table) == len(self):
            return squares
        return squares[:, 0::2] + squares[:, 1::2]

    @cached_property
    def _table(self) -> NDArray[np.complex64]:
        blocks = np.array_split(self.directions, len(self) * len(self.antenna) // _BLOCK + 1)
        parts = [self.antenna.responses(block).astype(np.complex64) for block in blocks]
        return np.concatenate(parts).reshape(-1, len(self.antenna))


class PlaneMesh(Mesh):
    """The front of a flat array on a rectangle of u and v, with fewer samples on its short side.

    There the factor of a common element is a matrix product.
    """

    @staticmethod
    def suits(antenna: Antenna) -> bool:
        """Whether the pattern has no detail near the horizon, where the samples are few."""
        gentle = not isinstance(antenna.element, Turned) and antenna.element.extent <= _GENTLE
        return antenna.flat and (antenna.common is not None or gentle)

    def __init__(self, antenna: Antenna, per_lobe: float) -> None:
        self._u, self._v = (
            np.linspace(-1, 1, 2 * int(per_lobe / antenna.lobe_width(length)) + 1)
            for length in antenna.extents[:2]
        )
        u, v = (each.ravel() for each in np.meshgrid(self._u, self._v))
        directions = np.column_stack([u, v, np.sqrt(np.maximum(1 - u * u - v * v, 0))])
        visible = directions[:, 2] > 1e-6
        neighbours = _rectangle_neighbours(visible.reshape(len(self._v), -1))
        super().__init__(antenna, directions, neighbours, visible)
        if antenna.common is None:
            return
        self._envelope = np.zeros(len(u), np.float32)
        self._envelope[visible] = antenna.common.power(directions[visible])
        x, y = antenna.centred.T[:2]
        if (lattice := antenna.lattice) is not None:
            y, x = (
                np.arange(n) * step
                for n, step in zip(lattice.shape, lattice.steps[::-1], strict=True)
            )
        self._along_u = np.exp(2j * np.pi * np.outer(x, self._u)).astype(np.complex64)
        self._along_v = np.exp(2j * np.pi * np.outer(self._v, y)).astype(np.complex64)

    @property
    def rim(self) -> float:
        """An elevation within the outermost cells, where a falling element can hide a peak."""
        return float(np.arccos(1 - min(self._u[1] - self._u[0], self._v[1] - self._v[0]) / 3))

    def powers(self, weights: Complexes) -> Singles:
        """In the shape (designs, samples)."""
        if self.antenna.common is None:
            return super().powers(weights) * self.usable
        single, lattice = weights.astype(np.complex64), self.antenna.lattice
        single = single if lattice is None else lattice.filled(single)  # type: ignore[arg-type,assignment]
        out = np.empty((len(weights), len(self)), np.float32)
        size = max(_IN_CACHE // (len(self._u) * (len(self._v) + len(self._along_u))), 1)
        for first in range(0, len(weights), size):
            block = single[first : first + size]
            if lattice is None:
                rows = block[:, :, None] * self._along_u
            else:
                rows = block.reshape(-1, lattice.shape[1]) @ self._along_u
                rows = rows.reshape(len(block), lattice.shape[0], -1)
            fields = (self._along_v @ rows).reshape(len(block), -1)
            _square(fields, self._envelope, out[first : first + size])
        return out


def sphere_mesh(antenna: Antenna, per_lobe: float, front: bool) -> Mesh:
    """The faces of a cube, at equal angles. Each overlaps the next by one sample."""
    cells = int(np.pi / 4 * per_lobe / antenna.lobe_width()) + 1
    side = np.tan(np.arange(-cells - 1, cells + 2) * np.pi / (4 * cells))
    a, b = np.meshgrid(side, side)
    own = np.pad(np.ones((len(side) - 2,) * 2, bool), 1)
    face = np.stack([a, b, np.ones_like(a)], axis=-1) / np.sqrt(1 + a * a + b * b)[..., None]
    faces = [sign * np.roll(face, shift, axis=-1) for sign in (1, -1) for shift in range(3)]
    charts = [(each, (each[..., 2] >= 0) | (not front), own) for each in faces]
    return _joined(antenna, charts, tabulated=True)


def disc_mesh(antenna: Antenna, disc: Disc, per_lobe: float) -> Mesh:
    """A square about a disc. Its levels may be too deep for a table in single precision."""
    radius = np.radians(disc.radius_deg)
    cells = int(radius * per_lobe / antenna.lobe_width()) + 4
    side = np.arange(-cells - 2, cells + 3) * radius / cells
    offsets = np.stack(np.meshgrid(side, side), axis=-1)
    reach = np.linalg.norm(offsets, axis=-1) * cells / radius - cells
    directions = at_offsets(disc.centre, tilted_axes(*disc.centre_deg), offsets)
    return _joined(antenna, [(directions, reach <= 2.01, reach <= 1)], tabulated=False)


class ArcMesh(Mesh):
    """Samples along arcs, with the `arc` and the `t` of each, and the `t_step` to the next."""

    def __init__(self, antenna: Antenna, arcs: list[Arc], per_lobe: float, tabulated: bool) -> None:
        t, t_steps, neighbours, total = [], [], [], 0
        for arc in arcs:
            lobes = (arc.stop - arc.start) * arc.speed / antenna.lobe_width()
            count = int(per_lobe * (lobes + 3))
            along, step = np.linspace(arc.start, arc.stop, count, not arc.closed, retstep=True)
            pairs = np.full((count, 4), -1)
            pairs[:, :2] = total + (np.arange(count)[:, None] + [-1, 1]) % count
            if not arc.closed:
                pairs[0, 0] = pairs[-1, 1] = -1
            t.append(along)
            t_steps.append(np.full(count, step))
            neighbours.append(pairs)
            total += count
        directions = np.concatenate([arc.at(along) for arc, along in zip(arcs, t, strict=True)])
        usable = np.ones(total, bool)
        super().__init__(antenna, directions, np.concatenate(neighbours), usable, tabulated)
        self.t, self.t_step = np.concatenate(t), np.concatenate(t_steps)
        self.arc = np.repeat(np.arange(len(arcs)), [len(along) for along in t])


def _joined(antenna: Antenna, charts: list[tuple[Floats, Bools, Bools]], tabulated: bool) -> Mesh:
    """One mesh from rectangles of directions, each with the samples to keep, and to use."""
    directions, neighbours, usable, total = [], [], [], 0
    for chart, kept, own in charts:
        renumbered = np.append(total + np.cumsum(kept) - 1, -1)
        neighbours.append(renumbered[_rectangle_neighbours(kept)[kept.ravel()]])
        directions.append(chart[kept])
        usable.append(own[kept])
        total += int(kept.sum())
    return Mesh(antenna, np.vstack(directions), np.vstack(neighbours), np.hstack(usable), tabulated)


def _rectangle_neighbours(present: Bools) -> Ints:
    numbers = np.where(present, np.arange(present.size).reshape(present.shape), -1)
    padded = np.pad(numbers, 1, constant_values=-1)
    shifted = padded[1:-1, :-2], padded[1:-1, 2:], padded[:-2, 1:-1], padded[2:, 1:-1]
    return np.stack(shifted, axis=-1).reshape(-1, 4)


@kernel
def _square(fields: NDArray[np.complex64], envelope: Singles, out: Singles) -> None:
    for i in range(len(fields)):
        for k in range(len(envelope)):
            field = fields[i, k]
            out[i, k] = (field.real * field.real + field.imag * field.imag) * envelope[k]

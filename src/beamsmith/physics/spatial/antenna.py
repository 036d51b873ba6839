"""An array of any shape without its weights: where the elements are, and how each radiates."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple, TypeAlias

import numpy as np

from beamsmith._types import Complexes, Floats, Ints
from beamsmith.physics.spatial.directions import (
    MATCHED,
    POLARIZATIONS,
    SLANTS,
    angles_deg,
    direction,
    polarisation_vector,
    spherical_axes,
)
from beamsmith.physics.spatial.elements import Element, ElementSet, Isotropic
from beamsmith.physics.spatial.field_kernels import factor_powers, lattice_powers, phase_factors
from beamsmith.physics.spatial.ports import Ports
from beamsmith.physics.threads import split_rows

# Takes the row of weights that owns each direction, and the directions. Gives their total powers.
Powers: TypeAlias = Callable[[Ints, Floats], Floats]

NAMED_WITHIN_DB = 0.5  # of the elements' own polarisation, for a named one to stand for it

_FLAT = 1e-9  # wavelengths
_BLOCK = 2**18  # elements times directions in hand at once


class Lattice(NamedTuple):
    """An even lattice in the xy plane that holds every element. It may have empty places."""

    steps: Floats  # along x and y
    shape: tuple[int, int]  # rows, and columns padded to a multiple of four
    places: Ints  # of each element, counted row by row

    def filled(self, weights: Complexes) -> Complexes:
        """Rows of weights in the shape (designs, rows, columns)."""
        if np.array_equal(self.places, np.arange(self.shape[0] * self.shape[1])):
            return np.ascontiguousarray(weights).reshape(len(weights), *self.shape)
        out = np.zeros((len(weights), self.shape[0] * self.shape[1]), weights.dtype)
        out[:, self.places] = weights
        return out.reshape(len(weights), *self.shape)


class Antenna:
    """Positions in wavelengths, and one pattern for all elements or one for each."""

    steady = True  # its elements stay where they are, so its responses can be tabulated

    def __init__(
        self,
        positions: Floats,
        element: Element | ElementSet | None = None,
        ports: Ports | None = None,
    ) -> None:
        self.positions, self.element, self.ports = positions, element or Isotropic(), ports
        self.common = self.element if isinstance(self.element, Element) else None
        # Phases are referred to the middle, so that a far origin costs no accuracy.
        self.centred: Floats = positions - positions.mean(axis=0)
        self._xyz = np.array(self.centred.T, order="C")
        self.extents: Floats = np.ptp(positions, axis=0)
        self.diameter = 2 * float(np.linalg.norm(self.centred, axis=1).max())

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def flat(self) -> bool:
        """Whether it lies in a plane of constant z."""
        return bool(self.extents[2] <= _FLAT)

    def is_line_along(self, axis: int) -> bool:
        """Whether it lies on a line along x (0), y (1) or z (2)."""
        return bool(np.delete(self.extents, axis).max() <= _FLAT)

    def lobe_width(self, length: float | None = None) -> float:
        """An ordinary sidelobe's width in radians, across the array or a length of it."""
        return 1 / max((self.diameter if length is None else length) + 0.5 + self.element.extent, 2)

    @cached_property
    def lattice(self) -> Lattice | None:
        """The lattice, if the elements fill enough of one for its shortcuts to pay."""
        offsets = self.positions[:, :2] - self.positions[:, :2].min(axis=0)
        steps = np.array([along[along > 1e-6].min(initial=np.inf) for along in offsets.T])
        indices = np.rint(offsets / steps)
        steps = np.where(np.isinf(steps), 1.0, self.extents[:2] / indices.max(axis=0).clip(1))
        columns, rows = (int(count) + 1 for count in indices.max(axis=0))
        if not self.flat or np.abs(indices * steps - offsets).max() > _FLAT:
            return None
        columns += -columns % 4
        places = (indices[:, 1] * columns + indices[:, 0]).astype(np.int64)
        worthwhile = rows * columns <= 5 * len(self) and len(np.unique(places)) == len(self)
        return Lattice(steps, (rows, columns), places) if worthwhile else None

    def phase_factors(self, directions: Floats) -> Complexes:
        """exp(j 2 pi r . direction), in the shape (directions, elements)."""
        return phase_factors(self._xyz, np.array(directions, float, order="C", ndmin=2))

    def responses(self, directions: Floats) -> Complexes:
        """Each element's field in the shape (directions, components, elements).

        The components' squares sum to the total power. Elements with a common pattern need one.
        """
        phases = self.phase_factors(directions)[:, None]
        if isinstance(self.element, Element):
            return np.asarray(np.sqrt(self.element.power(directions))[:, None, None] * phases)
        fields = self.element.fields(directions)
        if self.element.polarised:
            fields = spherical_axes(*angles_deg(directions)) @ fields
        return np.asarray(fields * phases)

    def vector_responses(self, directions: Floats) -> Complexes:
        """As `responses`, with the Cartesian components of a polarised field."""
        if isinstance(self.element, Element):
            fields = self.element.field(directions)[:, :, None]
        else:
            fields = self.element.fields(directions)
        return np.asarray(fields * self.phase_factors(directions)[:, None])

    def wanted(self, steer: tuple[float, float], polarization: str | None) -> Complexes:
        """Each element's field of one polarisation in one direction; None if it has none."""
        beam = direction(*steer)[None]
        if polarization is None:
            return np.asarray(self.responses(beam)[0, 0])
        vector = self.polarisation_vector(steer, polarization).conj()
        if self.common is None:
            return np.asarray(vector @ self.vector_responses(beam)[0])
        return np.asarray(abs(vector @ self.common.field(beam)[0]) * self.phase_factors(beam)[0])

    def strongest_polarization(self, steer: tuple[float, float]) -> str | None:
        """A named one that is near the elements' own, or else that. None if they have none."""
        if not self.element.polarised:
            return None
        for names in (POLARIZATIONS, SLANTS):
            name = self._strongest_of(names, steer)
            if self.polarisation_loss_db(steer, name) <= NAMED_WITHIN_DB:
                return name
        return MATCHED

    def _strongest_of(self, names: tuple[str, ...], steer: tuple[float, float]) -> str:
        sizes = np.array([np.linalg.norm(self.wanted(steer, name)) for name in names])
        return names[int(np.argmax(sizes >= sizes.max() * (1 - 1e-9)))]

    def polarisation_loss_db(self, steer: tuple[float, float], name: str) -> float:
        """The gain that a named polarisation gives up against the elements' own."""
        own, named = (np.linalg.norm(self.wanted(steer, each)) + 1e-150 for each in (MATCHED, name))
        return float(20 * np.log10(own / named))

    def polarisation_vector(self, steer: tuple[float, float], name: str) -> Complexes:
        """The unit field of a polarisation. The matched one is that of the highest gain."""
        if name != MATCHED:
            return polarisation_vector(name, *steer)
        fields = self.vector_responses(direction(*steer)[None])[0]
        powers, vectors = np.linalg.eigh(fields @ fields.conj().T)
        # Dual-polarised ports serve every polarisation alike, and an eigenvector has any phase.
        # The nearest named polarisation settles both.
        best = vectors[:, powers >= powers[-1] * (1 - 1e-6)]
        named = polarisation_vector(self._strongest_of(POLARIZATIONS, steer), *steer)
        vector = best @ (best.conj().T @ named)
        return np.asarray(vector / np.linalg.norm(vector))

    def powers(self, weights: Complexes) -> Powers:
        """The exact total power of rows of weights, as a function of owners and directions."""
        if self.common is None:
            return lambda owners, directions: self._own_powers(weights, owners, directions)
        element, lattice = self.common, self.lattice
        work: Callable[[Ints, Floats, Floats], None]
        if lattice is None:
            real, imag = np.array(weights.real, order="C"), np.array(weights.imag, order="C")
            work, cost = partial(factor_powers, self._xyz, real, imag), 8 * len(self)
        else:
            work, cost = partial(lattice_powers, lattice.steps, lattice.filled(weights)), len(self)

        def powers(owners: Ints, directions: Floats) -> Floats:
            out, directions = np.empty(len(owners)), np.ascontiguousarray(directions)
            split_rows(lambda rows: work(owners[rows], directions[rows], out[rows]), len(out), cost)
            return out * element.power(directions)

        return powers

    def power(self, weights: Complexes, directions: Floats) -> Floats:
        """One design's total power, at directions of any shape."""
        flat = np.array(directions, float).reshape(-1, 3)
        found = self.powers(weights[None])(np.zeros(len(flat), np.int64), flat)
        return found.reshape(np.shape(directions)[:-1])

    def _own_powers(self, weights: Complexes, owners: Ints, directions: Floats) -> Floats:
        assert isinstance(self.element, ElementSet)
        quick = self.element.driven_powers(self.centred, weights, owners, directions)
        if quick is not None:
            return quick
        out, count = np.empty(len(owners)), max(_BLOCK // len(self), 1)
        for first in range(0, len(out), count):
            rows = slice(first, first + count)
            driven = self.phase_factors(directions[rows]) * weights[owners[rows]]
            fields = (self.element.fields(directions[rows]) @ driven[:, :, None])[:, :, 0]
            out[rows] = np.sum(fields.real**2 + fields.imag**2, axis=1)
        return out


class ShakenAntenna(Antenna):
    """An antenna whose elements are moved a little, one built copy after another."""

    steady = False

    def __init__(self, antenna: Antenna) -> None:
        super().__init__(antenna.positions, antenna.element, antenna.ports)
        self._true = self.centred

    @property
    def flat(self) -> bool:
        """Its elements leave their plane."""
        return False

    def shake(self, shifts: Floats) -> None:
        """Move the elements this far from their true places."""
        self.positions = self.centred = self._true + shifts
        self._xyz = np.array(self.centred.T, order="C")

"""An evenly spaced array under a mask: its variables, and the mask at each sample."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamsmith._types import Bools, Complexes, Floats
from beamsmith.physics.design import Design
from beamsmith.physics.linear.halves import mirrored
from beamsmith.problems.base import amplitudes_or_uniform


def envelope_db(rows: Floats, angles: Floats) -> Floats:
    """The lowest of the rows at each angle; infinite where there is none."""
    levels = np.full(len(angles), np.inf)
    for row in rows:
        inside = (row[0] - 1e-9 <= angles) & (angles <= row[1] + 1e-9)
        levels[inside] = np.minimum(levels[inside], np.interp(angles[inside], row[:2], row[2:]))
    return levels


@dataclass(frozen=True, eq=False)
class MaskedArray:
    """What the problem and its forms share. Rows are from, to, dB at from, dB at to."""

    half: Floats  # positions from the centre outwards
    complex: bool
    mask: Floats
    limiting: Floats  # the mask's rows that are below 0 dB
    shape: Floats
    n_samples: int
    steer: float | None = None  # where a complex pattern must peak

    @property
    def spacing(self) -> float:
        """Between neighbours."""
        return float(self.positions[1] - self.positions[0])

    @cached_property
    def positions(self) -> Floats:
        """Of every element."""
        return mirrored(self.half, self.half).positions

    @property
    def n_elements(self) -> int:
        """How many elements there are."""
        return len(self.positions)

    @property
    def n_var(self) -> int:
        """How many variables the box has."""
        return 2 * self.n_elements if self.complex else len(self.half)

    @property
    def u(self) -> Floats:
        """The samples' sin(angle)."""
        return np.linspace(-1, 1, self.n_samples)

    @cached_property
    def targets(self) -> tuple[Floats, Floats]:
        """The mask and the shape at each sample, as fields; infinite where there is no row."""
        angles = np.degrees(np.arcsin(self.u))
        mask, shape = (10 ** (envelope_db(rows, angles) / 20) for rows in (self.mask, self.shape))
        return mask, shape

    @cached_property
    def room(self) -> tuple[Floats, Floats]:
        """The samples' u, with each corner and gap of the mask; and the mask there, up to 0 dB."""
        corners = np.unique([-90.0, *self.limiting[:, :2].ravel(), 90.0])
        extra = np.concatenate([corners, (corners[1:] + corners[:-1]) / 2])
        angles = np.unique(np.concatenate([np.degrees(np.arcsin(self.u)), extra]))
        return np.sin(np.radians(angles)), np.minimum(envelope_db(self.limiting, angles), 0.0)

    def spans(self, chosen: Bools) -> Floats:
        """Rows of u (from, to): the runs of chosen points of `room`."""
        steps = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
        return np.asarray(self.room[0][steps - np.arange(2)])

    @property
    def open_spans(self) -> Floats:
        """The spans where the mask leaves a beam the most room."""
        return self.spans(self.room[1] >= self.room[1].max() - 1e-9)

    @cached_property
    def aim_deg(self) -> float:
        """Where the beam is expected: as steered, or else in the widest gap of the mask."""
        if self.steer is not None or not self.complex:
            return self.steer or 0.0
        if len(self.shape):
            return float(self.shape[self.shape[:, 2:].max(axis=1).argmax(), :2].mean())
        spans = self.open_spans
        return float(np.degrees(np.arcsin(spans[np.diff(spans).argmax()].mean())))

    def open_directions(self) -> Floats:
        """The sampled u at which the mask leaves a beam the most room; or the steered one."""
        if self.steer is not None:
            return np.sin(np.radians([self.steer]))
        room = np.minimum(self.targets[0], 1.0)
        return np.asarray(self.u[room >= room.max() * (1 - 1e-9)])

    def weights(self, X: Floats) -> Floats | Complexes:
        """For each point of the box: one half's amplitudes, or all complex weights."""
        if not self.complex:
            return amplitudes_or_uniform(X)
        amplitudes, phases = np.hsplit(X, 2)
        weights: Complexes = amplitudes_or_uniform(amplitudes) * np.exp(2j * np.pi * (phases - 0.5))
        return weights

    def point(self, weights: Complexes) -> Floats:
        """The point of the box for complex weights."""
        amplitudes = np.abs(weights)
        return np.concatenate(
            [amplitudes / amplitudes.max(), np.angle(weights) / (2 * np.pi) + 0.5]
        )

    def design(self, x: Floats) -> Design:
        """The whole array at a point of the box."""
        weights = self.weights(x[None])[0]
        weights = weights / np.abs(weights).max()
        if self.complex:
            return Design(self.positions.copy(), weights + 0j)
        return mirrored(self.half, weights)

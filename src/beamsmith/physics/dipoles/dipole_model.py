"""A set of infinitesimal electric dipoles, and the fields it radiates."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from beamsmith._types import Complexes, Floats
from beamsmith.physics.constants import FREE_SPACE_OHMS, SPEED_OF_LIGHT
from beamsmith.physics.dipoles.field_kernels import summed_field
from beamsmith.physics.dipoles.near_field import NearField, spherical_axes


@dataclass(frozen=True, eq=False)
class DipoleModel:
    """Dipoles in free space, or over a perfect ground at z = 0, below which all fields are 0.

    Units are SI, amplitudes are peak values, and time dependence is exp(+jwt).
    """

    frequency_hz: float
    positions: Floats  # (dipoles, 3), in metres
    moments: Complexes  # (dipoles, 3): current times length, in ampere metres
    ground: bool = False

    def electric_field(self, points: ArrayLike) -> Complexes:
        """E in V/m at points (..., 3) in metres."""
        where = _points(points)
        moments = np.ascontiguousarray(self.moments, dtype=complex).view(np.float64)
        parts = summed_field(
            np.array(where.reshape(-1, 3).T, order="C"),
            np.hstack([moments, self.positions]),
            SPEED_OF_LIGHT / self.frequency_hz,
            self.ground,
        )
        field = np.asarray(parts[0::2] + 1j * parts[1::2], dtype=np.complex128).T.reshape(
            where.shape
        )
        return self._above_ground(field, where[..., 2:])

    def magnetic_field(self, points: ArrayLike) -> Complexes:
        """H in A/m at points (..., 3) in metres."""
        where = _points(points)
        field = np.zeros(where.shape, dtype=complex)
        for position, moment in zip(*self._sources, strict=True):
            offset = where - position
            distance = np.linalg.norm(offset, axis=-1, keepdims=True)
            phase = 1j * self._wavenumber * distance
            field += (
                np.cross(moment, offset) * (1 + phase) * np.exp(-phase) / (4 * np.pi * distance**3)
            )
        return self._above_ground(field, where[..., 2:])

    def far_field(self, theta_deg: ArrayLike, phi_deg: ArrayLike) -> tuple[Complexes, Complexes]:
        """The theta and phi parts of r exp(+jkr) E in volts, with phase referred to the origin."""
        axes = spherical_axes(np.radians(theta_deg), np.radians(phi_deg))
        outward, *across = np.moveaxis(axes, 1, -1)
        total = np.zeros(outward.shape, dtype=complex)
        for position, moment in zip(*self._sources, strict=True):
            total += np.exp(1j * self._wavenumber * (outward @ position))[..., None] * moment
        total = self._above_ground(total, outward[..., 2:] + 1e-12)
        total *= -1j * FREE_SPACE_OHMS * self._wavenumber / (4 * np.pi)
        return np.sum(total * across[0], axis=-1), np.sum(total * across[1], axis=-1)

    def directivity_dbi(self, theta_deg: ArrayLike, phi_deg: ArrayLike) -> Floats:
        """The directivity in these directions; -300 stands for a null."""
        intensity = sum(np.abs(part) ** 2 for part in self.far_field(theta_deg, phi_deg))
        ratio = 2 * np.pi * intensity / (FREE_SPACE_OHMS * max(self.radiated_power_w, 1e-300))
        return np.asarray(10 * np.log10(np.maximum(ratio, 1e-30)))

    @cached_property
    def radiated_power_w(self) -> float:
        """The radiated power, from the closed form of the dipoles' mutual resistances."""
        from scipy.special import spherical_jn

        positions, moments = self._sources
        offsets = positions[:, None] - positions
        distances = np.linalg.norm(offsets, axis=-1)
        units = offsets / np.where(distances > 0, distances, 1)[..., None]
        j0, j2 = (spherical_jn(order, self._wavenumber * distances) for order in (0, 2))
        along = np.einsum("ijk,ik->ij", units, moments.conj()) * np.einsum(
            "ijk,jk->ij", units, moments
        )
        total = np.sum((2 * j0 - j2) / 3 * (moments.conj() @ moments.T) + j2 * along).real
        power = FREE_SPACE_OHMS * self._wavenumber**2 / (8 * np.pi) * total
        return float(power / 2 if self.ground else power)

    @cached_property
    def peak(self) -> tuple[float, float, float]:
        """The largest directivity in dBi, and its theta and phi in degrees."""
        size = self._wavenumber * float(np.linalg.norm(np.ptp(self._sources[0], axis=0)))
        step = 90 / int(np.clip(size, 18, 180))
        theta, phi = np.meshgrid(np.arange(0, 180 + step / 2, step), np.arange(0, 360, step))
        best = np.argsort(-self.directivity_dbi(theta, phi), axis=None, kind="stable")[:12]
        theta, phi = theta.ravel()[best], phi.ravel()[best]
        near_theta, near_phi = np.array(np.meshgrid([0, -1, 1], [0, -1, 1])).reshape(2, -1)
        for _ in range(24):
            step *= 0.7
            moves = (
                self.directivity_dbi(
                    theta[:, None] + step * near_theta, phi[:, None] + step * near_phi
                )
                .round(10)
                .argmax(axis=1)
            )
            theta = np.clip(theta + step * near_theta[moves], 0, 180)
            phi = phi + step * near_phi[moves]
        levels = self.directivity_dbi(theta, phi)
        top = levels.argmax()
        return float(levels[top]), float(theta[top]), float(phi[top] % 360)

    @property
    def cancellation(self) -> float:
        """The far field of all moments added in phase, over the true peak: 1 if none cancel."""
        in_phase = np.linalg.norm(self._sources[1], axis=1).sum()
        peak = np.linalg.norm(self.far_field(*self.peak[1:]))
        return float(
            FREE_SPACE_OHMS * self._wavenumber / (4 * np.pi) * in_phase / max(peak, 1e-300)
        )

    def as_dict(self) -> dict[str, Any]:
        """The model as result.json and model.json hold it."""
        dipoles = [
            {"position_m": at.tolist(), "moment_re": p.real.tolist(), "moment_im": p.imag.tolist()}
            for at, p in zip(self.positions, self.moments, strict=True)
        ]
        return {"frequency_hz": self.frequency_hz, "ground": self.ground, "dipoles": dipoles}

    @property
    def _wavenumber(self) -> float:
        return 2 * np.pi * self.frequency_hz / SPEED_OF_LIGHT

    @property
    def _sources(self) -> tuple[Floats, Complexes]:
        if not self.ground:
            return self.positions, self.moments
        mirror = np.array([1, 1, -1])
        return (
            np.vstack([self.positions, self.positions * mirror]),
            np.vstack([self.moments, -self.moments * mirror]),
        )

    def _above_ground(self, field: Complexes, height: Floats) -> Complexes:
        return np.where(height < 0, 0, field) if self.ground else field


def predicted(model: DipoleModel, samples: NearField) -> Complexes:
    """What the model gives for each of the sampled values."""
    return np.asarray(np.einsum("cks,sk->cs", samples.axes, model.electric_field(samples.points.T)))


def relative_error(model: DipoleModel, samples: NearField) -> float:
    """Eq. 29 of Mikki and Kishk (2006): the misfit's norm over the field's."""
    misfit = np.linalg.norm(predicted(model, samples) - samples.values)
    return float(misfit / max(float(np.linalg.norm(samples.values)), 1e-150))


def _points(points: ArrayLike) -> Floats:
    where = np.asarray(points, dtype=float)
    if where.shape[-1:] != (3,):
        raise ValueError(f"points must have x, y and z along their last axis; got {where.shape}")
    return where

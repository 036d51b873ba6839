"""Limits on a ratio of two of the weights' fields, as cones about one design.

|u| <= ratio |v| is not convex. With the phase of v held at that of an anchor it is a cone, and
this form takes the ellipsoid inside that cone which touches it at the anchor's size. So whatever
meets the form meets the limit.
"""

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.spatial.directions import at_offsets
from beamsmith.physics.spatial.peak_meter import beam_peaks
from beamsmith.problems.array.forms.cone_form import CEILING, ArrayConeForm
from beamsmith.problems.cone_form import ConeForm, Cones

GROUP = 1_000_000  # after every null and notch

_LONG = 1.1  # an ellipsoid in which v may run from about half the anchor's to 20 times it
_SHORT = 2.0  # a rounder one, which loses less to the solver's margin
_CROWN_LOBES = (0.015, 0.03, 0.06)


class AnchoredForm(ConeForm):
    """An array's form, with its ports' reflections and its beam's crown held about an anchor.

    With `easing`, the sidelobes are left free, and the level is the size of the ports' ellipsoids.
    A `settled` anchor has little further to move.
    """

    def __init__(
        self,
        whole: ArrayConeForm,
        z: Floats,
        level: float,
        ratio: float,
        easing: bool = False,
        settled: bool = False,
    ) -> None:
        self._whole, self._z, self._level = whole, z, level
        self._ratio, self._easing, self._shape = ratio, easing, _SHORT if settled else _LONG
        self.equalities, self.values, self.max_norm = whole.equalities, whole.values, whole.max_norm
        self.non_negative, self.lowest_level = whole.non_negative, whole.lowest_level
        self.spend_db = whole.spend_db

    def to_x(self, z: Floats) -> Floats:
        """The point of the box."""
        return self._whole.to_x(z)

    def first_cones(self) -> Cones:
        """The array's own, the anchor's peaks, and the ellipsoids."""
        whole, ports = self._whole, self._whole.meter.antenna.ports
        parts = [self._kept(whole.first_cones())]
        if not self._easing:
            parts.append(whole.cones_at(self._z, 0.7 * self._level))
        if ports is not None and ports.limit_db is not None:
            back, sent = (whole.in_z(each[:, None]) for each in (ports.reflected, ports.incident))
            cones = self._ellipsoids(back, sent, self._ratio, self._shape)
            swapped = cones._replace(slope=cones.limit, limit=cones.slope)
            parts.append(swapped if self._easing else cones)
        if whole.may_lean and not self._easing:
            region, lobe = whole.meter.region, whole.meter.antenna.lobe_width()
            turns = np.arange(0, 2 * np.pi, np.pi if region.cut else np.pi / 4)
            around = np.column_stack([np.cos(turns), np.sin(turns)])
            offsets = np.vstack([lobe * each * around for each in _CROWN_LOBES])
            parts.append(self._crown(at_offsets(region.beam, region.axes, offsets)))
        return Cones.stacked(parts)

    def cones_at(self, z: Floats, level: float) -> Cones | None:
        """The array's own, and the top of the beam."""
        whole, meter = self._whole, self._whole.meter
        if self._easing:
            return self._kept(whole.cones_at(z, 1.0)) if meter.asked.notches else None
        cones = whole.cones_at(z, level)
        if not whole.may_lean:
            return cones
        top = beam_peaks(meter.antenna, meter.region, whole.weights(z)[None])[0]
        return Cones.stacked([cones, self._crown(top)])

    def restrictions_at(self, z: Floats, level: float) -> Cones | None:
        """The array's own."""
        return None if self._easing else self._whole.restrictions_at(z, level)

    def _kept(self, cones: Cones) -> Cones:
        return cones.only(cones.slope == 0) if self._easing else cones

    def _crown(self, points: Floats) -> Cones:
        """That the total power is no higher there than in the steered direction."""
        meter = self._whole.meter
        fields = self._whole.in_z(meter.antenna.responses(np.vstack([meter.region.beam, points])))
        beam = np.broadcast_to(fields[0], fields[1:].shape)
        return self._ellipsoids(fields[1:], beam, CEILING, _SHORT)

    def _ellipsoids(self, u: Complexes, v: Complexes, ratio: float, shape: float) -> Cones:
        """|u|^2 <= ratio^2 (p^2 - shape (p - size)^2), where p is v's part along the anchor's.

        u and v have the shape (cones, components, variables).
        """
        anchored = v @ self._z
        sizes = np.linalg.norm(anchored, axis=1)
        along = np.where(sizes[:, None] > 0, anchored / sizes[:, None].clip(1e-300), 1.0)
        part = np.einsum("kc,kcn->kn", along.conj(), v).real
        sizes = np.maximum(sizes, np.linalg.norm(u @ self._z, axis=1) / ratio)
        sizes = np.maximum(sizes, 1e-6 * sizes.max())[:, None]
        one, stretch = self.equalities[0], shape / (shape - 1)  # the first equality's value is 1
        axial = np.sqrt(shape - 1) * (part / sizes - stretch * one)
        across = u / (ratio * sizes[:, None])
        matrix = np.concatenate([across.real, across.imag, axial[:, None]], axis=1)
        return Cones.of(matrix / np.sqrt(stretch), 0.0, 1.0, GROUP)

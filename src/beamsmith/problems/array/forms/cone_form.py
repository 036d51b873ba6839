"""The `array` problem as a cone programme."""

from functools import cached_property
from typing import Any

import numpy as np

from beamsmith._limits import MAX_CONE_ENTRIES, MAX_CONE_VARIABLES
from beamsmith._types import Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.physics.spatial.codes import Codes
from beamsmith.physics.spatial.directions import at_offsets, separation
from beamsmith.physics.spatial.peak_meter import COARSE, FINE, PeakMeter, Peaks
from beamsmith.physics.spatial.regions import Disc
from beamsmith.physics.spatial.symmetry import mirror, symmetric_basis
from beamsmith.problems.array.constraints.pointing import beam_responses, stationary_rows
from beamsmith.problems.array.constraints.sampler import one_per_cell, thinned
from beamsmith.problems.array.controls.control import Variables
from beamsmith.problems.array.forms.symmetries import element_images, mirror_normals
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.requirements import (
    LOWEST_SLL_DB,
    MAX_POINTING_LOSS_DB,
    SET_POINTING_LOSS_DB,
    Angles,
)
from beamsmith.problems.cone_form import ConeForm, Cones

SPEND_DB = 0.02
_FIRST_PER_LOBE = 1.3
CEILING = 10 ** (MAX_POINTING_LOSS_DB / 20)


class ArrayConeForm(ConeForm):
    """The lowest sidelobes beyond one edge. z holds the symmetric weights, scaled so that the
    wanted field is 1 in the beam's direction, and |z| is the taper loss as a ratio.

    With `spare_grating_lobes`, the copies of the beam are left out of the region.
    """

    lowest_level = 10 ** (LOWEST_SLL_DB / 20)
    spend_db = SPEND_DB

    def __init__(
        self,
        meter: ArrayMeter,
        variables: Variables,
        edge_deg: Angles,
        spare_grating_lobes: bool = False,
    ) -> None:
        self.meter, self._variables, self._sparing = meter, variables, spare_grating_lobes
        self._antenna, self._asked = meter.antenna, meter.asked
        self._region = meter.region.with_edge(edge_deg)
        self.non_negative = self._asked.control == "amplitude"
        self.max_norm = 10 ** (self._asked.max_taper_loss_db / 20)
        ports, element = self._antenna.ports, self._antenna.element
        # These two are met by `AnchoredSolver`. Coupled ports keep none of a layout's symmetries.
        self.limits_ports = ports is not None and ports.limit_db is not None
        self.may_lean = element.polarised and not (
            self._antenna.common or self.non_negative or self._asked.is_set
        )
        mirrored = not (self._region.cut or self.limits_ports)
        self._normals = mirror_normals(meter, self._region) if mirrored else []
        common = self._antenna.common is not None and not self.limits_ports
        opposite = element_images(meter, -np.eye(3)) if common else None
        self._real = opposite is not None  # the pattern of conjugate-symmetric weights is real
        mirrors = [element_images(meter, mirror(normal)) for normal in self._normals]
        basis = symmetric_basis(
            len(self._antenna), [m for m in mirrors if m is not None], opposite, self.non_negative
        )
        # A sparse matrix from z to the weights.
        self._basis: Any = basis.multiply(
            meter.steering[:, None] / np.linalg.norm(meter.wanted)
        ).tocsc()
        self._check_size()
        self._set_equalities()
        self._latest: tuple[bytes, list[Peaks]] | None = None

    def _check_size(self) -> None:
        antenna, unknowns = self._antenna, self._basis.shape[1]
        short, long = (2 / antenna.lobe_width(length) for length in np.sort(antenna.extents)[1:])
        count = 1.6 * long if self._region.cut else short * long / 2 ** len(self._normals)
        count *= (1 + (self._region.coverage in ("sphere", "xy"))) * len(self.meter.across_band)
        components = (2 - self._real) * (1 + (antenna.element.polarised and not antenna.common))
        if unknowns > MAX_CONE_VARIABLES or 6 * count * components * unknowns > MAX_CONE_ENTRIES:
            raise InputError(
                f"after its symmetries this array has {unknowns:,} unknowns and {count:,.0f} "
                f"sidelobes. solve takes at most {MAX_CONE_VARIABLES:,} unknowns, and "
                f"{MAX_CONE_ENTRIES // (6 * components):,} for the product; check the frequency "
                "and the units, or name an algorithm"
            )

    def _set_equalities(self) -> None:
        gain, cap = self.meter.wanted @ self._basis, self._asked.max_taper_loss_db
        self.covers = (
            f"all complex weights that point where steered, within {cap:g} dB of taper loss"
        )
        if self._asked.is_set and not self.non_negative:
            self.equalities = np.vstack([gain.real, gain.imag])  # the crown limits the squint
            self.covers = self.covers.replace("where steered", f"to {SET_POINTING_LOSS_DB:g} dB")
        elif not self.non_negative:
            rows = (stationary_rows(self.meter) @ self._basis).real
            rows *= np.linalg.norm(self.meter.wanted)
            _, sizes, rows = np.linalg.svd(rows, full_matrices=False)
            self.equalities = np.vstack([gain.real, rows[sizes > 1e-6]])
        else:
            gain = gain * np.exp(-1j * np.angle(gain.sum()))
            self.equalities = gain.real[None]
            self.covers = f"all amplitudes, phased only to steer, within {cap:g} dB of taper loss"
            # The beam's field may have no one phase to fix, and phase shifters move the phases.
            if np.abs(gain.imag).max() > 1e-9 or (self._asked.codes or Codes()).phase_bits:
                self.covers = None
        if self.covers and len(self.meter.across_band) > 1:
            self.covers += ", whose gain falls off across the band at least as this design's does"
        self.values = np.eye(1, len(self.equalities))[0]

    def weights(self, z: Floats) -> Complexes:
        """Every element's weight."""
        return np.asarray(self._basis @ z)

    def to_x(self, z: Floats) -> Floats:
        """The point of the box."""
        return self._variables.point(self.weights(z.clip(0) if self.non_negative else z))

    def first_cones(self) -> Cones:
        """A sample or two per lobe, the nulls, and the beam's crown."""
        meter, asked, parts = self.meter, self._asked, []
        for each in meter.across_band:
            points = self._samples(PeakMeter(each.antenna, self._region, COARSE), _FIRST_PER_LOBE)
            parts.append(self._cones(each, self._unspared(points), slope=1.0))
        for i in range(len(asked.nulls)):
            rows = meter.null_responses[:, i] / meter.gains(meter.null_meters)[:, None, None]
            between = 0.03 * (len(rows) > 1)  # what a null may rise between two frequencies
            parts.append(self._in_z(rows, 0.0, 10 ** ((asked.null_depth_db - between) / 20), 1 + i))
        for i, (disc, db) in enumerate(asked.notches, start=1 + len(asked.nulls)):
            for each in meter.across_band:
                points = self._samples(each.peak_meter(disc, FINE), 2 * _FIRST_PER_LOBE)
                parts.append(self._cones(each, points, limit=10 ** (db / 20), group=i))
        steps = 0.1 * self._antenna.lobe_width() * np.eye(2)[: 1 if self._region.cut else 2]
        about = at_offsets(self._region.beam, self._region.axes, np.vstack([steps, -steps]))
        crown = about[self._region.covers(about)] if asked.is_set else self._region.beam[None]
        return Cones.stacked([*parts, self._crown(crown)])

    def cones_at(self, z: Floats, level: float) -> Cones:
        """The true peaks of the sidelobes and of the notches, and any that top the beam."""
        meter, weights = self.meter, self.weights(z)[None]
        parts = [self._held(each, p.directions[p.counted]) for each, p in self._peaks(z, level)]
        own = self._peaks(z, level)[0][1]
        if len(meter.across_band) > 1:
            own = meter.peak_meter(self._region, FINE).peaks(weights, 1.0)
        inner = own.directions[~own.counted & (own.powers > 1)]
        parts.append(self._crown(inner[separation(inner, self._region.beam) > 1e-4]))
        for i, (disc, db) in enumerate(self._asked.notches, start=1 + len(self._asked.nulls)):
            for each, gain in zip(meter.notch_meters, meter.gains(meter.notch_meters), strict=True):
                found = each.peak_meter(disc, FINE).peaks(weights, gain**2 * 10 ** (db / 10))
                points = self._distinct(found.directions[found.counted])
                parts.append(self._cones(each, points, limit=10 ** (db / 20), group=i))
        return Cones.stacked(parts)

    def restrictions_at(self, z: Floats, level: float) -> Cones:
        """Second lobes inside the edge. They count, but a design could instead have none there."""
        return Cones.stacked(
            [self._held(each, p.directions[p.lobe]) for each, p in self._peaks(z, level)]
        )

    @cached_property
    def _peak_meters(self) -> list[PeakMeter]:
        return [PeakMeter(each.antenna, self._region, FINE) for each in self.meter.across_band]

    def _peaks(self, z: Floats, level: float) -> list[tuple[ArrayMeter, Peaks]]:
        """At each frequency."""
        meters = self.meter.across_band
        if self._latest is None or self._latest[0] != z.tobytes():
            floors, weights = (level * self.meter.gains(meters)) ** 2, self.weights(z)[None]
            found = [m.peaks(weights, f) for m, f in zip(self._peak_meters, floors, strict=True)]
            self._latest = z.tobytes(), found
        return list(zip(meters, self._latest[1], strict=True))

    def _held(self, meter: ArrayMeter, peaks: Floats) -> Cones:
        return self._cones(meter, self._unspared(self._distinct(peaks)), slope=1.0)

    def _cones(
        self,
        meter: ArrayMeter,
        points: Floats,
        slope: float = 0.0,
        limit: float = 0.0,
        group: int = 0,
    ) -> Cones:
        fields = meter.antenna.responses(points) / self.meter.gains([meter])[0]
        return self._in_z(fields, slope, limit, group)

    def _crown(self, points: Floats) -> Cones:
        """That the pattern is no higher there than in the steered direction, if it can be moved."""
        points = points[: 0 if self.non_negative else None]
        if self.may_lean:  # the beam's own field is then not quite 1
            points = points[separation(points, self._region.beam) > self._antenna.lobe_width() / 3]
        ceiling = 10 ** (SET_POINTING_LOSS_DB / 20) if self._asked.is_set else CEILING
        return self._in_z(beam_responses(self.meter, points)[:, None], 0.0, ceiling, 0)

    def in_z(self, fields: Complexes) -> Complexes:
        """Rows that act on the weights, in the shape (cones, components, elements), as on z."""
        rows = fields.reshape(-1, len(self._antenna)) @ self._basis
        return np.asarray(rows.reshape(*fields.shape[:2], self._basis.shape[1]))

    def _in_z(self, fields: Complexes, slope: float, limit: float, group: Any) -> Cones:
        rows = self.in_z(fields)
        return Cones.of(rows.real if self._real else rows, slope, limit, group)

    def _samples(self, meter: PeakMeter, per_lobe: float) -> Floats:
        points = thinned(meter, per_lobe)
        if isinstance(meter.region, Disc):  # its mirror image is another notch's
            return self._distinct(points)
        heights = points @ np.reshape(self._normals, (-1, 3)).T  # above each mirror
        return self._distinct(points[(heights > -0.2 * self._antenna.lobe_width()).all(axis=1)])

    def _distinct(self, points: Floats) -> Floats:
        """Without repeats, and on one side of each mirror."""
        for normal in self._normals:
            points = points - 2 * np.minimum(points @ normal, 0)[:, None] * normal
        return one_per_cell(points, 0.004 * self._antenna.lobe_width())

    def _unspared(self, points: Floats) -> Floats:
        if not self._sparing:
            return points
        return np.asarray(points[~self.meter.grating_lobes.hide(points, self._region)])

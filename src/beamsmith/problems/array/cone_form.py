"""The `array` problem as a cone programme."""

from functools import cached_property
from typing import Any

import numpy as np

from beamsmith._limits import MAX_CONE_ENTRIES, MAX_CONE_VARIABLES
from beamsmith._types import Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.physics.spatial.directions import direction, separation
from beamsmith.physics.spatial.meshes import ArcMesh
from beamsmith.physics.spatial.peak_meter import COARSE, FINE, PeakMeter, Peaks
from beamsmith.physics.spatial.regions import Arc, SidelobeRegion
from beamsmith.physics.spatial.symmetry import images, mirror, symmetric_basis
from beamsmith.problems.array.array_meter import ArrayMeter
from beamsmith.problems.array.pointing import beam_responses, stationary_rows
from beamsmith.problems.array.requirements import LOWEST_SLL_DB, MAX_POINTING_LOSS_DB, Angles
from beamsmith.problems.array.variables import Variables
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
        self._meter, self._variables, self._sparing = meter, variables, spare_grating_lobes
        self._antenna, self._asked = meter.antenna, meter.asked
        self._region = meter.region.with_edge(edge_deg)
        self.non_negative = self._asked.control == "amplitude"
        self.max_norm = 10 ** (self._asked.max_taper_loss_db / 20)
        ports, element = self._antenna.ports, self._antenna.element
        # These two are met by `AnchoredSolver`. Coupled ports keep none of a layout's symmetries.
        self.meter, self.limits_ports = meter, ports is not None and ports.limit_db is not None
        self.may_lean = element.polarised and not (self._antenna.common or self.non_negative)
        self._normals = [] if self._region.cut or self.limits_ports else self._mirror_normals()
        centred = self._antenna.centred
        common = self._antenna.common is not None and not self.limits_ports
        opposite = images(centred, -np.eye(3)) if common else None
        self._real = opposite is not None  # the pattern of conjugate-symmetric weights is real
        mirrors = [images(centred, mirror(normal)) for normal in self._normals]
        basis = symmetric_basis(
            len(centred), [m for m in mirrors if m is not None], opposite, self.non_negative
        )
        # A sparse matrix from z to the weights.
        self._basis: Any = basis.multiply(
            meter.steering[:, None] / np.linalg.norm(meter.wanted)
        ).tocsc()
        self._check_size()
        self._set_equalities()
        self._latest: tuple[bytes, Peaks] | None = None

    def _mirror_normals(self) -> list[Floats]:
        """Those of the upright planes through the beam in which the whole problem is mirrored."""
        asked, region, element = self._asked, self._region, self._antenna.common
        upright = not region.beam[:2].any()
        candidates = direction(90, [0, 90] if upright else [asked.steer[1] + 90])
        probes = direction(np.linspace(1, 179, 97), np.linspace(0, 9001, 97))
        spots = [(*direction(*null), -1.0, 0.0) for null in asked.nulls]
        spots += [(*disc.centre, disc.radius_deg, db) for disc, db in asked.notches]

        def keeps(matrix: Floats) -> bool:
            whole = np.eye(5)
            whole[:3, :3] = matrix
            return (
                element is not None
                and np.allclose(element.power(probes @ matrix), element.power(probes), 1e-10, 0)
                and np.allclose(region.reach(probes @ matrix), region.reach(probes), 1e-10, 0)
                and images(self._antenna.centred, matrix) is not None
                and (not spots or images(np.array(spots), whole) is not None)
            )

        return [normal for normal in candidates if keeps(mirror(normal))]

    def _check_size(self) -> None:
        unknowns = self._basis.shape[1]
        lobes = [
            2 / self._antenna.lobe_width(length) for length in np.sort(self._antenna.extents)[1:]
        ]
        count = (
            1.6 * lobes[1] if self._region.cut else lobes[0] * lobes[1] / 2 ** len(self._normals)
        )
        count *= 1 + (self._region.coverage in ("sphere", "xy"))
        components = (
            1
            if self._real
            else 4
            if self._antenna.element.polarised and not self._antenna.common
            else 2
        )
        if unknowns > MAX_CONE_VARIABLES or 6 * count * components * unknowns > MAX_CONE_ENTRIES:
            raise InputError(
                f"after its symmetries this array has {unknowns:,} unknowns and {count:,.0f} "
                f"sidelobes. solve takes at most {MAX_CONE_VARIABLES:,} unknowns, and "
                f"{MAX_CONE_ENTRIES // (6 * components):,} for the product; check the frequency "
                "and the units, or name an algorithm"
            )

    def _set_equalities(self) -> None:
        gain, cap = self._meter.wanted @ self._basis, self._asked.max_taper_loss_db
        self.covers = (
            f"all complex weights that point where steered, within {cap:g} dB of taper loss"
        )
        if not self.non_negative:
            rows = (stationary_rows(self._meter) @ self._basis).real * np.linalg.norm(
                self._meter.wanted
            )
            _, sizes, rows = np.linalg.svd(rows, full_matrices=False)
            self.equalities = np.vstack([gain.real, rows[sizes > 1e-6]])
        else:
            gain = gain * np.exp(-1j * np.angle(gain.sum()))
            self.equalities = gain.real[None]
            self.covers = f"all amplitudes, phased only to steer, within {cap:g} dB of taper loss"
            if np.abs(gain.imag).max() > 1e-9:  # the beam's field then has no one phase to fix
                self.covers = None
        self.values = np.eye(1, len(self.equalities))[0]

    def weights(self, z: Floats) -> Complexes:
        """Every element's weight."""
        return np.asarray(self._basis @ z)

    def to_x(self, z: Floats) -> Floats:
        """The point of the box."""
        return self._variables.point(self.weights(z.clip(0) if self.non_negative else z))

    def first_cones(self) -> Cones:
        """A sample or two per lobe, the nulls, and the beam's crown."""
        asked, points = self._asked, self._samples(PeakMeter(self._antenna, self._region, COARSE))
        parts = [self._cones(self._unspared(points), slope=1.0)]
        if asked.nulls:
            nulls, limit = direction(*np.transpose(asked.nulls)), 10 ** (asked.null_depth_db / 20)
            parts.append(self._cones(nulls, limit=limit, group=1 + np.arange(len(nulls))))
        for i, (disc, db) in enumerate(asked.notches, start=1 + len(asked.nulls)):
            points = self._samples(self._meter.peak_meter(disc, FINE), fineness=2)
            parts.append(self._cones(points, limit=10 ** (db / 20), group=i))
        return Cones.stacked([*parts, self._crown(self._region.beam[None])])

    def cones_at(self, z: Floats, level: float) -> Cones:
        """The true peaks of the sidelobes and of the notches, and any that top the beam."""
        peaks, weights = self._peaks(z, level), self.weights(z)[None]
        inner = peaks.directions[~peaks.counted & (peaks.powers > 1)]
        parts = [
            self._cones(self._unspared(self._distinct(peaks.directions[peaks.counted])), slope=1.0),
            self._crown(inner[separation(inner, self._region.beam) > 1e-4]),
        ]
        for i, (disc, db) in enumerate(self._asked.notches, start=1 + len(self._asked.nulls)):
            found = self._meter.peak_meter(disc, FINE).peaks(weights, 10 ** (db / 10))
            points = self._distinct(found.directions[found.counted])
            parts.append(self._cones(points, limit=10 ** (db / 20), group=i))
        return Cones.stacked(parts)

    def restrictions_at(self, z: Floats, level: float) -> Cones:
        """Second lobes inside the edge. They count, but a design could instead have none there."""
        peaks = self._peaks(z, level)
        return self._cones(self._unspared(self._distinct(peaks.directions[peaks.lobe])), slope=1.0)

    @cached_property
    def _peak_meter(self) -> PeakMeter:
        return PeakMeter(self._antenna, self._region, FINE)

    def _peaks(self, z: Floats, level: float) -> Peaks:
        if self._latest is None or self._latest[0] != z.tobytes():
            self._latest = z.tobytes(), self._peak_meter.peaks(self.weights(z)[None], level**2)
        return self._latest[1]

    def _cones(
        self, points: Floats, slope: float = 0.0, limit: float = 0.0, group: Any = 0
    ) -> Cones:
        return self._in_z(self._antenna.responses(points), slope, limit, group)

    def _crown(self, points: Floats) -> Cones:
        """That the pattern is no higher there than in the steered direction, if it can be moved."""
        points = points[: 0 if self.non_negative else None]
        if self.may_lean:  # the beam's own field is then not quite 1
            points = points[separation(points, self._region.beam) > self._antenna.lobe_width() / 3]
        return self._in_z(beam_responses(self._meter, points)[:, None], 0.0, CEILING, 0)

    def in_z(self, fields: Complexes) -> Complexes:
        """Rows that act on the weights, in the shape (cones, components, elements), as on z."""
        rows = fields.reshape(-1, len(self._antenna)) @ self._basis
        return np.asarray(rows.reshape(*fields.shape[:2], self._basis.shape[1]))

    def _in_z(self, fields: Complexes, slope: float, limit: float, group: Any) -> Cones:
        rows = self.in_z(fields)
        return Cones.of(rows.real if self._real else rows, slope, limit, group)

    def _samples(self, meter: PeakMeter, fineness: float = 1) -> Floats:
        """A meter's counted samples, thinned to what the array can resolve."""
        cells = np.array([self._antenna.lobe_width(each) for each in self._antenna.extents])
        return np.vstack(
            [
                self._distinct(
                    points,
                    cells
                    / (fineness * _FIRST_PER_LOBE * (1.5 if isinstance(mesh, ArcMesh) else 1)),
                )
                for mesh, points in meter.counted_samples()
            ]
        )

    def _distinct(self, points: Floats, cells: Floats | None = None) -> Floats:
        """One direction from each cell, on one side of each mirror."""
        for normal in self._normals:
            points = points - 2 * np.minimum(points @ normal, 0)[:, None] * normal
        places = np.floor(points / (0.004 * self._antenna.lobe_width() if cells is None else cells))
        keys = places @ np.array([1.0, 2**0.5 * 1e3, 3**0.5 * 1e6])
        return np.asarray(points[np.unique(keys, return_index=True)[1]])

    def _unspared(self, points: Floats) -> Floats:
        if not self._sparing:
            return points
        region: SidelobeRegion = self._region
        edge = Arc(region.beam, region.axes, *np.radians(region.edge_deg or (0, 0)))
        turns = np.linspace(0, 2 * np.pi, 2 if region.cut else 72, endpoint=False)
        return np.asarray(points[~self._meter.grating_lobes.hide(points, edge.at(turns))])

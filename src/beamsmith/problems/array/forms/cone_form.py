"""The `array` problem as a cone programme."""

from typing import Any

import numpy as np

from beamsmith._limits import MAX_CONE_ENTRIES, MAX_CONE_VARIABLES
from beamsmith._types import Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.physics.spatial.symmetry import symmetric_basis
from beamsmith.problems.array.constraints.sampler import Incumbent, Sampler
from beamsmith.problems.array.constraints.sidelobes import LOWEST_SLL_DB
from beamsmith.problems.array.forms import symmetries
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.cone_form import Cones
from beamsmith.problems.ratios import RatioForm, Ratios

SPEND_DB = 0.02
_FIRST_PER_LOBE = 1.3


class ArrayConeForm(RatioForm):
    """The lowest sidelobes beyond the meter's edge, over the convex hull of the control's values.

    z holds the symmetric values, scaled so that the co-polar field is 1 in the steered direction,
    and |z| is the taper loss as a ratio. Over a band, the gain at each frequency is taken to be
    that of the `assumed` weights. With an `incumbent`, it is one convex step from that design.
    """

    lowest_level = 10 ** (LOWEST_SLL_DB / 20)
    spend_db = SPEND_DB

    def __init__(
        self,
        meter: ArrayMeter,
        assumed: Complexes | None = None,
        incumbent: Incumbent | None = None,
    ) -> None:
        self.meter, beam = meter, meter.beam
        assumed = beam.matched if assumed is None else assumed
        self._assumed = assumed / abs(beam.copolar @ assumed)
        self.non_negative = not meter.asked.control.steers
        self.max_norm = 10 ** (meter.asked.max_taper_loss_db / 20)
        mirrors, opposites = symmetries.mirrors(meter), symmetries.opposites(meter)
        normals, images = tuple(m[0] for m in mirrors), [m[1] for m in mirrors]
        self._sampler = Sampler(
            _FIRST_PER_LOBE,
            beam.antenna.lobe_width(),
            mirrors=normals,
            incumbent=incumbent,
            exact=meter.asked.pointing.is_exact(beam),
        )
        self._real = opposites is not None  # the pattern of conjugate-symmetric weights is real
        basis = symmetric_basis(len(beam.steering), images, opposites, self.non_negative)
        values = basis.multiply(beam.steering[:, None] / np.linalg.norm(beam.copolar))
        self._basis: Any = (beam.beamformer.matrix @ values).tocsc()  # from z to the weights
        self._check_size()
        self._set_equalities(values)
        self._first = meter.rows(self._sampler)
        self.first_ratios = self._ratios(self._first)
        self._latest: tuple[bytes, list[Ratios]] = b"", []

    def start_near(self, weights: Complexes, level: float) -> None:
        """Add the peaks of a neighbouring optimum, so they need not be found again."""
        rows = self.meter.rows_at(weights, level, self._sampler)
        self._first += [each for each in rows if each.slope and not each.restricts]

    def weights(self, z: Floats) -> Complexes:
        """Every element's weight."""
        return np.asarray(self._basis @ z)

    def to_x(self, z: Floats) -> Floats:
        """The point of the box."""
        weights = self.weights(z.clip(0) if self.non_negative else z)
        return self.meter.asked.control.point(self.meter.beam, weights)

    def first_cones(self) -> Cones:
        """A sample or two for each lobe."""
        return self._cones(self._first)

    def cones_at(self, z: Floats, level: float) -> Cones:
        """The true peaks."""
        return self._cones([rows for rows in self._rows_at(z, level) if not rows.restricts])

    def restrictions_at(self, z: Floats, level: float) -> Cones:
        """Second lobes inside the edge."""
        return self._cones([rows for rows in self._rows_at(z, level) if rows.restricts])

    def has_second_lobe(self, z: Floats, level: float) -> bool:
        """Whether one inside the edge tops the level that z was solved for."""
        lobes = self.restrictions_at(z, level).matrix @ z
        return bool(np.linalg.norm(lobes, axis=1).max(initial=0.0) > level * (1 + 1e-4))

    def ratios_at(self, z: Floats, level: float) -> list[Ratios]:
        """The tightest of the rows that are not convex."""
        return self._ratios(self._rows_at(z, level))

    def _rows_at(self, z: Floats, level: float) -> list[Ratios]:
        if self._latest[0] != (key := z.tobytes() + np.float64(level).tobytes()):
            self._latest = key, self.meter.rows_at(self.weights(z), level, self._sampler)
        return self._latest[1]

    def _cones(self, blocks: list[Ratios]) -> Cones:
        cones = [Cones.of(np.empty((0, self._basis.shape[1])))]
        for rows in blocks:
            if rows.steady and len(rows.numerators):
                gains = np.abs(rows.denominators @ self._assumed).clip(1e-3)
                matrix = self._in_z(rows.numerators) / gains[:, :, None]
                matrix = matrix.real if self._real else matrix
                cones.append(Cones.of(matrix, rows.slope, rows.limit, rows.group))
        return Cones.stacked(cones)

    def _ratios(self, blocks: list[Ratios]) -> list[Ratios]:
        """A search holds the stiff ones itself, and needs only a guide from this form."""
        return [
            rows._replace(numerators=self._in_z(rows[0]), denominators=self._in_z(rows[1]))
            for rows in blocks
            if not rows.steady and (self.meter.asked.control.convex or not rows.stiff)
        ]

    def _in_z(self, rows: Complexes) -> Complexes:
        in_z = rows.reshape(-1, len(self.meter.antenna)) @ self._basis
        return np.asarray(in_z.reshape(*rows.shape[:2], self._basis.shape[1]))

    def _check_size(self) -> None:
        antenna, region, unknowns = self.meter.antenna, self.meter.region, self._basis.shape[1]
        short, long = (2 / antenna.lobe_width(length) for length in np.sort(antenna.extents)[1:])
        count = 1.6 * long if region.cut else short * long / 2 ** len(self._sampler.mirrors)
        count *= (1 + (region.coverage in ("sphere", "xy"))) * len(self.meter.beam.across_band)
        components = (2 - self._real) * (1 + (antenna.element.polarised and not antenna.common))
        if unknowns > MAX_CONE_VARIABLES or 6 * count * components * unknowns > MAX_CONE_ENTRIES:
            raise InputError(
                f"after its symmetries this array has {unknowns:,} unknowns and {count:,.0f} "
                f"sidelobes. solve takes at most {MAX_CONE_VARIABLES:,} unknowns, and "
                f"{MAX_CONE_ENTRIES // (6 * components):,} for the product; check the frequency "
                "and the units, or name an algorithm"
            )

    def _set_equalities(self, values: Any) -> None:
        """And what the bound covers. `values` takes z to the live channels' values."""
        beam, asked = self.meter.beam, self.meter.asked
        gain, pointing = beam.copolar @ self._basis, asked.pointing
        within = f"within {asked.max_taper_loss_db:g} dB of taper loss"
        if self.non_negative:
            gain = gain * np.exp(-1j * np.angle(gain.sum()))
            self.equalities = gain.real[None]
            # The beam's field may have no one phase to fix, and phase shifters move the phases.
            rounded = asked.control.codes and asked.control.codes.phase_bits
            if np.abs(gain.imag).max() <= 1e-9 and not rounded:
                self.covers = f"all amplitudes, phased only to steer, {within}"
        elif pointing.stationary:
            rows = (beam.stationary_rows @ values).real * np.linalg.norm(beam.copolar)
            _, sizes, rows = np.linalg.svd(rows, full_matrices=False)
            self.equalities = np.vstack([gain.real, rows[sizes > 1e-6]])
            self.covers = f"all complex weights that point where steered, {within}"
        else:
            self.equalities = np.vstack([gain.real, gain.imag])
            self.covers = f"all complex weights that point to {pointing.limit_db:g} dB, {within}"
        if self.covers and beam.band:
            self.covers += ", whose gain falls off across the band at least as this design's does"
        self.values = np.eye(1, len(self.equalities))[0]

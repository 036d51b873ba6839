"""An antenna, its beamformer and the direction that is 0 dB: all but the limits."""

from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.decibels import power_db
from beamsmith.physics.spatial import beam_shape
from beamsmith.physics.spatial.antenna import Antenna, ShakenAntenna
from beamsmith.physics.spatial.directions import at_offsets
from beamsmith.physics.spatial.grating_lobes import GratingLobes
from beamsmith.physics.spatial.peak_meter import PeakMeter
from beamsmith.physics.spatial.ports import Ports
from beamsmith.physics.spatial.radiated_power import mean_powers
from beamsmith.physics.spatial.regions import Disc, SidelobeRegion
from beamsmith.problems.array.band import Band
from beamsmith.problems.array.beamformers.beamformer import Beamformer
from beamsmith.problems.array.key_values import Angles
from beamsmith.problems.ratios import Ratios

T = TypeVar("T")

_KEPT_EDGES = 4  # a search over the edge would otherwise keep every meter that it made


class Beam:
    """Levels are total power, in dB below the wanted polarisation in the steered direction.

    Over a band the weights stay, so the beam squints. Each frequency is then a `Beam` of its own,
    with its own 0 dB. `real` says that the weights can only be real, as with 1-bit phases.
    """

    def __init__(
        self,
        antenna: Antenna,
        region: SidelobeRegion,
        polarization: str | None = None,
        beamformer: Beamformer | None = None,
        band: Band | None = None,
        real: bool = False,
    ) -> None:
        self.antenna, self.region, self.band = antenna, region.with_edge(None), band
        self.polarization, self._real = polarization, real
        self.beamformer = beamformer or Beamformer.direct(len(antenna))
        # The co-polar steering vector: each element's wanted field in the steered direction.
        self.copolar = antenna.wanted(region.steer, polarization)
        self._meters: dict[tuple[SidelobeRegion | Disc, int, bool], PeakMeter] = {}
        self._remembered: dict[Hashable, Any] = {}

    def on(self, antenna: Antenna) -> "Beam":
        """The same beam of another antenna."""
        alike = len(antenna) == len(self.antenna)
        beamformer = self.beamformer if alike else None
        return Beam(antenna, self.region, self.polarization, beamformer, self.band, self._real)

    def moved(self, shifts: Floats) -> Iterator["Beam"]:
        """The beam of each built copy whose elements have moved. Each is good until the next."""
        shaken, meters = ShakenAntenna(self.antenna), dict[Any, PeakMeter]()
        for each in shifts:
            shaken.shake(each)
            beam = self.on(shaken)
            beam._meters = meters
            yield beam

    def remembered(self, key: Hashable, make: Callable[[], T]) -> T:
        """What depends only on this beam and the key, made once."""
        if key not in self._remembered:
            self._remembered[key] = make()
        kept: T = self._remembered[key]
        return kept

    def across(self, count: int) -> "list[Beam]":
        """The beam at about so many frequencies of the band, this one among them."""
        if (band := self.band) is None:
            return [self]

        def beam_of(antenna: Antenna) -> Beam:
            own = antenna is self.antenna
            return self if own else Beam(antenna, self.region, self.polarization, self.beamformer)

        return self.remembered(count, lambda: [*map(beam_of, band.antennas(self.antenna, count))])

    @property
    def sweep(self) -> float:
        """How many lobes pass a direction, from one end of the band to the other."""
        return 0.0 if self.band is None else self.band.share * self.antenna.diameter

    @property
    def across_band(self) -> "list[Beam]":
        """The beam at enough frequencies to follow its sidelobes."""
        return self.across(3 if self.sweep < 0.5 else 5)

    @property
    def ports(self) -> list[Ports]:
        """At the design's frequency, and then at any others of the band."""
        own = [] if self.antenna.ports is None else [self.antenna.ports]
        return [*own, *(self.band.ports if self.band else ())]

    def peak_meter(
        self, region: SidelobeRegion | Disc, per_lobe: int, trusting: bool = False
    ) -> PeakMeter:
        """The meter of a region."""
        key = region, per_lobe, trusting
        if key not in self._meters:
            edges = [each for each in self._meters if isinstance(each[0], SidelobeRegion)]
            if len(edges) > _KEPT_EDGES:
                del self._meters[edges[0]]
            self._meters[key] = PeakMeter(self.antenna, *key)
        return self._meters[key]

    def reference(self, weights: Complexes) -> Floats:
        """The power that is 0 dB, for rows of weights."""
        return np.asarray(np.maximum(np.abs(weights @ self.copolar) ** 2, 1e-30))

    def levels_db(self, weights: Complexes, directions: Floats) -> Floats:
        """One design's pattern."""
        return power_db(self.antenna.power(weights, directions) / self.reference(weights))

    def level_rows(self, directions: Floats, **kind: Any) -> Ratios:
        """The rows whose ratios are the levels in these directions, as fields."""
        return Ratios(self.antenna.responses(directions), self.copolar[None, None], **kind)

    def beamwidth_deg(self, weights: Complexes, axis: int = 0) -> float:
        """One design's width along an axis, at half the power in the steered direction."""
        half = self.antenna.power(weights, self.region.beam)[None] / 2
        return float(beam_shape.widths_deg(self.antenna, self.region, weights[None], half, axis)[0])

    def directivities_dbi(self, weights: Complexes) -> Floats:
        """Of the wanted polarisation, in the steered direction, for rows of weights."""
        return power_db(self.reference(weights) / mean_powers(self.antenna, weights))

    @cached_property
    def matched(self) -> Complexes:
        """The weights of the highest gain, with a norm of 1."""
        weights = self.beamformer.weights(self.beamformer.values(self.copolar.conj()))
        return np.asarray(weights / np.linalg.norm(weights))

    @cached_property
    def steering(self) -> Complexes:
        """The live channels' values that steer by the positions alone, each of magnitude 1."""
        values = self.beamformer.values(self.antenna.phase_factors(self.region.beam)[0].conj())
        return np.asarray(values / np.abs(values))

    @cached_property
    def grating_lobes(self) -> GratingLobes:
        """The copies of the beam."""
        return GratingLobes(self.antenna, self.region, self._real)

    @cached_property
    def proportions(self) -> Angles:
        """The axes of an edge that suits this array, the first being 1."""
        if self.region.cut:
            return 1.0, 1.0
        x, y = (self.beamwidth_deg(self.matched, axis) for axis in (0, 1))
        # A square panel keeps a round edge as it steers, though its beam broadens one way.
        spread = self.antenna.centred.std(axis=0)
        square = spread[2] < 0.1 * spread[0] and 0.9 < spread[1] / spread[0] < 1.11
        round_enough = (0.4 if square else 0.9) < y / x < (2.5 if square else 1.11)
        return 1.0, 1.0 if round_enough else y / x

    def main_responses(self, directions: Floats) -> Complexes:
        """Each element's field in the beam's own polarisation, scaled to `copolar` in the beam."""
        antenna, points = self.antenna, np.vstack([self.region.beam, directions])
        fields = antenna.responses(points) if antenna.common else antenna.vector_responses(points)
        at_beam = fields[0] @ self.matched
        factors = at_beam.conj() * abs(self.copolar @ self.matched) / np.sum(np.abs(at_beam) ** 2)
        return np.asarray(factors @ fields[1:])

    @cached_property
    def stationary_rows(self) -> Complexes:
        """Orthonormal rows r on the live channels' values c.

        Where every Re(r @ c) is 0, the field is real and stationary in the steered direction.
        """
        region = self.region
        steps = 1e-4 * self.antenna.lobe_width() * np.eye(2)[: 1 if region.cut else 2]
        ahead, behind = (at_offsets(region.beam, region.axes, each) for each in (steps, -steps))
        slopes = (self.main_responses(ahead) - self.main_responses(behind)) / 2e-4
        if self.antenna.common is None:
            # A phase that turns with direction moves no power. Beside a cross-polar field the
            # beam's own is not quite real, and that turning would pass for a slope.
            at_beam = self.main_responses(region.beam[None])[0]
            turning = (slopes @ self.matched / (at_beam @ self.matched)).imag
            slopes = slopes - 1j * turning[:, None] * at_beam
        rows = self.beamformer.rows(np.vstack([-1j * self.copolar, self._movable(slopes)]))
        rows = np.ascontiguousarray(rows / np.linalg.norm(self.copolar))
        # Along an endfire array, or across a flat one at its horizon, every pattern is stationary.
        _, sizes, kept = np.linalg.svd(rows.view(float), full_matrices=False)
        return np.asarray(np.ascontiguousarray(kept[sizes > 1e-7]).view(complex))

    def _movable(self, slopes: Complexes) -> Complexes:
        """Without the slopes that no weights can change, such as a sampled element's at endfire."""
        own = self.beamformer.rows(slopes - np.outer(slopes @ self.matched, self.matched.conj()))
        axes, sizes, _ = np.linalg.svd(np.ascontiguousarray(own).view(float), full_matrices=False)
        movable = sizes > 1e-4 * np.linalg.norm(self.copolar)
        return slopes if movable.all() else axes.T[movable] @ slopes

"""The figures of weights on one antenna, as its requirements define them."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from beamsmith._types import Bools, Complexes, Floats
from beamsmith.physics.decibels import power_db
from beamsmith.physics.spatial import beam_shape
from beamsmith.physics.spatial.antenna import Antenna, ShakenAntenna
from beamsmith.physics.spatial.directions import direction, rounded_angles
from beamsmith.physics.spatial.grating_lobes import GratingLobes
from beamsmith.physics.spatial.peak_meter import COARSE, FINE, PeakMeter, Peaks, beam_peaks
from beamsmith.physics.spatial.radiated_power import mean_powers
from beamsmith.physics.spatial.regions import SidelobeRegion
from beamsmith.problems.array.spec.requirements import Angles, Requirements, one_or_pair

_NARROW_LOBES_DB = -35.0  # below this level, lobes may slip between coarse samples
_HIGHEST_EDGE = 0.1  # in power: a beam's edge is measured no higher, unless sll_db is


class ArrayMeter:
    """Levels are total power, in dB below the wanted polarisation in the steered direction."""

    def __init__(self, antenna: Antenna, asked: Requirements) -> None:
        self.antenna, self.asked, self.region = antenna, asked, asked.region
        self.wanted = antenna.wanted(asked.steer, asked.polarization)
        self._meters: dict[tuple[Any, int], PeakMeter] = {}

    def asked_anew(self, asked: Requirements) -> "ArrayMeter":
        """The meter of this antenna under other requirements."""
        return ArrayMeter(self.antenna, asked)

    def on(self, antenna: Antenna) -> "ArrayMeter":
        """The meter of these requirements on another antenna."""
        return ArrayMeter(antenna, self.asked)

    def moved(self, shifts: Floats) -> "ArrayMeter":
        """This meter of a `ShakenAntenna`, with the elements moved from their true places."""
        assert isinstance(self.antenna, ShakenAntenna)
        self.antenna.shake(shifts)
        self.wanted = self.antenna.wanted(self.asked.steer, self.asked.polarization)
        self.__dict__.pop("null_responses", None)
        return self

    @cached_property
    def across_band(self) -> "list[ArrayMeter]":
        """The meter of each frequency at which sidelobes count."""
        return [self]

    @cached_property
    def notch_meters(self) -> "list[ArrayMeter]":
        """Those at which notches do."""
        return [self]

    @cached_property
    def null_meters(self) -> "list[ArrayMeter]":
        """Those at which nulls do."""
        return [self]

    @cached_property
    def null_responses(self) -> Complexes:
        """In the shape (frequencies, nulls, components, elements)."""
        nulls = direction(*np.reshape(self.asked.nulls, (-1, 2)).T)
        return np.array([each.antenna.responses(nulls) for each in self.null_meters])

    def gains(self, meters: "list[ArrayMeter]", weights: Complexes | None = None) -> Floats:
        """The beam's field at other frequencies, against this one's; by default, as `assumed`."""
        weights = self.assumed if weights is None else weights
        fields = np.abs(np.array([each.wanted for each in [self, *meters]]) @ weights)
        return np.asarray(np.maximum(fields[1:] / fields[0], 1e-3))

    @cached_property
    def assumed(self) -> Complexes:
        """The design whose gain over the band the cones assume. A search sets it, as it learns."""
        return self.matched

    @cached_property
    def alive(self) -> Bools:
        """Which elements can be driven."""
        return ~np.isin(np.arange(len(self.antenna)), self.asked.dead)

    @cached_property
    def matched(self) -> Complexes:
        """The weights of the highest gain, with a norm of 1."""
        weights = self.wanted.conj() * self.alive
        return np.asarray(weights / np.linalg.norm(weights))

    @cached_property
    def steering(self) -> Complexes:
        """The phases that steer, by the positions alone; 0 for a dead element."""
        return np.asarray(self.antenna.phase_factors(self.region.beam)[0].conj() * self.alive)

    @cached_property
    def grating_lobes(self) -> GratingLobes:
        """The copies of the beam."""
        return GratingLobes(self.antenna, self.region)

    @cached_property
    def proportions(self) -> Angles:
        """A free edge's axes, the first being 1: as given, round, or as the array's beam."""
        if self.asked.edge_deg is not None:
            return 1.0, self.asked.edge_deg[1] / self.asked.edge_deg[0]
        if self.region.cut:
            return 1.0, 1.0
        x, y = (self.beamwidth_deg(self.matched, axis) for axis in (0, 1))
        # A square panel keeps a round edge as it steers, though its beam broadens one way.
        spread = self.antenna.centred.std(axis=0)
        square = spread[2] < 0.1 * spread[0] and 0.9 < spread[1] / spread[0] < 1.11
        round_enough = (0.4 if square else 0.9) < y / x < (2.5 if square else 1.11)
        return 1.0, 1.0 if round_enough else y / x

    def peak_meter(self, region: Any, per_lobe: int) -> PeakMeter:
        """The meter of a region or a notch, made once."""
        if (region, per_lobe) not in self._meters:
            self._meters[region, per_lobe] = PeakMeter(self.antenna, region, per_lobe)
        return self._meters[region, per_lobe]

    def levels_db(self, weights: Complexes, directions: Floats) -> Floats:
        """One design's pattern."""
        return power_db(self.antenna.power(weights, directions) / self._reference(weights[None])[0])

    def beamwidth_deg(self, weights: Complexes, axis: int = 0) -> float:
        """One design's width along an axis, at half the power in the steered direction."""
        half = self.antenna.power(weights, self.region.beam)[None] / 2
        return float(beam_shape.widths_deg(self.antenna, self.region, weights[None], half, axis)[0])

    def population(self, weights: Complexes, per_lobe: int = COARSE) -> dict[str, Floats]:
        """For each row of weights, every figure that an objective or a limit may name.

        `sidelobes_from` is along the first axis. `nulls` and `notches` have a column for each.
        """
        weights = weights / np.linalg.norm(weights, axis=1, keepdims=True)
        antenna, asked, count = self.antenna, self.asked, len(weights)
        reference = self._reference(weights)
        peaks = self.peak_meter(self.region, per_lobe).peaks(weights)
        sidelobes, inner = (
            self._sidelobes(weights, peaks, per_lobe),
            peaks.highest(count, ~peaks.counted),
        )
        steered = self._powers(weights, self.region.beam[None])[:, 0].clip(1e-30)
        top = beam_peaks(antenna, self.region, weights)[1]
        highest = np.where(inner > 1.001 * top, inner, top)
        figures = {
            "taper_loss_db": power_db(np.sum(np.abs(self.wanted) ** 2) / reference).clip(0),
            "pointing_loss_db": power_db(highest / steered).clip(0),
            **self._nulls_and_notches(weights),
        }
        if asked.free_edge:
            if not self._edge_is_at_sll_db:  # a stand-in for a beam with no sidelobe
                sidelobes = np.maximum(
                    sidelobes, self._powers(weights, self.region.farthest[None])[:, 0]
                )
            figures["sidelobes_from"] = self._edges(weights, sidelobes, reference, per_lobe)
        if "hpbw_deg" in asked.objectives:
            figures["hpbw_deg"] = beam_shape.widths_deg(antenna, self.region, weights, top / 2)
        if antenna.ports is not None:
            figures["active_reflection_db"] = antenna.ports.worst_db(weights)
        return figures | {"sll_db": power_db(sidelobes / reference)}

    def copies(self, weights: Complexes) -> dict[str, Floats]:
        """Of those figures, the levels alone: `sll_db`, `nulls` and `notches`."""
        weights = weights / np.linalg.norm(weights, axis=1, keepdims=True)
        levels = [each._of_copies(weights) / each._reference(weights) for each in self.across_band]
        return {"sll_db": power_db(np.max(levels, axis=0)), **self._nulls_and_notches(weights)}

    def _of_copies(self, weights: Complexes) -> Floats:
        if self.antenna.common is None and self.antenna.steady and len(weights) > 50:
            found = self._trusting_meter.peaks(weights).sidelobes(len(weights))
        else:
            peaks = self.peak_meter(self.region, COARSE).peaks(weights)
            found = self._sidelobes(weights, peaks, COARSE)
        if (none := found <= 0).any():  # the beam fills the coverage
            found[none] = self._powers(weights[none], self.region.farthest[None])[:, 0]
        return found

    @cached_property
    def _trusting_meter(self) -> PeakMeter:
        # With a pattern for each element, a climb costs far more than a sample.
        return PeakMeter(self.antenna, self.region, FINE, trusting=True)

    def _sidelobes(self, weights: Complexes, peaks: Peaks, per_lobe: int) -> Floats:
        sidelobes = peaks.sidelobes(len(weights))
        deep = sidelobes < self._reference(weights) * 10 ** (_NARROW_LOBES_DB / 10)
        if per_lobe < FINE and deep.any():
            finer = self.peak_meter(self.region, FINE).peaks(weights[deep])
            sidelobes[deep] = finer.sidelobes(int(deep.sum()))
        return sidelobes

    def _nulls_and_notches(self, weights: Complexes) -> dict[str, Floats]:
        nulls, notches = (
            np.zeros((len(weights), len(each))) for each in (self.asked.nulls, self.asked.notches)
        )
        if self.asked.nulls:
            beams = np.abs(np.array([each.wanted for each in self.null_meters]) @ weights.T) ** 2
            powers = np.sum(np.abs(self.null_responses @ weights.T) ** 2, axis=2)
            nulls = (powers / beams[:, None].clip(1e-30)).max(axis=0).T
        for column, (disc, _) in enumerate(self.asked.notches):
            for each in self.notch_meters:
                highest = each.peak_meter(disc, FINE).peaks(weights).sidelobes(len(weights))
                notches[:, column] = np.maximum(
                    notches[:, column], highest / each._reference(weights)
                )
        return {"nulls": power_db(nulls), "notches": power_db(notches)}

    def figures(self, weights: Complexes) -> dict[str, Any]:
        """One design's figures for a report, with its `nulls` and `notches` as arrays."""
        weights = weights / np.abs(weights).max()
        found = {name: each[0] for name, each in self.population(weights[None], FINE).items()}
        region = self.region
        if self.asked.free_edge:  # measured again, so that the two figures hold as they are printed
            region = region.with_edge(self._rounded_edge(float(found["sidelobes_from"])))
        level_db, sidelobe = self._highest_sidelobe(weights, region)
        assert region.edge_deg is not None
        peak = beam_peaks(self.antenna, region, weights[None])
        theta, phi = rounded_angles(peak[0][0])
        if found["pointing_loss_db"] < 1e-5:
            theta, phi = rounded_angles(region.beam)
        return {
            "sll_db": level_db,
            "sidelobes_from": one_or_pair(region.edge_deg),
            **self._widths(weights, SidelobeRegion(region.coverage, (theta, phi)), peak[1] / 2),
            "taper_loss_db": float(found["taper_loss_db"]),
            "pointing_loss_db": float(found["pointing_loss_db"]),
            "directivity_dbi": float(self.directivities_dbi(weights[None])[0]),
            "beam_theta_deg": theta,
            "beam_phi_deg": phi,
            **dict(zip(("sidelobe_theta_deg", "sidelobe_phi_deg"), sidelobe, strict=True)),
            "nulls": found["nulls"],
            "notches": found["notches"],
        }

    def own_edge(self, weights: Complexes) -> Angles:
        """Where one design's beam falls to `sll_db`, or to its sidelobes if they are higher."""
        return self._rounded_edge(float(self.population(weights[None], FINE)["sidelobes_from"][0]))

    def _rounded_edge(self, scale: float) -> Angles:
        """Rounded outwards to six digits, and by enough for the gaps between the rays."""
        sizes = np.array(self.proportions) * scale * (1 + 4e-6)
        digits = 10.0 ** (5 - np.floor(np.log10(sizes)))
        x, y = np.minimum(np.ceil(sizes * digits) / digits, 180.0).tolist()
        return x, y

    def directivities_dbi(self, weights: Complexes) -> Floats:
        """Of the wanted polarisation, in the steered direction."""
        return power_db(self._reference(weights) / mean_powers(self.antenna, weights))

    def _highest_sidelobe(self, weights: Complexes, region: SidelobeRegion) -> tuple[float, Angles]:
        own = region == self.region
        meter = self.peak_meter(region, FINE) if own else PeakMeter(self.antenna, region, FINE)
        peaks = meter.peaks(weights[None])
        candidates = peaks.directions[peaks.counted | peaks.lobe]
        candidates = candidates if len(candidates) else region.farthest[None]
        levels = self.levels_db(weights, candidates)
        return float(levels.max()), rounded_angles(candidates[levels.argmax()])

    def _widths(self, weights: Complexes, region: SidelobeRegion, half: Floats) -> dict[str, float]:
        widths = {}
        for axis, name in enumerate(["deg"] if region.cut else ["deg", "y_deg"]):
            at_half = beam_shape.widths_deg(self.antenna, region, weights[None], half, axis)
            widths[f"hpbw_{name}"] = float(at_half[0])
            widths[f"fnbw_{name}"] = beam_shape.null_width_deg(self.antenna, region, weights, axis)
        return widths

    @property
    def _edge_is_at_sll_db(self) -> bool:
        asked = self.asked
        # With a yield to meet, the beam's flank needs the same margin as its sidelobes.
        if asked.min_yield or asked.edge_at_sidelobes:
            return False
        return asked.sll_db is not None and "sll_db" not in asked.objectives

    def _edges(
        self, weights: Complexes, sidelobes: Floats, reference: Floats, per_lobe: int
    ) -> Floats:
        levels = np.minimum(sidelobes, _HIGHEST_EDGE * reference)
        if self._edge_is_at_sll_db:
            levels = np.maximum(levels, reference * 10 ** ((self.asked.sll_db or 0) / 10))
        n_rays = 48 if per_lobe < FINE else 1440
        arguments = self.antenna, self.region, weights, levels
        return beam_shape.edge_scales(*arguments, self.proportions, n_rays)

    def _reference(self, weights: Complexes) -> Floats:
        return np.asarray(np.maximum(np.abs(weights @ self.wanted) ** 2, 1e-30))

    def _powers(self, weights: Complexes, directions: Floats) -> Floats:
        """In the shape (designs, directions)."""
        return np.asarray(
            np.sum(np.abs(self.antenna.responses(directions) @ weights.T) ** 2, axis=1).T
        )


def worst_null_and_notch(figures: Mapping[str, Any]) -> dict[str, float]:
    """`null_db` and `notch_db`, the highest of one design's `nulls` and `notches`, if any."""
    levels = {"null_db": figures["nulls"], "notch_db": figures["notches"]}
    return {name: float(each.max()) for name, each in levels.items() if len(each)}

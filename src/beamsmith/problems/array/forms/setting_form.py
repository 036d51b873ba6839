"""A specification at fixed directions, as the searches of codes and of phases see it."""

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.spatial.directions import at_offsets
from beamsmith.physics.spatial.peak_meter import FINE, PeakMeter
from beamsmith.problems.array.constraints.pointing import beam_responses
from beamsmith.problems.array.constraints.sampler import thinned
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.requirements import SET_POINTING_LOSS_DB

_CROWN = 10 ** (0.85 * SET_POINTING_LOSS_DB / 20)
_SPARE = 10 ** (-0.05 / 20)  # on nulls and notches


class PatternRows:
    """Fields in the shape (rows, components, living elements), where the beam's is `wanted`.

    The meter has a fixed edge. `guide` is a design near those sought: it shows where the main lobe
    ends, and how the gain varies over a band.
    """

    def __init__(self, meter: ArrayMeter, guide: Complexes, points: bool) -> None:
        self._meter, self._guide, asked = meter, guide, meter.asked
        self.wanted: Complexes = meter.wanted[meter.alive]
        level = 10 ** (meter.copies(guide[None])["sll_db"][0] / 20)
        self.sidelobes = np.concatenate(
            [self._rows(each, self._sidelobe_samples(each, level)) for each in meter.across_band]
        )
        parts = [(self.sidelobes[:0], 1.0, 1.0)]
        if asked.nulls:
            rows = meter.null_responses / meter.gains(meter.null_meters, guide)[:, None, None, None]
            every = max(len(rows) // 12, 1)
            rows = np.concatenate([rows[::every], rows[-1:]]) if every > 1 else rows
            limit = _SPARE * 10 ** (asked.null_depth_db / 20)
            parts.append(
                (rows.reshape(-1, *rows.shape[2:])[..., meter.alive], limit, 1 / len(rows) ** 0.5)
            )
        for disc, db in asked.notches:
            rows = np.concatenate(
                [
                    self._rows(each, thinned(each.peak_meter(disc, FINE), 12 if disc.cut else 6))
                    for each in meter.across_band
                ]
            )
            parts.append((rows, _SPARE**3 * 10 ** (db / 20), 2 / len(rows) ** 0.5))
        if (ports := meter.antenna.ports) is not None and ports.limit_db is not None:
            # A port's limit is against its own incident wave, which stays near the guide's.
            near = np.exp(1j * np.angle(guide)) * meter.alive if asked.control == "phase" else guide
            sent = np.abs(ports.incident @ near)[meter.alive] / abs(meter.wanted @ near)
            rows = self._padded(ports.reflected[meter.alive] / sent[:, None]) * level
            parts.append((rows, 0.98 * level * 10 ** (ports.limit_db / 20), 1.0))
        if points:
            parts.append((self._crown(), _CROWN, 0.0))
        self.limited: Complexes = np.concatenate([rows for rows, _, _ in parts])
        self.limits: Floats = np.concatenate(
            [np.full(len(rows), limit) for rows, limit, _ in parts]
        )
        # How much each limited row matters beside one null; 0 for the beam's crown.
        self.shares: Floats = np.concatenate(
            [np.full(len(rows), share) for rows, _, share in parts]
        )

    def add_peaks_of(self, weights: Complexes, share: float = 0.95) -> None:
        """Take on a design's true peaks that reach a share of its level, or of their notch's."""
        meter, weights = self._meter, weights / np.linalg.norm(weights)
        level = 10 ** float(meter.copies(weights[None])["sll_db"][0] / 10)
        for each in meter.across_band:
            beam = float(abs(each.wanted @ weights) ** 2)
            peaks = each.peak_meter(each.region, FINE).peaks(weights[None], level * beam)
            high = (peaks.counted | peaks.lobe) & (peaks.powers > share**2 * level * beam)
            points = peaks.directions[high]
            points = points[np.unique(points.round(4), axis=0, return_index=True)[1]]
            self.sidelobes = np.concatenate([self.sidelobes, self._rows(each, points)])
        for each in meter.notch_meters:
            beam = float(abs(each.wanted @ weights) ** 2)
            for disc, db in meter.asked.notches:
                peaks = each.peak_meter(disc, FINE).peaks(weights[None], 10 ** (db / 10) * beam)
                points = peaks.directions[peaks.counted & (peaks.powers > 10 ** (db / 10) * beam)]
                self.limited = np.concatenate([self.limited, self._rows(each, points)])
                self.limits = np.append(self.limits, np.full(len(points), _SPARE * 10 ** (db / 20)))
                self.shares = np.append(self.shares, np.full(len(points), 0.5))

    def _rows(self, meter: ArrayMeter, points: Floats) -> Complexes:
        gain = self._meter.gains([meter], self._guide)[0]
        return np.asarray(meter.antenna.responses(points)[..., meter.alive] / gain)

    def _sidelobe_samples(self, meter: ArrayMeter, level: float) -> Floats:
        """The region, and all that lies past the guide's main lobe, where a lobe would count."""
        region = meter.region
        assert region.edge_deg is not None
        density = 10 if region.cut else 3.5
        points = thinned(meter.peak_meter(region, FINE), density)
        inner = region.with_edge((0.2 * region.edge_deg[0], 0.2 * region.edge_deg[1]))
        nearer = thinned(PeakMeter(meter.antenna, inner, FINE), density)
        nearer = nearer[~region.counts(nearer)]
        low = meter.levels_db(self._guide, nearer) < 20 * np.log10(level)
        return np.vstack([points, nearer[low]])

    def _crown(self) -> Complexes:
        """About the beam, where its top would lie if it squinted by all that is allowed."""
        meter, region = self._meter, self._meter.region
        turns = np.linspace(0, 2 * np.pi, 2 if region.cut else 12, endpoint=False)
        widths = [meter.beamwidth_deg(self._guide, axis) for axis in (0, 1)]
        reach = np.radians(widths) * np.sqrt(SET_POINTING_LOSS_DB / 12)
        offsets = np.column_stack([np.cos(turns), np.sin(turns).round(12)]) * reach
        points = at_offsets(region.beam, region.axes, offsets)
        return self._padded(beam_responses(meter, points[region.covers(points)]))

    def _padded(self, rows: Complexes) -> Complexes:
        return np.pad(
            rows[:, None, self._meter.alive], ((0, 0), (0, self.sidelobes.shape[1] - 1), (0, 0))
        )

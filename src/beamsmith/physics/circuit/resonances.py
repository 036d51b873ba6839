"""Finds a sweep's resonances, and a band around the one that is best matched.

A resonance takes in power, so it shows as a dip of |S11| however long the feed line is. A peak of
resistance proves less: a line turns any short into an open.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.circuit.impedance_sweep import Sweep, reflection, scatter

_FEWEST_ROWS = 11
_SUMMIT_WIDTHS = 5 / 3  # a matched resonance's dip is about this much wider than its peak
_LEAST_DIP = 0.08  # of the power that the main resonance takes in


@dataclass(frozen=True)
class Resonances:
    """What a sweep shows. The main resonance comes first."""

    peaks_hz: list[float]
    width_hz: float  # of the main one, at half its height
    band_hz: tuple[float, float]


class _Peak(NamedTuple):
    row: int
    hz: float
    low_hz: float  # at half its height
    high_hz: float
    height: float
    prominence: float
    rows_wide: float  # at half its prominence

    @property
    def width_hz(self) -> float:
        return self.high_hz - self.low_hz

    def holds(self, other: "_Peak") -> bool:
        return self.low_hz <= other.hz <= self.high_hz


class SweepFeatures:
    """A sweep's dips of |S11|, the best matched first, and its peaks of resistance."""

    def __init__(self, sweep: Sweep, z0: float) -> None:
        self._frequency = sweep.frequency_hz
        self._absorbed = 1 - np.abs(reflection(sweep.impedance, z0)) ** 2
        self._summits = _peaks(self._frequency, sweep.impedance.real)
        tallest = max((peak.prominence for peak in self._summits), default=0.0)
        self._summits = [peak for peak in self._summits if peak.prominence > 0.02 * tallest]
        dips = _peaks(self._frequency, self._absorbed)
        others = _beyond_ripple(dips)
        self._dips = [_with_twin(dips, others), *others] if dips else []

    def has_pair(self) -> bool:
        """Whether the main dip overlaps another."""
        return any(self._dips[0].holds(dip) for dip in self._dips[1:])

    def resonances(self, widths: float, behind_line: bool, paired: bool = False) -> Resonances:
        """The resonances, and a band that reaches `widths` of its widths to each side of the first.

        The band stops in the valley before a neighbour unless, with `paired`, the two overlap.
        """
        found = self._dips or self._lone_summits([])
        if not found:
            return Resonances([], 0.0, (float(self._frequency[0]), float(self._frequency[-1])))
        main, *others = found
        if paired:
            others = [peak for peak in others if not main.holds(peak)]
        low, high = self._edges(main, others)
        # A band narrower than the dip goes around its deepest point.
        centre = (
            (low + high) / 2
            if widths * (high - low) > 2 * abs((low + high) / 2 - main.hz)
            else main.hz
        )
        reach = widths * (high - low)
        edges = [centre - reach, centre + reach]
        named = [main, *others]
        if paired:
            named[0] = main = main._replace(hz=centre)
        if not behind_line:
            named = [self._summit_of(peak) for peak in named]
            named += self._lone_summits(named)
            if named[0] is not main:
                skirt = _SUMMIT_WIDTHS * widths * named[0].width_hz
                edges += [named[0].hz - skirt, named[0].hz + skirt]
        band = self._band(main, others, min(edges), max(edges))
        return Resonances([peak.hz for peak in named], high - low, band)

    def _edges(self, main: _Peak, others: list[_Peak]) -> tuple[float, float]:
        """The half-height edges. Where a neighbour hides one, it mirrors the other."""
        below, above = main.hz - main.low_hz, main.high_hz - main.hz
        if any(main.holds(peak) for peak in others):
            below = above = min(below, above)
        return main.hz - below, main.hz + above

    def _summit_of(self, dip: _Peak) -> _Peak:
        """The peak of resistance that belongs to a dip or, without one, the dip."""
        own = [
            summit
            for summit in self._summits
            if abs(summit.hz - dip.hz) < 1.5 * dip.width_hz
            and min(self._dips or [dip], key=lambda each: abs(each.hz - summit.hz)).row == dip.row
        ]
        return min(own, key=lambda summit: abs(summit.hz - dip.hz), default=dip)

    def _lone_summits(self, named: list[_Peak]) -> list[_Peak]:
        """Peaks of resistance that have no dip, yet take in far more power than a feed does."""
        least = max(0.25 * self._absorbed.max(), 2 * self._absorbed.min() * bool(named))
        lone = [
            summit
            for summit in self._summits
            if summit not in named
            and summit.prominence > 0.2 * max(each.prominence for each in self._summits)
            and self._absorbed[summit.row] > least
        ]
        return lone if len(lone) <= 1 + bool(named) else []  # a row of them is a line's

    def _band(
        self, main: _Peak, others: list[_Peak], low: float, high: float
    ) -> tuple[float, float]:
        frequency, count = self._frequency, len(self._frequency)
        first = int(np.searchsorted(frequency, low))
        last = int(np.searchsorted(frequency, high, side="right")) - 1
        for other in others:
            start, stop = sorted((main.row, other.row))
            valley = start + int(self._absorbed[start:stop].argmin())
            first, last = (
                (max(first, valley), last) if start == other.row else (first, min(last, valley))
            )
        first = max(min(first, main.row - _FEWEST_ROWS // 2, count - _FEWEST_ROWS), 0)
        last = min(max(last, main.row + _FEWEST_ROWS // 2, _FEWEST_ROWS - 1), count - 1)
        return float(frequency[first]), float(frequency[last])


def _with_twin(dips: list[_Peak], counted: list[_Peak]) -> _Peak:
    """The first dip, widened by an overlapping one as deep, and joined to it unless it counts."""
    main = dips[0]
    for dip in dips[1:2]:
        if dip.height > 0.9 * main.height and (dip.holds(main) or main.holds(dip)):
            return main._replace(
                hz=main.hz if dip in counted else (main.hz + dip.hz) / 2,
                low_hz=min(main.low_hz, dip.low_hz),
                high_hz=max(main.high_hz, dip.high_hz),
            )
    return main


def _beyond_ripple(dips: list[_Peak]) -> list[_Peak]:
    """The dips after the first that count. A poor connector leaves many shallow ones, all alike."""
    if not dips:
        return []
    shallow = [dip.prominence for dip in dips[1:] if dip.prominence < 0.3 * dips[0].prominence]
    ripple = 2 * float(np.median(shallow)) if len(shallow) > 2 else 0.0
    return [
        dip
        for dip in dips[1:]
        if dip.prominence > max(ripple, _LEAST_DIP * dips[0].height)
        if dip.prominence > 0.2 * dips[0].height or dip.rows_wide > 0.1 * dips[0].rows_wide
    ]


def _peaks(frequency: Floats, curve: Floats) -> list[_Peak]:
    """The peaks that stand clear of the noise, the highest first.

    The curve is searched as it is, then smoothed more and more, for broad peaks that noise hides.
    """
    from scipy.ndimage import uniform_filter1d
    from scipy.signal import find_peaks, peak_widths

    noise = scatter(curve)
    peaks: list[_Peak] = []
    spikes: list[_Peak] = []
    size = 1
    while size <= max(len(curve) // 10, 1):
        smooth = uniform_filter1d(curve, size, mode="mirror")
        least = max(10 * noise / np.sqrt(size), 0.02 * np.abs(smooth).max() + 1e-9)
        rows, found = find_peaks(smooth, prominence=least, width=0)
        # Measured from the lowest point nearby, a peak by the sweep's edge keeps its full width.
        reach = (4 * found["widths"]).astype(np.intp) + 1
        left = np.maximum(found["left_bases"], rows - reach)
        right = np.minimum(found["right_bases"], rows + reach)
        height = smooth[rows] - [smooth[a : b + 1].min() for a, b in zip(left, right, strict=True)]
        _, _, *sides = peak_widths(smooth, rows, prominence_data=(height, left, right))
        lows, highs = np.interp(sides, np.arange(len(curve)), frequency).tolist()
        fresh = []
        for i, row in enumerate(rows.tolist()):
            at = float(frequency[row])
            peak = _Peak(
                row, at, lows[i], highs[i], smooth[row], found["prominences"][i], found["widths"][i]
            )
            if size == 1 and found["widths"][i] < 1.15:
                spikes.append(peak)  # one row is no proof of a resonance
            elif found["widths"][i] > 2 * size - 1:
                fresh.append(peak)
        # Smoothing measures a broad peak better, but may blur two into one.
        for peak in fresh:
            same = [p for p in peaks if peak.holds(p)]
            same = [p for p in same if min(fresh, key=lambda f: abs(f.hz - p.hz)) is peak]
            if not same:
                peaks.append(peak)
            elif len(same) == 1 and (peak.width_hz > 8 * size * _step(frequency, peak.row)):
                peaks[peaks.index(same[0])] = peak
        size *= 3
    return sorted(peaks or spikes, key=lambda peak: -peak.height)


def _step(frequency: Floats, row: int) -> float:
    return float(frequency[row + 1] - frequency[row])

"""Finds a sweep's resonances, and a band around the main one."""

from dataclasses import dataclass

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.circuit.impedance_sweep import Sweep, reflection

_FEWEST_ROWS = 11


@dataclass(frozen=True)
class Resonances:
    """What a sweep shows. The main resonance comes first."""

    peaks_hz: list[float]
    width_hz: float  # of the main one, at half its height
    band_hz: tuple[float, float]
    parallel: bool  # peaks of resistance, as the circuit has; otherwise dips of |S11|


def find_resonances(sweep: Sweep, z0: float, widths: float, behind_line: bool) -> Resonances:
    """The most prominent peaks of resistance or, if there are none, dips of |S11|.

    A line moves the peaks but not the dips, so behind one a lone dip comes first. The band reaches
    `widths` half-height widths to each side of the main resonance.
    """
    frequency = sweep.frequency_hz
    absorbed = 1 - np.abs(reflection(sweep.impedance, z0)) ** 2
    lone_dip = behind_line and len(_peaks(absorbed, absorbed)) == 1
    for curve in (absorbed,) if lone_dip else (sweep.impedance.real, absorbed):
        if peaks := _peaks(curve, absorbed):
            rows = [row for row, _, _ in peaks]
            low, high = np.interp(peaks[0][1:], np.arange(len(frequency)), frequency)
            width = float(high - low)
            band = _band(frequency, curve, rows, widths * width)
            return Resonances(frequency[rows].tolist(), width, band, curve is not absorbed)
    return Resonances([], 0.0, (float(frequency[0]), float(frequency[-1])), False)


def _peaks(curve: Floats, absorbed: Floats) -> list[tuple[int, float, float]]:
    """Each peak's row and its half-height edges in rows, the most prominent first."""
    from scipy.ndimage import uniform_filter1d
    from scipy.signal import find_peaks, peak_widths

    noise = 10 * float(np.median(np.abs(np.diff(absorbed, 2)))) / 1.65  # ten standard deviations
    smooth, size = curve, 1
    for _ in range(2):  # the second pass smooths away what is much narrower than the main peak
        smooth = uniform_filter1d(curve, size, mode="nearest")
        rows, found = find_peaks(smooth, prominence=0.02 * np.abs(smooth).max() + 1e-9, width=0)
        if not len(rows):
            return []
        # A feed line turns any short into an open, which peaks without taking in power.
        starts, stops = np.floor(found["left_ips"]), np.ceil(found["right_ips"]) + 1
        taken = np.array(
            [absorbed[int(a) : int(b)].max() for a, b in zip(starts, stops, strict=True)]
        )
        real = taken >= min(0.25 * absorbed.max(), absorbed.max() - noise)
        strength = np.where(real, found["prominences"], 0) * np.minimum(found["widths"] / 4, 1) ** 2
        if not strength.any():
            return []
        size = 2 * int(found["widths"][strength.argmax()] / 10) + 1
    rough = 3 * float(np.median(np.abs(np.diff(curve, 2)))) / np.sqrt(size)
    order = [i for i in np.argsort(-strength) if strength[i] >= max(0.2 * strength.max(), rough)]
    # Measured from the lower of its two feet, a peak near the sweep's edge keeps its full width.
    left, right = found["left_bases"], found["right_bases"]
    height = smooth[rows] - np.minimum(smooth[left], smooth[right])
    _, _, lows, highs = peak_widths(smooth, rows, prominence_data=(height, left, right))
    return [(int(rows[i]), float(lows[i]), float(highs[i])) for i in order]


def _band(frequency: Floats, curve: Floats, peaks: list[int], reach: float) -> tuple[float, float]:
    main, count = peaks[0], len(frequency)
    first = int(np.searchsorted(frequency, frequency[main] - reach))
    last = int(np.searchsorted(frequency, frequency[main] + reach, side="right")) - 1
    for other in peaks[1:]:  # stop in the valley before a neighbour
        if other < main:
            first = max(first, other + int(curve[other:main].argmin()))
        else:
            last = min(last, main + int(curve[main:other].argmin()))
    first = max(min(first, main - _FEWEST_ROWS // 2, count - _FEWEST_ROWS), 0)
    last = min(max(last, main + _FEWEST_ROWS // 2, _FEWEST_ROWS - 1), count - 1)
    return float(frequency[first]), float(frequency[last])

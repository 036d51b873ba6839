"""A one-port's impedance over frequency, and the false rows that instruments leave in it."""

from dataclasses import dataclass

import numpy as np

from beamsmith._types import Bools, Complexes, Floats, Ints

_SMALLEST_GLITCH = 0.02  # in the reflection coefficient
_MOST_FALSE_ROWS = 200
_FEWEST_FOR_NOISE = 16


@dataclass(frozen=True, eq=False)
class Sweep:
    """Impedances in ohms at rising frequencies in hertz."""

    frequency_hz: Floats
    impedance: Complexes

    def __len__(self) -> int:
        return len(self.frequency_hz)

    def __getitem__(self, rows: Bools | Ints | slice) -> "Sweep":
        return Sweep(self.frequency_hz[rows], self.impedance[rows])

    def within(self, low_hz: float, high_hz: float) -> "Sweep":
        """The rows in a band, its edges included even where a unit's conversion rounded them."""
        frequency = self.frequency_hz
        return self[(frequency >= low_hz * (1 - 1e-12)) & (frequency <= high_hz * (1 + 1e-12))]

    def thinned(self, count: int, z0: float | None = None) -> "Sweep":
        """At most `count` rows, spread both along the band and along the data's path.

        That is the path of the impedance or, given a reference `z0`, of S11.
        """
        if len(self) <= count:
            return self
        curve = self.impedance if z0 is None else reflection(self.impedance, z0)
        path = np.cumsum(np.abs(np.diff(curve, prepend=curve[0])))
        along = np.linspace(0, 1, len(self)) + path / max(path[-1], 1e-300)
        rows = np.searchsorted(along, np.linspace(0, along[-1], count))
        return self[np.unique(np.minimum(rows, len(self) - 1))]


def reflection(impedance: Complexes, z0: float) -> Complexes:
    """S11 against a real reference impedance."""
    return (impedance - z0) / (impedance + z0)


def s11_noise(sweep: Sweep, z0: float) -> float:
    """The RMS scatter of S11 from row to row, judged by |S11|, which a line does not turn."""
    return 2**0.5 * scatter(np.abs(reflection(sweep.impedance, z0)))  # the phase holds as much


def scatter(curve: Floats) -> float:
    """The standard deviation of a smooth curve's noise, or 0 if it has too few rows to tell."""
    if len(curve) < _FEWEST_FOR_NOISE:
        return 0.0
    # The median sizes of the second and fourth differences of unit noise.
    sizes = ((2, 1.65), (4, 5.64))
    return min(float(np.median(np.abs(np.diff(curve, order)))) / size for order, size in sizes)


def false_rows(sweep: Sweep, z0: float) -> Bools:
    """The lone rows that lie far off the smooth curve through their neighbours."""
    false = np.zeros(len(sweep), dtype=bool)
    if len(sweep) < 10:
        return false
    frequency, s11 = sweep.frequency_hz, reflection(sweep.impedance, z0)
    misses = _misses(frequency, s11)
    usual = 3 * float(np.median(misses))
    for row in np.argsort(-misses)[:_MOST_FALSE_ROWS]:
        if misses[row] < max(_SMALLEST_GLITCH, 10 * usual):
            break
        near = np.arange(max(row - 6, 0), min(row + 7, len(sweep)))
        near = near[~false[near]]
        if len(near) > 5:
            others = near[near != row]
            miss = _misses(frequency[near], s11[near])[near == row][0]
            # The outermost rows are extrapolated, which says little about this one.
            rest = _misses(frequency[others], s11[others])[1:-1].max()
            false[row] = miss > max(_SMALLEST_GLITCH, 10 * usual, 20 * rest)
    return false


def _misses(frequency: Floats, values: Complexes) -> Floats:
    """How far each value lies from the cubic through its four nearest neighbours."""
    rows = np.arange(len(values))
    window = np.clip(rows - 2, 0, len(values) - 5)[:, None] + np.arange(5)
    neighbours = window[window != rows[:, None]].reshape(-1, 4)
    offsets = frequency[neighbours] - frequency[:, None]
    predicted = np.zeros(len(values), dtype=complex)
    for i in range(4):
        others = np.delete(offsets, i, axis=1)
        predicted += values[neighbours[:, i]] * np.prod(others / (others - offsets[:, [i]]), axis=1)
    return np.abs(values - predicted)

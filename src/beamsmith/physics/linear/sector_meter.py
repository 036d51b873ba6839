"""The levels of a population of symmetric arrays in their nulls and notches.

Where all designs share their positions, a design's quintic curve is a weighted sum of its elements'
curves, which are worked out once. Only the cells that could hold the highest point are searched.
"""

import numpy as np

from beamsmith._types import Floats, Ints
from beamsmith.physics.jit import inlined, kernel
from beamsmith.physics.linear.quintic_pattern import CELLS_PER_LOBE, decibels, quintic_at
from beamsmith.physics.linear.symmetric_levels import band_levels
from beamsmith.physics.trig import TWO_PI

_LARGEST_TABLE = 2**20  # elements times nodes
_PROBES = 8  # parts into which a cell is cut, to find where Newton's method starts


class SectorMeter:
    """Measures `bands`, rows of v (from, to). Give `fixed`, the positions, if all share them."""

    def __init__(self, bands: Floats, fixed: Floats | None = None) -> None:
        self._bands = bands
        self._table: Floats | None = None
        widths = bands[:, 1] - bands[:, 0]
        if fixed is None or not widths.any():
            return
        cells = (CELLS_PER_LOBE * (2 * fixed[-1] * widths + 1)).astype(int) * (widths > 0)
        self._starts = np.append(0, np.cumsum(cells + 1))  # each band's first node
        if len(fixed) * self._starts[-1] <= _LARGEST_TABLE:
            v = np.concatenate([*map(np.linspace, bands[:, 0], bands[:, 1], cells + 1)])
            phase = TWO_PI * np.outer(fixed, v)
            rate = TWO_PI * np.outer(fixed, np.repeat(widths / np.maximum(cells, 1), cells + 1))
            rows = [np.cos(phase), -rate * np.sin(phase), -rate * rate * np.cos(phase)]
            self._table = np.stack(rows, axis=1)

    def levels_db(self, x: Floats, a: Floats) -> Floats:
        """Each design's highest level in each band. One of `x` and `a` may be a shared row."""
        out = np.empty((max(len(x), len(a)), len(self._bands)))
        if self._table is None:
            band_levels(x, a, self._bands, out)
        else:
            _levels_by_table(self._table, self._starts, a, out)
        return out


@kernel
def _levels_by_table(table: Floats, starts: Ints, a: Floats, out: Floats) -> None:
    nodes = table.shape[2]
    curve = np.zeros((6, nodes))  # its imaginary rows stay zero
    for i in range(len(out)):
        for k in range(nodes):
            curve[0, k] = curve[2, k] = curve[4, k] = 0.0
        peak = 0.0
        for n in range(len(table)):
            weight = a[i, n]
            peak += weight
            for row in range(3):
                for k in range(nodes):
                    curve[2 * row, k] += weight * table[n, row, k]
        for j in range(out.shape[1]):
            out[i, j] = decibels((_highest(curve, starts[j], starts[j + 1] - 1) / peak) ** 2)


@inlined
def _highest(curve: Floats, first: int, last: int) -> float:
    """The highest |field| from one node to another."""
    highest = 0.0
    for k in range(first, last + 1):
        highest = max(highest, abs(curve[0, k]))
    for k in range(first, last):
        # A quintic stays within its Bezier points: its two ends, and these four.
        f, d, g, e = curve[0, k], 0.2 * curve[2, k], curve[0, k + 1], 0.2 * curve[2, k + 1]
        inner = max(abs(f + 2 * d + 0.05 * curve[4, k]), abs(g - 2 * e + 0.05 * curve[4, k + 1]))
        if max(inner, max(abs(f + d), abs(g - e))) > highest:
            highest = max(highest, _crest(curve, k))
    return highest


@inlined
def _crest(curve: Floats, k: int) -> float:
    """The highest |field| in cell k."""
    s, highest = 0.0, 0.0
    for probe in range(_PROBES + 1):
        height = abs(quintic_at(curve, 0, k, probe / _PROBES)[0])
        if height > highest:
            s, highest = probe / _PROBES, height
    for _ in range(3):
        value, slope, bend = quintic_at(curve, 0, k, s)
        highest = max(highest, abs(value))
        if value * bend >= 0:
            break
        s = min(max(s - slope / bend, 0.0), 1.0)
    return highest

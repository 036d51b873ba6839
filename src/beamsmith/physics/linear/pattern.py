"""The figures of any linear array: any positions, any complex weights."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from beamsmith._types import Complexes, Floats
from beamsmith.physics.decibels import power_db
from beamsmith.physics.design import Design
from beamsmith.physics.jit import kernel
from beamsmith.physics.linear import main_lobe, quintic_pattern
from beamsmith.physics.trig import cos_sin

HALF_POWER_DB = 10 * math.log10(0.5)


def array_factor(design: Design, angles_deg: ArrayLike) -> Complexes:
    """The sum of w exp(j 2 pi x sin(angle)), at angles in degrees from broadside."""
    u = np.sin(np.radians(np.atleast_1d(np.asarray(angles_deg, float))))
    x, real, imag = _parts(design.positions, design.weights)
    return _sum_elements(x, real, imag, u)


class Pattern:
    """A design's power pattern from -90 to 90 degrees, with its true peaks and nulls.

    Levels are in dB below the peak. Of equally high lobes, the beam is the one nearest `aim_deg`.
    """

    def __init__(self, design: Design, aim_deg: float = 0.0) -> None:
        # Centred and scaled, so that neither an offset nor the weights' unit costs accuracy.
        x = design.positions - (design.positions.max() + design.positions.min()) / 2
        weights = design.weights / design.amplitudes.max()
        self._design = Design(x, weights)
        self._cells = (4 if len(x) <= 500 else 2) * quintic_pattern.cell_count(
            float(np.ptp(x)), 1.0
        )
        self._curve = quintic_pattern.sample(*_parts(x, weights), False, -1.0, 1.0, self._cells)
        self._places = quintic_pattern.turning_points(self._curve)[0]
        # The curve finds the peaks; the elements themselves give their heights.
        self._powers = np.abs(array_factor(self._design, self._angle(self._places))) ** 2
        self._peak = float(self._powers.max())
        highest = np.flatnonzero(self._powers >= self._peak * (1 - 1e-9))
        self._top = int(highest[np.abs(self._angle(self._places[highest]) - aim_deg).argmin()])

    @property
    def beam_deg(self) -> float:
        """Where the peak points."""
        return round(float(self._angle(self._places[self._top])), 9) + 0.0

    @cached_property
    def main_lobe_deg(self) -> tuple[float, float]:
        """On each side, the first minimum after the pattern falls below half power."""
        ends = [self._places[main_lobe.lobe_end(self._powers, self._top, side)] for side in (-1, 1)]
        return float(self._angle(ends[0])), float(self._angle(ends[1]))

    @property
    def open_ends_deg(self) -> list[float]:
        """The endfire directions that the main lobe runs into. Such a side has no sidelobe."""
        ends = {side: main_lobe.lobe_end(self._powers, self._top, side) for side in (-1, 1)}
        beyond = {side: main_lobe.highest_beyond(self._powers, ends[side], side) for side in ends}
        return [90.0 * side for side, point in beyond.items() if point < 0]

    @property
    def sidelobe_deg(self) -> float:
        """Where the highest sidelobe is."""
        return float(self._angle(self._places[self._sidelobe(self._top, self._top)]))

    def has_sidelobe_above(self, level_db: float) -> bool:
        """Whether a true sidelobe, and no stand-in, tops a level."""
        return self.sll_db() > level_db and len(self.open_ends_deg) < 2

    def next_lobe_deg(self, null_deg: float, side: int) -> float | None:
        """The first peak past a minimum, going to one side (-1 or 1); None if there is none."""
        null = i = self._nearest(null_deg)
        while 0 <= i + side < len(self._powers) and self._powers[i + side] >= self._powers[i]:
            i += side
        return None if i == null else float(self._angle(self._places[i]))

    def sll_around_db(self, first_deg: float, last_deg: float) -> float:
        """The highest level outside the lobes that peak from one angle to another."""
        point = self._sidelobe(self._nearest(first_deg), self._nearest(last_deg))
        return quintic_pattern.decibels(self._powers[point] / self._peak)

    def sll_db(self, sidelobes_from: float | None = None, steer: float = 0.0) -> float:
        """The highest level outside the main lobe, or `sidelobes_from` or more off `steer`."""
        point = self._sidelobe(self._top, self._top)
        level = quintic_pattern.decibels(self._powers[point] / self._peak)
        if sidelobes_from is not None:
            for start, stop in ((-90.0, steer - sidelobes_from), (steer + sidelobes_from, 90.0)):
                if start <= stop:
                    level = max(level, self.band_db(start, stop)[1])
        return level

    def width_deg(self, level_db: float = HALF_POWER_DB) -> float:
        """The beam's width where it first drops below a level; endfire if it never does."""
        level = self._peak * 10 ** (level_db / 10)
        left, right = (
            main_lobe.first_drop(self._curve, self._places, self._powers, self._top, side, level)
            for side in (-1, 1)
        )
        return float(self._angle(right) - self._angle(left))

    def levels_db(self, angles_deg: ArrayLike) -> Floats:
        """The level at each angle, from the elements themselves: exact in the deepest null."""
        return power_db(np.abs(array_factor(self._design, angles_deg)) ** 2 / self._peak)

    def band_db(self, start_deg: float, stop_deg: float) -> tuple[float, float]:
        """The lowest and the highest level between two angles."""
        a, b = ((math.sin(math.radians(e)) + 1) * self._cells / 2 for e in (start_deg, stop_deg))
        inside = self._powers[(a < self._places) & (self._places < b)] / self._peak
        levels = np.append(power_db(inside), self.levels_db([start_deg, stop_deg]))
        return float(levels.min()), float(levels.max())

    def peaks_over(self, row: ArrayLike) -> tuple[Floats, Floats]:
        """The angles where the pattern comes locally nearest a mask's row, and the dB above it."""
        line = np.array(row, float)
        angles = main_lobe.peaks_over_line(self._curve, line)
        return angles, self.levels_db(angles) - np.interp(angles, line[:2], line[2:])

    def mask_excess_db(self, mask: Floats) -> float:
        """The most by which the pattern tops rows of from, to, dB at from, dB at to."""
        return max(float(self.peaks_over(row)[1].max()) for row in mask)

    def directivity_dbi(self) -> float:
        """The directivity of the array of isotropic elements."""
        radiated = _mean_power(*_parts(self._design.positions, self._design.weights))
        return quintic_pattern.decibels(self._peak / radiated) if radiated > 0 else math.nan

    def taper_loss_db(self) -> float:
        """How far the peak is below that of equal weights, all in phase, of the same power."""
        most = len(self._design.weights) * self._fed_power
        return max(quintic_pattern.decibels(most / self._peak), 0.0)

    def cancellation_db(self) -> float:
        """How far the peak is below that of the same amplitudes, all in phase."""
        return quintic_pattern.decibels(float(self._design.amplitudes.sum()) ** 2 / self._peak)

    def unradiated_db(self) -> float:
        """How much less it radiates than uniform weights of the same power, with the same beam."""
        x, u = self._design.positions, math.sin(math.radians(self.beam_deg))
        uniform = _mean_power(*_parts(x, np.exp(-2j * np.pi * x * u))) / len(x)
        own = _mean_power(*_parts(x, self._design.weights)) / self._fed_power
        return quintic_pattern.decibels(uniform / own) if own > 0 else math.inf

    def figures(self, sidelobes_from: float | None = None, steer: float = 0.0) -> dict[str, float]:
        """The figures that every report of an array gives."""
        return {
            "sll_db": self.sll_db(sidelobes_from, steer),
            "hpbw_deg": self.width_deg(),
            "fnbw_deg": self.main_lobe_deg[1] - self.main_lobe_deg[0],
            "directivity_dbi": self.directivity_dbi(),
            "taper_loss_db": self.taper_loss_db(),
            "drr": self._design.drr,
            "beam_deg": self.beam_deg,
        }

    @property
    def _fed_power(self) -> float:
        return float((self._design.amplitudes**2).sum())

    def _sidelobe(self, first: int, last: int) -> int:
        return int(main_lobe.highest_sidelobe(self._places, self._powers, first, last))

    def _nearest(self, angle_deg: float) -> int:
        return int(np.abs(self._angle(self._places) - angle_deg).argmin())

    def _angle(self, t: ArrayLike) -> Floats:
        angle: Floats = np.degrees(np.arcsin(np.clip(np.multiply(t, 2 / self._cells) - 1, -1, 1)))
        return angle


def _parts(x: Floats, weights: Complexes) -> tuple[Floats, Floats, Floats]:
    return np.array(x, float), np.array(weights.real, float), np.array(weights.imag, float)


@kernel
def _sum_elements(x: Floats, real: Floats, imag: Floats, u: Floats) -> Complexes:
    field = np.empty(len(u), np.complex128)
    for k in range(len(u)):
        a, b = 0.0, 0.0
        for n in range(len(x)):
            cosine, sine = cos_sin(x[n] * u[k])
            a += real[n] * cosine - imag[n] * sine
            b += real[n] * sine + imag[n] * cosine
        field[k] = complex(a, b)
    return field


@kernel
def _mean_power(x: Floats, real: Floats, imag: Floats) -> float:
    """Over the sphere: the sum of w_m conj(w_n) sinc(2 (x_m - x_n))."""
    total = 0.0
    for m in range(len(x)):
        for n in range(len(x)):
            gap = x[m] - x[n]
            sinc = cos_sin(gap)[1] / (2 * math.pi * gap) if gap != 0 else 1.0
            total += (real[m] * real[n] + imag[m] * imag[n]) * sinc
    return total

"""The `circuit` problem."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from beamsmith._checks import flag, number, shown
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.impedance.impedance_file import (
    FEWEST_FREQUENCIES,
    read_impedance,
    sweep_from_arrays,
)
from beamsmith.formats.impedance.network import is_network, sweep_from_network
from beamsmith.formats.tables.quantities import hertz
from beamsmith.formats.tables.units import engineering
from beamsmith.physics.circuit.equivalent_circuit import Circuit, impedances
from beamsmith.physics.circuit.first_guesses import guess_circuits
from beamsmith.physics.circuit.impedance_sweep import Sweep, false_rows
from beamsmith.physics.circuit.resonances import find_resonances
from beamsmith.problems.circuit.variables import CircuitVariables
from beamsmith.problems.least_squares_form import LeastSquaresForm
from beamsmith.problems.unit_cube import UnitCubeProblem

_POOR_COST = 0.05
_DRAFT_ROWS = 160
_MOST_TRIAL_DELAYS = 1500
_CHUNK = 2**16  # impedances computed at once


class CircuitProblem(UnitCubeProblem):
    """Fit an equivalent circuit to the impedance of one resonance.

    The circuit is Lc and Cc in series with a parallel RLC. F is Eq. 30 of Mikki and Kishk (2006),
    sqrt(sum |Z_model - Z|^2 / sum |Z|^2) over the band. The box is the unit cube.

    Parameters
    ----------
    data
        A Touchstone file or a table; a scikit-rf Network; or (frequencies in Hz, complex
        impedances in ohms).
    band
        The lowest and highest frequency to fit, in Hz or with units. By default, around the main
        resonance.
    delay, series_resistance
        Add a lossless feed line, and a resistance in series with Lc.
    port
        Which port of a multi-port file, counting from 1.
    z0
        The feed's impedance in ohms: for the coupling, the line, and a table of S11.
    bounds
        [low, high] in SI units for any of r_ohm, l_h, c_f, lc_h, cc_f, rs_ohm and delay_s.
        The rest are taken from the data.
    """

    def __init__(
        self,
        data: Any,
        band: Sequence[float | str] | None = None,
        delay: bool = False,
        series_resistance: bool = False,
        port: int | None = None,
        z0: float = 50.0,
        bounds: Mapping[str, Sequence[float]] | None = None,
    ) -> None:
        self.delay = flag("delay", delay)
        self.series_resistance = flag("series_resistance", series_resistance)
        self.z0 = number("z0", z0, 1e-3, 1e6)
        if isinstance(data, str | os.PathLike):
            source, (whole, self._notes) = str(data), read_impedance(Path(data), port, self.z0)
        elif is_network(data):
            source, (whole, self._notes) = "data", sweep_from_network(data, port)
        elif port is not None:
            raise InputError("port chooses among a file's ports; leave it out with arrays")
        else:
            source, (whole, self._notes) = "data", sweep_from_arrays(data)
        if np.any(np.abs(whole.impedance + self.z0) < 1e-9 * self.z0):
            raise InputError(f"{source}: an impedance of -{self.z0:g} ohms is no antenna's")
        false = false_rows(whole, self.z0)
        if false.any():
            self._notes.append(
                f"Left out {false.sum()} false row(s), far off the curve through their "
                f"neighbours, at {_listed(whole.frequency_hz[false].tolist())}."
            )
        self.whole_sweep = whole[~false]
        # The line and Rs show on the skirts, away from the resonance.
        widths = 2.5 if self.delay or self.series_resistance else 1.25
        self.resonances = find_resonances(self.whole_sweep, self.z0, widths, self.delay)
        self.band_hz = self.resonances.band_hz if band is None else _checked_band(band)
        self.sweep = self.whole_sweep.within(*self.band_hz)
        if len(self.sweep) < FEWEST_FREQUENCIES or not self.sweep.impedance.any():
            raise InputError(
                f"{source}: the band {self.band_hz[0]:g} to {self.band_hz[1]:g} Hz holds "
                f"{np.count_nonzero(self.sweep.impedance)} usable frequencies, and a fit needs "
                f"{FEWEST_FREQUENCIES}. Give a band in hertz within the data's "
                f"{whole.frequency_hz[0]:g} to {whole.frequency_hz[-1]:g}"
            )
        self._variables = CircuitVariables(
            self.sweep, self.z0, self.series_resistance, self.delay, bounds
        )
        super().__init__(self._variables.count)

    def decode(self, x: ArrayLike) -> Circuit:
        """The circuit at one point of the box."""
        elements = self._variables.elements(self._one_row(x))[0]
        return Circuit(*[*elements.tolist(), self.z0])

    def metrics(self, x: ArrayLike) -> dict[str, float]:
        """The cost, and the figures of the resonance."""
        circuit = self.decode(x)
        return {
            "cost": float(self._costs(self._one_row(x))[0]),
            "f0_hz": circuit.f0_hz,
            "q_unloaded": circuit.q_unloaded,
            "q_loaded": circuit.q_loaded,
            "coupling": circuit.coupling,
        }

    def warnings(self, x: ArrayLike) -> list[str]:
        """What a user should know before trusting the circuit at this point."""
        found, figures, peaks = list(self._notes), self.metrics(x), self.resonances.peaks_hz
        if figures["cost"] > _POOR_COST:
            mends = ["a narrower --band", "--delay", "--series-resistance"]
            untried = [True, not self.delay, not self.series_resistance]
            found.append(
                f"The fit is poor: it misses the impedance by {figures['cost']:.1%}. Try "
                f"{' or '.join(mend for mend, on in zip(mends, untried, strict=True) if on)}."
            )
        if not self.sweep.frequency_hz[0] <= figures["f0_hz"] <= self.sweep.frequency_hz[-1]:
            found.append(
                f"f0 = {_listed([figures['f0_hz']])} lies outside the band, so f0, Q and the "
                "coupling are extrapolated." + " The delay can drag it there." * self.delay
            )
        elif self.delay and peaks:
            nearest = min(peaks, key=lambda peak: abs(peak - figures["f0_hz"]))
            if (
                nearest == peaks[0]
                and abs(nearest - figures["f0_hz"]) > 1.5 * self.resonances.width_hz
            ):
                found.append(
                    f"The delay has dragged f0 away from the resonance near {_listed([nearest])}, "
                    "so f0 and the coupling are doubtful."
                )
        if self.decode(x).series_energy > 0.5:
            found.append(
                "Lc and Cc store much of the energy, so the antenna's Q is higher than the one "
                "given, which counts L and C alone."
            )
        if len(peaks) > 1:
            found.append(
                f"There are several resonances, near {_listed(sorted(peaks))}. The circuit "
                "models one; choose it with --band."
            )
        if not peaks:
            found.append("The data shows no resonance, so f0 and Q may mean little.")
        elif not (self.resonances.parallel or self.delay):
            found.append(
                f"|S11| dips near {_listed(peaks[:1])} without a peak of resistance: a series "
                "resonance, or one behind a line. f0 and Q may not describe it; try --delay."
            )
        return found

    def least_squares_form(self) -> LeastSquaresForm:
        """The real and imaginary misfits, whose norm is F."""
        return self._form(self.sweep, self._form(self.sweep.thinned(_DRAFT_ROWS), None))

    def _form(self, sweep: Sweep, draft: LeastSquaresForm | None) -> LeastSquaresForm:
        step = 1e-7 * min(1.0, 100 / self._variables.q[1]) ** 0.5
        steps = step * np.vstack([np.eye(self.n_var), np.zeros(self.n_var)])

        def jacobian(x: Floats) -> Floats:
            moved = self._residuals(x + steps, sweep)
            return np.asarray((moved[:-1] - moved[-1]).T / step)

        return LeastSquaresForm(
            lambda x: self._residuals(x[None], sweep)[0],
            self.xl,
            self.xu,
            jacobian=jacobian,
            starts=self._starts,
            draft=draft,
        )

    def _starts(self, rng: np.random.Generator) -> Floats:
        sweep, variables = self.sweep.thinned(_DRAFT_ROWS), self._variables
        # Resonances are tried where the data moves, and more thinly outside the band.
        inside = sweep.frequency_hz[:: max(len(sweep) // 30, 1)]
        f0, q = np.meshgrid(
            np.concatenate([inside, np.geomspace(*variables.f0_hz, 12)]),
            np.geomspace(*variables.q, 16),
        )
        delays = np.zeros(1)
        if self.delay:
            turns = 2 * sweep.frequency_hz[-1] * (variables.delay_s[1] - variables.delay_s[0])
            delays = np.linspace(*variables.delay_s, min(int(48 * turns) + 1, _MOST_TRIAL_DELAYS))
        elements = guess_circuits(
            sweep, f0.ravel(), q.ravel(), delays, self.series_resistance, self.z0
        )
        guesses = variables.points(elements)
        misfits = np.linalg.norm(self._residuals(guesses, sweep), axis=1)
        padded = np.pad(misfits, 1, constant_values=np.inf)
        valleys = (misfits <= padded[:-2]) & (misfits <= padded[2:])
        order = np.argsort(misfits)
        chosen = dict.fromkeys([0, *order[valleys[order]][:10], *order[:4]])
        return np.vstack([guesses[list(chosen)], rng.random((4, self.n_var))])

    def _residuals(self, points: Floats, sweep: Sweep) -> Floats:
        model = impedances(self._variables.elements(points), sweep.frequency_hz, self.z0)
        misfit = np.ascontiguousarray(model - sweep.impedance).view(np.float64)
        return misfit / np.linalg.norm(sweep.impedance)

    def _costs(self, points: Floats) -> Floats:
        costs = np.empty(len(points))
        rows = max(_CHUNK // len(self.sweep), 1)
        for first in range(0, len(points), rows):
            residuals = self._residuals(points[first : first + rows], self.sweep)
            costs[first : first + rows] = np.sqrt(np.sum(residuals**2, axis=1))
        return costs


def _checked_band(band: Any) -> tuple[float, float]:
    if not (isinstance(band, list | tuple | np.ndarray) and len(band) == 2):
        raise InputError(f'band must be [low, high], as in [2.4e9, "2.5 GHz"]; got {shown(band)}')
    low, high = hertz("the band's low end", band[0], 0), hertz("the band's high end", band[1], 0)
    return low, number("the band's high end", high, low, above=True)


def _listed(frequencies_hz: list[float]) -> str:
    listed = ", ".join(engineering(frequency, "Hz") for frequency in frequencies_hz[:6])
    return listed + " and more" * (len(frequencies_hz) > 6)

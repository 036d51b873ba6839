"""`beamsmith.fit_circuit`, and what it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm

from beamsmith import _checks
from beamsmith._types import Floats, Progress
from beamsmith.api.fitting import Fit, algorithm_search, name_of
from beamsmith.api.result import Folder, paths_among
from beamsmith.formats.out_folder import OutFolder
from beamsmith.formats.tables.units import engineering
from beamsmith.physics.circuit.equivalent_circuit import Circuit
from beamsmith.problems.circuit import CircuitProblem
from beamsmith.report.fits.circuit_view import CircuitView
from beamsmith.report.view import View
from beamsmith.solvers.least_squares import solve_least_squares

_EVALS = 30_000


@dataclass(frozen=True, eq=False, repr=False)
class CircuitFit(Fit):
    """An equivalent circuit, and how well it fits."""

    problem: CircuitProblem
    x: Floats
    _band_given: bool

    @cached_property
    def circuit(self) -> Circuit:
        """The elements in SI units, with `impedance(frequency_hz)`."""
        return self.problem.decode(self.x)

    @cached_property
    def metrics(self) -> dict[str, float]:
        """The cost, and the figures of the resonance."""
        return self.problem.metrics(self.x)

    @cached_property
    def warnings(self) -> list[str]:
        """What to know before trusting the circuit."""
        return self.problem.warnings(self.x)

    def as_dict(self) -> dict[str, Any]:
        """What `beamsmith fit-circuit --json` prints."""
        facts = {
            **self.metrics,
            "elements": self.circuit.as_dict(),
            "band_hz": self.problem.band_hz,
            "n_frequencies": len(self.problem.sweep),
            "resonances_hz": self.problem.resonances.peaks_hz,
            "resonance": "series" if self.problem.figures(self.circuit).series else "parallel",
            "added": self.problem.added,
        }
        return self._json(facts)

    def _view(self) -> View:
        return CircuitView(self.circuit, self.problem, self._name)

    def _text(self) -> str:
        problem, circuit = self.problem, self.circuit
        low, high = (engineering(edge, "Hz") for edge in problem.band_hz)
        why, peaks = "", problem.resonances.peaks_hz
        if not self._band_given:
            why = (
                f", around the resonance near {engineering(peaks[0], 'Hz')}"
                if peaks
                else ", all there is"
            )
            why += "; --band sets another"
        resonance = problem.figures(circuit)
        figures = [
            ("cost", f"{100 * self.metrics['cost']:.3g}%"),
            ("f0", engineering(resonance.f0_hz, "Hz")),
            ("unloaded Q", resonance.q_unloaded),
            ("loaded Q", resonance.q_loaded),
            (f"coupling to {circuit.z0_ohm:g} ohm", resonance.coupling),
            ("best match at", engineering(self.metrics["match_hz"], "Hz")),
            ("S11 there", f"{self.metrics['match_db']:.1f} dB"),
        ]
        band = f"Band: {low} to {high} ({len(problem.sweep)} frequencies){why}.\n"
        return self._tables(band, figures)


@_checks.explaining_keywords
def fit_circuit(
    data: Any,
    *,
    band: Sequence[float | str] | None = None,
    delay: bool | None = None,
    series_resistance: bool | None = None,
    line_loss: bool | None = None,
    port: int | None = None,
    z0: float = 50.0,
    algorithm: Algorithm | str | None = None,
    options: Mapping[str, Any] | None = None,
    evals: int | None = None,
    seed: int = 1,
    out: Folder | None = None,
    on_progress: Progress | None = None,
) -> CircuitFit:
    """Fit an equivalent circuit to a measured or simulated impedance.

    Parameters
    ----------
    data, band, delay, series_resistance, line_loss, port, z0
        As for `beamsmith.problems.CircuitProblem`. The data may be a file, a list of files or a
        scikit-rf Network.
    algorithm, options, evals
        An algorithm to run in place of least squares, its options and its budget.
    out
        A folder to save the result in.
    """
    seed, progress = _checks.integer("seed", seed, 0), on_progress or (lambda share: None)
    if out is not None:
        OutFolder(out, ("result.json", *CircuitView.names), paths_among(data))
    method, search = algorithm_search(algorithm, options, evals, _EVALS, seed)
    problem = CircuitProblem(data, band, delay, series_resistance, port, z0, line_loss=line_loss)
    if search is None:
        rng = np.random.default_rng(seed)
        x = solve_least_squares(problem.least_squares_form(), rng, progress)[0]
    else:
        x = search(problem, progress)
    fit = CircuitFit(method, seed, name_of(data), paths_among(data), problem, x, band is not None)
    if out is not None:
        fit.save(out)
    return fit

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
from beamsmith.physics.circuit.equivalent_circuit import Circuit
from beamsmith.physics.circuit.figures import Figures, best_match, resonance_figures
from beamsmith.physics.circuit.impedance_sweep import Sweep, false_rows
from beamsmith.physics.circuit.resonances import SweepFeatures
from beamsmith.problems.circuit.model import Model
from beamsmith.problems.circuit.model_choice import choose_model
from beamsmith.problems.circuit.search import CircuitSearch, misfits
from beamsmith.problems.circuit.variables import checked_bounds
from beamsmith.problems.circuit.warnings import FitReview, listed
from beamsmith.problems.least_squares_form import LeastSquaresForm
from beamsmith.problems.unit_cube import UnitCubeProblem

_CHUNK = 2**16  # impedances computed at once
_STEP = 2e-8


class CircuitProblem(UnitCubeProblem):
    """Fit an equivalent circuit to the impedance of one resonance.

    The circuit is Lc and Cc in series with a parallel RLC. F is Eq. 30 of Mikki and Kishk (2006),
    sqrt(sum |Z_model - Z|^2 / sum |Z|^2) over the band. The box is the unit cube.

    Parameters
    ----------
    data
        A Touchstone file or a table, or a list of files that make up one sweep; a scikit-rf
        Network; or (frequencies in Hz, complex impedances in ohms).
    band
        The lowest and highest frequency to fit, in Hz or with units. By default, around the
        resonance that is best matched.
    delay, series_resistance, line_loss
        Add a feed line, a resistance in series with Lc, and a loss in the line. True adds the
        element and False forbids it. By default it is added if the data plainly call for it and
        neither `band` nor `bounds` is given. `series_resistance=False` forbids both losses, unless
        `line_loss` is given.
    port
        Which port of a multi-port file, counting from 1.
    z0
        The feed's impedance in ohms: for the coupling, the line, and a table of S11.
    bounds
        [low, high] in SI units for any of r_ohm, l_h, c_f, lc_h, cc_f, rs_ohm, delay_s and
        loss_db. The rest are taken from the data.
    """

    # What a problem pickled by 0.1.0 lacks.
    line_loss = False
    added: tuple[str, ...] = ()
    _band_given = True
    _rival_q: float | None = None
    _search: CircuitSearch | None = None

    fitted_to = "impedance"

    def __init__(
        self,
        data: Any,
        band: Sequence[float | str] | None = None,
        delay: bool | None = None,
        series_resistance: bool | None = None,
        port: int | None = None,
        z0: float = 50.0,
        bounds: Mapping[str, Sequence[float]] | None = None,
        line_loss: bool | None = None,
    ) -> None:
        model, allowed = _asked_and_allowed(series_resistance, delay, line_loss)
        given = checked_bounds(bounds, model)
        self.z0 = number("z0", z0, 1e-3, 1e6)
        source, whole, self._notes = _read(data, port, self.z0)
        false = false_rows(whole, self.z0)
        if false.any():
            self._notes.append(
                f"Left out {false.sum()} false row(s), far off the curve through their "
                f"neighbours, at {listed(whole.frequency_hz[false].tolist())}."
            )
        self.whole_sweep = whole[~false]
        self._band_given = band is not None
        if band is None:
            _check_rows(source, self.whole_sweep, whole.frequency_hz[[0, -1]].tolist(), whole)
            # What was asked for plays no part in the choice, so asking for more never fits worse.
            choice = choose_model(self.whole_sweep, self.z0, Model() if given else allowed)
            self.resonances, self.band_hz = choice.resonances, choice.resonances.band_hz
            called_for = choice.model
            if model.line_loss:  # the user knows where the loss lies
                called_for = called_for._replace(series_resistance=False)
            elif not model.series_resistance and allowed == Model(True, True, True):
                self._rival_q = choice.rival_q()
            self.added = tuple(
                name for name, on in called_for._asdict().items() if on and not getattr(model, name)
            )
            model = model._replace(**dict.fromkeys(self.added, True))
            choice.search.needed = called_for
            self._search = None if given else choice.search
        else:
            self.resonances = SweepFeatures(self.whole_sweep, self.z0).resonances(1.0, model.delay)
            self.band_hz = _checked_band(band)
        self.series_resistance, self.delay, self.line_loss = model
        self.sweep = self.whole_sweep.within(*self.band_hz)
        _check_rows(source, self.sweep, self.band_hz, whole)
        self._search = self._search or CircuitSearch(self.sweep, self.z0, given, band is None)
        self._variables = self._search.variables(model)
        super().__init__(self._variables.count)

    def decode(self, x: ArrayLike) -> Circuit:
        """The circuit at one point of the box."""
        return Circuit.from_row(self._variables.elements(self._one_row(x))[0], self.z0)

    def metrics(self, x: ArrayLike) -> dict[str, float]:
        """The cost, and the figures of the resonance."""
        circuit = self.decode(x)
        figures = self.figures(circuit)
        match_hz, match_db = best_match(circuit, self.sweep.frequency_hz[[0, -1]])
        return {
            "cost": float(self._costs(self._one_row(x))[0]),
            "f0_hz": figures.f0_hz,
            "q_unloaded": figures.q_unloaded,
            "q_loaded": figures.q_loaded,
            "coupling": figures.coupling,
            "match_hz": match_hz,
            "match_db": match_db,
        }

    def figures(self, circuit: Circuit) -> Figures:
        """The resonance of R, L and C or, in a band chosen around a series resonance, that one."""
        return resonance_figures(circuit, None if self._band_given else self.band_hz)

    def warnings(self, x: ArrayLike) -> list[str]:
        """What a user should know before trusting the circuit at this point."""
        circuit = self.decode(x)
        review = FitReview(
            circuit,
            self.figures(circuit),
            self.metrics(x)["cost"],
            self._model,
            self.sweep,
            self.whole_sweep,
            self.resonances,
            self._band_given,
            self.added,
            self._rival_q,
        )
        return [*self._notes, *review.warnings()]

    def least_squares_form(self) -> LeastSquaresForm:
        """The real and imaginary misfits, whose norm is F."""
        steps = _STEP * np.vstack([np.eye(self.n_var), np.zeros(self.n_var)])
        search = self._search or CircuitSearch(self.sweep, self.z0, {}, near_match=False)

        def jacobian(x: Floats) -> Floats:
            moved = self._residuals(x + steps)
            return np.asarray((moved[:-1] - moved[-1]).T / _STEP)

        def searched() -> tuple[Floats, int]:
            return self._variables.points(search.best(self._model)[None])[0], search.n_evals

        return LeastSquaresForm(
            lambda x: self._residuals(x[None])[0],
            self.xl,
            self.xu,
            jacobian=jacobian,
            starts=lambda rng: [searched()[0], *rng.random((4, self.n_var))],
            # The box of a problem pickled by 0.1.0 is not the search's, so it only gets a start.
            search=searched if self._search else None,
        )

    @property
    def _model(self) -> Model:
        return Model(self.series_resistance, self.delay, self.line_loss)

    def _residuals(self, points: Floats) -> Floats:
        return misfits(self._variables.elements(points), self.sweep, self.z0)

    def _costs(self, points: Floats) -> Floats:
        costs = np.empty(len(points))
        rows = max(_CHUNK // len(self.sweep), 1)
        for first in range(0, len(points), rows):
            residuals = self._residuals(points[first : first + rows])
            costs[first : first + rows] = np.sqrt(np.sum(residuals**2, axis=1))
        return costs


def _checked_band(band: Any) -> tuple[float, float]:
    if not (isinstance(band, list | tuple | np.ndarray) and len(band) == 2):
        raise InputError(f'band must be [low, high], as in [2.4e9, "2.5 GHz"]; got {shown(band)}')
    low, high = hertz("the band's low end", band[0], 0), hertz("the band's high end", band[1], 0)
    return low, number("the band's high end", high, low, above=True)


def _asked_and_allowed(series_resistance: Any, delay: Any, line_loss: Any) -> tuple[Model, Model]:
    """The elements that the model must have, and those that it may."""
    given = zip(Model._fields, (series_resistance, delay, line_loss), strict=True)
    resistance, line, loss = (None if on is None else flag(name, on) for name, on in given)
    if loss and line is False:
        raise InputError("line_loss is the loss of the feed line; leave out delay = false")
    may_lose = line is not False and (resistance is not False if loss is None else loss)
    return (
        Model(bool(resistance), bool(line or loss), bool(loss)),
        Model(resistance is not False, line is not False, may_lose),
    )


def _read(data: Any, port: int | None, z0: float) -> tuple[str, Sweep, list[str]]:
    """What messages call the data, its sweep, and notes on what was left out."""
    if isinstance(data, str | os.PathLike):
        source, (sweep, notes) = str(data), read_impedance(Path(data), port, z0)
    elif (
        isinstance(data, list | tuple)
        and data
        and all(isinstance(each, str | os.PathLike) for each in data)
    ):
        source, (sweep, notes) = " and ".join(map(str, data)), read_impedance(data, port, z0)
    elif is_network(data):
        source, (sweep, notes) = "data", sweep_from_network(data, port)
    elif port is not None:
        raise InputError("port chooses among a file's ports; leave it out with arrays")
    else:
        source, (sweep, notes) = "data", sweep_from_arrays(data)
    if np.any(np.abs(sweep.impedance + z0) < 1e-9 * z0):
        raise InputError(f"{source}: an impedance of -{z0:g} ohms is no antenna's")
    return source, sweep, notes


def _check_rows(source: str, sweep: Sweep, band_hz: Sequence[float], whole: Sweep) -> None:
    if len(sweep) < FEWEST_FREQUENCIES or not sweep.impedance.any():
        raise InputError(
            f"{source}: the band {band_hz[0]:g} to {band_hz[1]:g} Hz holds "
            f"{np.count_nonzero(sweep.impedance)} usable frequencies, and a fit needs "
            f"{FEWEST_FREQUENCIES}. Give a band within the data's "
            f"{whole.frequency_hz[0]:g} to {whole.frequency_hz[-1]:g} Hz, in hertz or with a unit, "
            "as in 2.4GHz"
        )

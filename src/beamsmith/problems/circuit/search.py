"""Finds the best circuit of each model in one band. It draws on no seed."""

from collections.abc import Mapping
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from beamsmith._types import Floats, Ints
from beamsmith.physics.circuit.equivalent_circuit import Circuit, impedances
from beamsmith.physics.circuit.feed_line import Line, estimate_lines
from beamsmith.physics.circuit.figures import resonance_figures
from beamsmith.physics.circuit.first_guesses import guess_circuits
from beamsmith.physics.circuit.impedance_sweep import Sweep, reflection
from beamsmith.problems.circuit.descent import descend
from beamsmith.problems.circuit.model import Model
from beamsmith.problems.circuit.variables import MOST_SERIES_ENERGY, CircuitVariables

SHORTEST_CABLE = 0.5  # wavelengths; a shorter line may be part of the antenna
_DRAFT_ROWS = 120
_TRIALS_PER_TURN = 12  # of the Smith chart, by the line
_MOST_REACTANCE = 1.5  # times z0


class _Freedom(IntEnum):
    """What Lc and Cc may do. Behind a line they trade against it, and can mimic the resonator."""

    NONE = 0
    MODEST = 1
    ANY = 2


class _Ends(NamedTuple):
    """Where some descents ended."""

    elements: Floats
    freedom: Ints
    misfits: Floats


class CircuitSearch:
    """The fits of any models to one band. With `near_match`, f0 is to stay by the band's dip."""

    def __init__(
        self,
        sweep: Sweep,
        z0: float,
        bounds: Mapping[str, tuple[float, float]],
        near_match: bool,
    ) -> None:
        self.sweep, self.z0, self._bounds, self._near_match = sweep, z0, bounds, near_match
        self._draft = sweep.thinned(_DRAFT_ROWS, z0)
        self._surveys: dict[Model, _Ends] = {}
        self._best: dict[Model, Floats] = {}
        self.n_evals = 0
        # Elements known to be needed. Without them, the least cost may lie on a cable's own peak.
        self.needed = Model()

    @cached_property
    def _lines(self) -> list[Line]:
        return estimate_lines(self.sweep, self.z0)

    def variables(self, model: Model) -> CircuitVariables:
        """A model's box, which holds that of every model that it contains."""
        delay_s = max(line.delay_s for line in self._lines) if model.delay else 0.0
        return CircuitVariables(self.sweep, self.z0, model, self._bounds, delay_s)

    def best(self, model: Model) -> Floats:
        """The elements of the best fit. Its cost is never above that of a simpler model."""
        if model not in self._best:
            variables = self.variables(model)
            simpler = np.array(
                [self.best(each) for each in model.contained() if each.holds(self.needed)]
            ).reshape(-1, 8)
            simpler = variables.elements(variables.points(simpler))  # `bounds` may exclude them
            surveyed = self._survey(model)
            more = simpler if model.delay else np.vstack([simpler, self._guesses(model)])
            starts = np.vstack([surveyed.elements, more])
            freedom = np.append(surveyed.freedom, np.full(len(more), _Freedom.ANY))
            ends = self._descend(model, starts, freedom, self._draft, False, 1e-5, 80)
            found = self._polished(model, ends, self._preferred(ends))
            if by_s11 := self._distorted(model, found):
                found = self._polished(model, surveyed, self._preferred(surveyed), of_s11=True)
            if len(simpler) and self.costs(simpler).min() < self.costs(found[None])[0]:
                ends = _Ends(simpler, np.full(len(simpler), _Freedom.ANY), self.costs(simpler))
                best = int(ends.misfits.argmin())
                found = simpler[best] if by_s11 else self._polished(model, ends, best)
            self._best[model] = found
        return self._best[model]

    def s11_fit(self, model: Model) -> tuple[Circuit, float]:
        """The circuit that best follows S11, and its RMS misfit. A line does not distort that."""
        ends = self._survey(model)
        chosen = self._preferred(ends)
        return Circuit.from_row(ends.elements[chosen], self.z0), float(ends.misfits[chosen])

    def least_s11_misfit(self, model: Model) -> float:
        """How closely the model can follow S11, whatever Lc and Cc then do."""
        return float(self._survey(model).misfits.min())

    def costs(self, elements: Floats) -> Floats:
        """The cost over the whole band, for each row of elements."""
        return np.asarray(np.linalg.norm(misfits(elements, self.sweep, self.z0), axis=1))

    def _distorted(self, model: Model, elements: Floats) -> bool:
        """Whether the cost has fitted a cable's own peaks of impedance, and neglected the dip."""
        if not (self._near_match and model.delay):
            return False
        misfit = np.linalg.norm(misfits(elements[None], self._draft, self.z0, of_s11=True))
        circuit, least = self.s11_fit(model)
        shift = Circuit.from_row(elements, self.z0).q_unloaded / circuit.q_unloaded - 1
        return bool(misfit > least * (1.3 if abs(shift) < 0.03 else 1) + 1e-4)

    def _survey(self, model: Model) -> _Ends:
        """The best few fits to S11, whose valleys are far wider than those of the impedance."""
        if model not in self._surveys:
            guesses = self._guesses(model)
            freedoms = list(_Freedom) if model.delay and not self._bounds else [_Freedom.ANY]
            starts, freedom = (
                np.tile(guesses, (len(freedoms), 1)),
                np.repeat(freedoms, len(guesses)),
            )
            ends = self._descend(model, starts, freedom, self._draft, True, 1e-3, 12)
            ends = self._descend(model, *_leaders(ends, 4)[:2], self._draft, True, 1e-4, 60)
            self._surveys[model] = _leaders(ends, 3)
        return self._surveys[model]

    def _guesses(self, model: Model) -> Floats:
        sweep, variables = self._draft, self.variables(model)
        # Resonances are tried where the data moves, and more thinly outside the band.
        inside = sweep.frequency_hz[:: max(len(sweep) // 30, 1)]
        f0, q = np.meshgrid(
            np.sort(np.concatenate([inside, np.geomspace(*variables.f0_hz, 12)])),
            np.geomspace(*variables.q, 16),
        )

        def guessed(f0: Floats, q: Floats, lines: Floats) -> Floats:
            return guess_circuits(
                sweep, f0.ravel(), q.ravel(), lines, model.series_resistance, self.z0
            )

        if not model.delay:
            parts = [
                guessed(some_f0, some_q, np.zeros((1, 2)))
                for axis in (0, 1)
                for some_f0, some_q in zip(
                    np.array_split(f0, 4, axis), np.array_split(q, 4, axis), strict=True
                )
            ]
            spread = np.random.default_rng(0).random((4, variables.count))
            return np.vstack([*parts, variables.elements(spread)])
        guesses = variables.elements(
            variables.points(guessed(f0, q, self._trial_lines(model, variables)))
        )
        norms = np.linalg.norm(misfits(guesses, sweep, self.z0, of_s11=True), axis=1)
        padded = np.pad(norms, 1, constant_values=np.inf)
        valleys = (norms <= padded[:-2]) & (norms <= padded[2:])
        order = np.argsort(norms)
        return guesses[list(dict.fromkeys([*order[valleys[order]][:8], *order[:6]]))]

    def _trial_lines(self, model: Model, variables: CircuitVariables) -> Floats:
        """Rows of delay and loss: the chart's first turn, and those around each estimate."""
        turn = 0.5 / float(self.sweep.frequency_hz.mean())
        shortest, longest = variables.delay_s
        rows = []
        for line, before, after in [
            (Line(shortest, self._lines[0].loss_db), 0, 1),
            *((line, 2, 1) for line in self._lines),
        ]:
            turns = (
                np.arange(-before * _TRIALS_PER_TURN, after * _TRIALS_PER_TURN + 1)
                / _TRIALS_PER_TURN
            )
            delays = np.clip(line.delay_s, shortest, longest) + turn * turns
            loss_db = line.loss_db * model.line_loss
            rows += [(delay, loss_db) for delay in delays if shortest <= delay <= longest]
        return np.array(rows)

    def _descend(
        self,
        model: Model,
        starts: Floats,
        freedom: Ints,
        sweep: Sweep,
        of_s11: bool,
        tolerance: float,
        max_steps: int,
    ) -> _Ends:
        variables = self.variables(model)
        modest = _MOST_REACTANCE * self.z0 if self._near_match else np.inf
        box = variables.box(np.array([0, modest, np.inf])[freedom])
        energy = np.where(freedom == _Freedom.ANY, np.inf, MOST_SERIES_ENERGY)

        def residuals(points: Floats, origins: Ints) -> Floats:
            self.n_evals += len(points)
            return misfits(variables.elements(points, energy[origins]), sweep, self.z0, of_s11)

        points, norms = descend(residuals, variables.points(starts), box, tolerance, max_steps)
        return _Ends(variables.elements(points, energy), freedom, norms)

    def _polished(self, model: Model, ends: _Ends, chosen: int, of_s11: bool = False) -> Floats:
        steps = int(np.clip(400_000 // len(self.sweep), 5, 200))  # the draft has done the most
        start, freedom = ends.elements[[chosen]], ends.freedom[[chosen]]
        found: Floats = self._descend(
            model, start, freedom, self.sweep, of_s11, 1e-9, steps
        ).elements[0]
        return found

    def _preferred(self, ends: _Ends) -> int:
        """The best end, where more freedom for Lc and Cc counts only if it earns its place."""
        by_chance = 1 + 3 / len(self._draft)
        handicaps = np.array([1, by_chance, 2 if self._near_match else 1.5])[ends.freedom]
        wavelengths = ends.elements[ends.misfits.argmin(), 6] * self.sweep.frequency_hz.mean()
        if is_cable := self._near_match and wavelengths > SHORTEST_CABLE:
            # A real cable's loss varies over the band, which a false reactance would follow.
            handicaps = np.array([1.0, 2.0, 3.0])[ends.freedom]
        if self._near_match and (ends.freedom != _Freedom.ANY).any():
            band = self.sweep.frequency_hz[[0, -1]]
            dip = np.abs(reflection(self.sweep.impedance, self.z0)).argmin()
            for i, row in enumerate(ends.elements):
                figures = resonance_figures(Circuit.from_row(row, self.z0), band)
                drift = abs(figures.f0_hz - self.sweep.frequency_hz[dip]) / np.ptp(band)
                if drift > 0.25:
                    handicaps[i] = 3 * (handicaps[i] if is_cable else 1)
        return int(np.argmin((ends.misfits + 1e-9) * handicaps))


def misfits(elements: Floats, sweep: Sweep, z0: float, of_s11: bool = False) -> Floats:
    """For each row of elements, real residuals whose norm is the cost, or the RMS error of S11."""
    model = impedances(elements, sweep.frequency_hz, z0)
    if of_s11:
        error = (reflection(model, z0) - reflection(sweep.impedance, z0)) / np.sqrt(len(sweep))
    else:
        error = (model - sweep.impedance) / np.linalg.norm(sweep.impedance)
    return np.ascontiguousarray(error).view(np.float64)


def _leaders(ends: _Ends, count: int) -> _Ends:
    """The best few of each freedom."""
    order = np.argsort(ends.misfits, kind="stable")
    kept = np.concatenate([order[ends.freedom[order] == each][:count] for each in _Freedom])
    return _Ends(ends.elements[kept], ends.freedom[kept], ends.misfits[kept])

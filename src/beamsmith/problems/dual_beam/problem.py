"""The `dual-beam` problem, after Jamunaa, Mahanti and Hasoon (2020), Digitally Excited
Reconfigurable Linear Antenna Array Using Swarm Optimization Algorithms."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith._limits import MAX_DUAL_BEAM_SIZE
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.physics.design import Design
from beamsmith.physics.linear.dual_beam_figures import FIGURES, dual_beam_figures
from beamsmith.physics.linear.halves import half_positions, mirrored, multiplicity
from beamsmith.physics.linear.pattern import HALF_POWER_DB, Pattern
from beamsmith.physics.threads import split_rows
from beamsmith.problems.as_built import checked_errors
from beamsmith.problems.base import Limit
from beamsmith.problems.dual_beam.code_lattice import CodeLattice, DualBeamDesign
from beamsmith.problems.dual_beam.smooth_form import DualBeamForm, goals_for
from beamsmith.problems.forms import SmoothForm
from beamsmith.problems.linear.cautions import second_lobe_text, superdirective_cautions
from beamsmith.problems.linear.geometry import checked_grid, grid_limits
from beamsmith.problems.linear.grating_lobes import grating_obstacles
from beamsmith.problems.linear.linear_problem import LinearProblem, Outline
from beamsmith.problems.shared_cautions import USELESS_DB

OBJECTIVES = ("sll_db", "pencil_sll_db", "flat_sll_db", "ripple_db", "drr")
_FITNESS_WEIGHTS = {"ripple_db": 10.0, "drr": 10.0}  # Eq. 3 and 6; the others weigh 1
_UNITS = {"db": "dB", "deg": "deg", "drr": ""}


class DualBeamProblem(LinearProblem):
    """A pencil and a flat-top beam from one set of quantised amplitudes.

    The variables run from 0 to 1: one half's amplitudes from the centre outwards, then the flat
    top's phases. Each falls on an amplitude of k / 2**amplitude_bits with k at least 1, or on a
    phase step from -180 degrees up. docs/specifications.md describes the keys.
    """

    capabilities = ("gradients", "multi-objective")
    objective_name = "objective"
    has_one_excitation = False

    @_checks.taking_quoted_numbers
    def __init__(
        self,
        n_elements: int = 20,
        *,
        spacing: float | str = 0.5,
        amplitude_bits: int = 6,
        phase_bits: int = 6,
        max_drr: float | None = None,
        flat_width_deg: float = 30.0,
        pencil_sll_db: float = -25.0,
        pencil_hpbw_deg: float = 10.0,
        pencil_width_at_sll_deg: float = 28.0,
        flat_sll_db: float = -25.0,
        flat_hpbw_deg: float = 45.0,
        flat_width_at_sll_deg: float = 70.0,
        ripple_db: float = 0.5,
        objectives: Sequence[str] | None = None,
        errors: Mapping[str, float] | None = None,
    ) -> None:
        self.errors = checked_errors(errors)
        self.n_elements, self.spacing = checked_grid(n_elements, spacing, MAX_DUAL_BEAM_SIZE)
        bits = {"amplitude_bits": amplitude_bits, "phase_bits": phase_bits}
        bits = {name: _checks.integer(name, value, 1, 16) for name, value in bits.items()}
        self.steps = 2 ** bits["amplitude_bits"], 2 ** bits["phase_bits"]
        self.flat_width_deg = _checks.number("flat_width_deg", flat_width_deg, 0, 170, above=True)
        self.objectives = _checked_objectives(objectives)
        given = (pencil_sll_db, pencil_hpbw_deg, pencil_width_at_sll_deg)
        given += (flat_sll_db, flat_hpbw_deg, flat_width_at_sll_deg, ripple_db)  # type: ignore[assignment]
        self.stated = {n: _checked_limit(n, v) for n, v in zip(FIGURES[:-1], given, strict=True)}
        if max_drr is not None:
            self.stated["drr"] = _checks.number("max_drr", max_drr, 1)
        for name in ("flat_hpbw_deg", "flat_width_at_sll_deg"):
            if self.stated[name] < self.flat_width_deg:
                raise InputError(
                    f"{name} = {self.stated[name]:g} is narrower than the flat top itself "
                    f"(flat_width_deg = {self.flat_width_deg:g}); raise it"
                )
        self.in_force = self._limits_in_force()
        self.score = "sll_db" if self.objectives in ((), ("sll_db",)) else None
        self.spec = {"kind": "dual-beam", "n_elements": self.n_elements, "spacing": self.spacing}
        self.spec |= {**bits, **self.stated, "flat_width_deg": self.flat_width_deg}
        self.spec["objectives"] = list(self.objectives)
        self._x = half_positions(self.n_elements, self.spacing)
        self._flat_u = math.sin(math.radians(self.flat_width_deg / 2))
        super().__init__(
            n_var=2 * len(self._x),
            n_obj=len(self.objectives) or 1,
            n_ieq_constr=len(self.in_force) if self.objectives else 0,
            xl=0.0,
            xu=1.0,
            vtype=float,
        )

    def _limits_in_force(self) -> dict[str, float]:
        limits = dict(self.stated)
        levels = {name for name in self.objectives if name.endswith("sll_db")}
        if levels:
            del limits["pencil_sll_db"], limits["flat_sll_db"]
        if levels == {"pencil_sll_db"}:  # nothing else would tell a split flat top from a whole one
            limits["flat_sll_db"] = HALF_POWER_DB
        if "ripple_db" in self.objectives:
            del limits["ripple_db"]
        return limits

    @cached_property
    def _lattice(self) -> CodeLattice:
        return CodeLattice(self._x, multiplicity(self.n_elements), self.steps, self._flat_u)

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        amplitudes, phases = self._lattice.codes(np.nan_to_num(self._inside(X)))
        table, curves = np.empty((len(X), len(FIGURES))), self._lattice.curves
        split_rows(
            lambda rows: dual_beam_figures(
                curves, amplitudes[rows], phases[rows], self.steps[1], self._flat_u, table[rows]
            ),
            len(X),
            5 * curves.size,
        )
        table[np.isnan(np.asarray(X, float)).any(axis=1)] = np.nan
        figures = dict(zip(FIGURES, table.T, strict=True))
        figures["sll_db"] = np.maximum(figures["pencil_sll_db"], figures["flat_sll_db"])
        excess = {name: figures[name] - limit for name, limit in self.in_force.items()}
        if self.objectives:
            out["F"] = np.column_stack([figures[name] for name in self.objectives])
            out["G"] = np.column_stack(
                [excess[n] / abs(limit) for n, limit in self.in_force.items()]
            )
        else:
            terms = (
                _FITNESS_WEIGHTS.get(n, 1.0) * np.maximum(e, 0) ** 2 for n, e in excess.items()
            )
            out["F"] = sum(terms)

    def _design(self, x: Floats) -> DualBeamDesign:
        amplitudes, phases = (
            mirrored(self._x, c[0]).weights.real for c in self._lattice.codes(x[None])
        )
        weights = amplitudes / self.steps[0] * np.exp(2j * np.pi * phases / self.steps[1])
        positions = mirrored(self._x, self._x).positions
        return DualBeamDesign(
            positions, weights, amplitudes.astype(np.int64), phases.astype(np.int64), self.steps
        )

    def measure(self, design: Design) -> dict[str, float]:
        """The figures of both beams. `design` holds the flat top's weights."""
        figures = {}
        beams = {"pencil": Pattern(_pencil(design)), "flat": Pattern(design)}
        for name, beam in beams.items():
            level = figures[f"{name}_sll_db"] = beam.sll_db()
            figures[f"{name}_hpbw_deg"] = beam.width_deg()
            figures[f"{name}_width_at_sll_deg"] = beam.width_deg(level) if level < -1e-9 else 0.0
        dip = beams["flat"].band_db(-self.flat_width_deg / 2, self.flat_width_deg / 2)[0]
        worse = max(figures["pencil_sll_db"], figures["flat_sll_db"])
        losses = {f"{name}_taper_loss_db": beam.taper_loss_db() for name, beam in beams.items()}
        losses = {"taper_loss_db": max(losses.values()), **losses}
        return {"sll_db": worse, **figures, "ripple_db": -dip, "drr": design.drr, **losses}

    def obstacles_to(self, design: Design) -> list[str]:
        """A grating lobe, or else any other lobe that rivals either beam."""
        beams = {"pencil": Pattern(_pencil(design)), "flat top": Pattern(design)}
        return grating_obstacles(_pencil(design), beams["pencil"]) or [
            f"beside the {name}, {second_lobe_text(beam.sidelobe_deg, beam.sll_db())}: ask for "
            "lower sidelobes, with wider beams or more elements"
            for name, beam in beams.items()
            if beam.has_sidelobe_above(USELESS_DB)
        ]

    def cautions(self, design: Design) -> list[str]:
        """A flat top that is made by weights that cancel."""
        return superdirective_cautions(design, Pattern(design))

    def judge(self, design: Design) -> list[Limit]:
        """Each limit that is in force."""
        figures = self.measure(design)
        return [
            Limit(name, figures[name], limit, _UNITS[name.rpartition("_")[2]])
            for name, limit in self.in_force.items()
        ]

    def judge_geometry(self, design: Design) -> list[Limit]:
        """The grid, and that the weights are on the lattice, to the digits that tables print."""
        errors = [
            float(np.abs(codes - np.rint(codes)).max())
            for codes in (
                design.amplitudes * self.steps[0],
                design.phases_deg * self.steps[1] / 360,
            )
        ]
        return [
            *grid_limits(design, self.n_elements, self.spacing),
            Limit("amplitude off the lattice", errors[0], max(0.05, 1e-4 * self.steps[0]), "steps"),
            Limit("phase off the lattice", errors[1], max(0.05, 1e-4 * self.steps[1]), "steps"),
        ]

    def outlines(self, design: Design) -> list[Outline]:
        """Both beams, with the limits that are in force."""

        def ceilings(beam: str) -> Floats:
            steps = [(self.in_force[f"{beam}_hpbw_deg"] / 2, HALF_POWER_DB)]
            if (level := self.in_force.get(f"{beam}_sll_db")) is not None:
                steps.append((self.in_force[f"{beam}_width_at_sll_deg"] / 2, level))
            ends = [edge for edge, _ in steps[1:]] + [90.0]
            right = [(edge, end, db, db) for (edge, db), end in zip(steps, ends, strict=True)]
            return np.array(right + [(-end, -edge, db, db) for edge, end, db, _ in right])

        half, ripple = self.flat_width_deg / 2, self.in_force.get("ripple_db")
        floors = np.empty((0, 4)) if ripple is None else np.array([(-half, half, -ripple, -ripple)])
        return [
            Outline("pencil", _pencil(design), ceilings=ceilings("pencil")),
            Outline("flat top", design, ceilings=ceilings("flat"), floors=floors),
        ]

    def smooth_forms(self) -> list[SmoothForm]:
        """The continuous relaxation, at each setting of the limits that the objectives trade."""
        goals = goals_for(self.objectives, self.stated, self.steps[0])
        lattice = self._lattice
        if self.spacing >= 1:  # no codes lower a grating lobe, so find those that serve without it
            lattice = replace(lattice, x=half_positions(self.n_elements, 0.5))
        return [
            DualBeamForm(lattice, goal, len(goals), lambda x: self.metrics(x)["sll_db"])
            for goal in goals
        ]


def _pencil(design: Design) -> Design:
    return Design(design.positions, design.amplitudes.astype(complex))


def _checked_limit(name: str, value: float) -> float:
    if name.endswith("sll_db"):
        return _checks.number(name, value, -150, -1)
    return _checks.number(name, value, 0, 180, above=True)


def _checked_objectives(objectives: object) -> tuple[str, ...]:
    if isinstance(objectives, str):
        objectives = objectives.split(",")
    if not isinstance(objectives, list | tuple | None):
        raise InputError(f"objectives must be a list from {', '.join(OBJECTIVES)}")
    names = tuple(_checks.choice("objective", name, OBJECTIVES) for name in objectives or ())
    if len(set(names)) < len(names):
        raise InputError(f"objectives names one figure twice: {', '.join(names)}")
    return names

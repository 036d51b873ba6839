"""The `array` problem: weights for an array of any shape."""

import copy
import os
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.output import plain
from beamsmith.physics.design import Design
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.codes import CodedDesign
from beamsmith.problems.array.analysis import geometry as design_limits
from beamsmith.problems.array.analysis.measured_design import MeasuredDesign, check_resolvable
from beamsmith.problems.array.band import Band, BandMeter
from beamsmith.problems.array.controls import variables_for
from beamsmith.problems.array.controls.control import Variables
from beamsmith.problems.array.elements.element_keys import element_source, files_and_frequency
from beamsmith.problems.array.elements.phase_reference import layout_of_the_files
from beamsmith.problems.array.forms.cone_form import ArrayConeForm
from beamsmith.problems.array.goals.search import search
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spatial_problem import Length, SpatialProblem
from beamsmith.problems.array.spec.beam_keys import checked_beams, requirements_of_beams
from beamsmith.problems.array.spec.hardware_keys import checked_band, frequency_in, with_hardware
from beamsmith.problems.array.spec.layout_keys import checked_layout
from beamsmith.problems.array.spec.port_keys import checked_scattering
from beamsmith.problems.array.spec.requirement_keys import checked_requirements
from beamsmith.problems.as_built import checked_errors
from beamsmith.problems.base import Limit
from beamsmith.problems.cone_form import ConeForm, ConeSolvers
from beamsmith.problems.protocols import Findings
from beamsmith.solvers.sequential_convex import anchoring, with_port_notes

FileName = str | os.PathLike[str]

_EFFORT_OF_A_BEAM = 0.45


class ArrayProblem(SpatialProblem[MeasuredDesign]):
    """Weights for any layout: the lowest sidelobes, the narrowest beam or the highest gain.

    F is the figure that the goal minimises, and each limit is a constraint in its own unit. The
    box is the unit cube: each element's amplitude and, under complex control, then its phase.
    docs/arrays.md describes the keys.
    """

    capabilities = ("convex", "multi-objective")
    effort = 1.0  # the share of its full work that a search of settings does

    def __init__(
        self,
        layout: str | os.PathLike[str] | ArrayLike | None = None,
        n_elements: int | Sequence[int] | None = None,
        *,
        spacing: Length | Sequence[Length] | None = None,
        radius: Length | Sequence[Length] | None = None,
        frequency: float | str | None = None,
        units: str | None = None,
        element: FileName | Sequence[FileName] = "isotropic",
        element_exponent: float | None = None,
        ground: Length | None = None,
        phase_reference: str | None = None,
        s_parameters: FileName | None = None,
        max_active_reflection_db: float | None = None,
        steer: float | Sequence[float] | None = None,
        coverage: str | None = None,
        sidelobes_from: float | Sequence[float] | None = None,
        sll_db: float | None = None,
        nulls: Sequence[float | Sequence[float]] = (),
        null_depth_db: float = -80.0,
        notches: Sequence[Sequence[float]] = (),
        polarization: str | None = None,
        max_taper_loss_db: float | None = None,
        control: str = "complex",
        n_on: int | None = None,
        phase_bits: int | None = None,
        attenuator_step_db: float | None = None,
        attenuator_range_db: float | None = None,
        dead: Sequence[int | str] = (),
        band: Sequence[float | str] | None = None,
        beams: Sequence[float | Sequence[float]] | Mapping[str, float] | None = None,
        errors: Mapping[str, float | str] | None = None,
        min_yield: float | None = None,
        objectives: Sequence[str] | None = None,
    ) -> None:
        self.band_hz, self.beams = checked_band(band), checked_beams(beams, steer)
        files, self.frequency_hz = files_and_frequency(
            element, frequency_in(self.band_hz, frequency, element)
        )
        self.errors = checked_errors(errors, frequency_hz=self.frequency_hz)
        own = files is not None and len(files.at(self.frequency_hz)) > 1
        self.layout = layout_of_the_files(
            files, self.frequency_hz, n_elements, layout, spacing, radius, units
        ) or checked_layout(layout, n_elements, spacing, radius, units, self.frequency_hz, own)
        keys = element, element_exponent, ground, phase_reference
        self.elements = element_source(*keys, files, self.frequency_hz, self.layout, coverage)
        self.port_names = self.elements.port_names or self.layout.port_names
        self.scattering = checked_scattering(
            self.elements.touchstone if s_parameters is None else s_parameters,
            max_active_reflection_db,
            len(self.layout.positions),
            self.elements.source_ohms,
            self.port_names,
        )
        self.asked = checked_requirements(
            self.antenna,
            steer=self.beams[0] if self.beams else 0.0 if steer is None else steer,
            coverage=coverage,
            sidelobes_from=sidelobes_from,
            sll_db=sll_db,
            nulls=nulls,
            null_depth_db=null_depth_db,
            notches=notches,
            polarization=polarization,
            max_taper_loss_db=max_taper_loss_db,
            control=control,
            n_on=n_on,
            objectives=objectives,
        )
        self.elements.check_known(self.asked)
        codes = phase_bits, attenuator_step_db, attenuator_range_db
        self.asked = with_hardware(
            self.asked, len(self.antenna), self.port_names or (), dead, min_yield, codes
        )
        check_resolvable(self.antenna, self.asked.coverage)
        self._each_beam = requirements_of_beams(self.antenna, self.asked, self.beams, polarization)
        for asked in self._each_beam:
            self.elements.check_known(asked)
        self.objectives = self.asked.objectives
        self.score = self.asked.score
        hardware = {
            "layout": layout if self.layout.name == "listed" else self.layout.name,
            "n_elements": n_elements,
            "spacing": spacing,
            "radius": radius,
            "frequency": self.frequency_hz,
            "units": units,
            "element": element,
            "element_exponent": element_exponent,
            "ground": ground,
            "phase_reference": phase_reference,
            "s_parameters": s_parameters,
            "max_active_reflection_db": max_active_reflection_db,
            "band": self.band_hz,
        }
        given = {key: plain(value) for key, value in hardware.items() if value is not None}
        self.spec = {"kind": "array", **given, **self.asked.as_spec()}
        if self.beams:
            self.spec |= {"beams": plain(self.beams), "polarization": polarization, "steer": None}
            self.spec = {key: value for key, value in self.spec.items() if value is not None}
        super().__init__(
            n_var=self._variables.count,
            n_obj=len(self.asked.goal),
            n_ieq_constr=len(self._allowed),
            xl=0.0,
            xu=1.0,
            vtype=float,
        )

    @cached_property
    def antenna(self) -> Antenna:
        """The positions and the elements."""
        ports = self.scattering.at(self.frequency_hz) if self.scattering else None
        return Antenna(self.layout.positions, self.elements.at(), ports)

    @cached_property
    def meter(self) -> ArrayMeter:
        """What measures weights on this array."""
        if self.band_hz is None or self.frequency_hz is None:
            return ArrayMeter(self.antenna, self.asked)
        return BandMeter(
            self.antenna, self.asked, Band(self.band_hz, self.frequency_hz, self.elements)
        )

    def each_beam(self) -> "list[ArrayProblem]":
        """With `beams`, the problem of each. They share the antenna and its meshes."""
        problems = []
        for asked in self._each_beam:
            one = copy.copy(self)
            one.asked, one.beams, one._each_beam, one.antenna = asked, (), (), self.antenna
            one.spec = {
                key: value for key, value in self.spec.items() if key != "beams"
            } | asked.as_spec()
            one.effort = 1.0 if len(self.beams) <= 2 else _EFFORT_OF_A_BEAM
            problems.append(one)
        return problems

    def forget(self) -> None:
        """Let go of the meter's tables, which are rebuilt if they are needed again."""
        for name in ("meter", "_latest"):
            self.__dict__.pop(name, None)

    def _refuse_beams(self) -> None:
        if self.beams:
            raise InputError(
                "`beams` is a table of problems, which only solve takes; for one of them, give "
                "steer in its place, as in --set beams=none --set steer=30"
            )

    @cached_property
    def _variables(self) -> Variables:
        return variables_for(self.meter)

    @cached_property
    def _allowed(self) -> list[design_limits.Allowed]:
        limits = design_limits.allowed(self.asked, self._variables.max_pointing_loss_db)
        return limits + design_limits.allowed_at_the_ports(self.antenna)

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        self._refuse_beams()
        if not len(X):
            return
        inside = self._inside(X)
        unknown = np.isnan(inside).any(axis=1)
        inside[unknown] = 0.5
        weights = self._variables.weights(inside)
        figures = self.meter.population(weights) | self._variables.figures(weights)
        out["F"] = np.column_stack([figures[name] for name in self.asked.goal]).astype(float)
        out["F"][unknown] = np.nan
        if self._allowed:
            out["G"] = np.column_stack([each.value(figures) - each.limit for each in self._allowed])
            out["G"][unknown] = np.nan

    def _design(self, x: Floats) -> Design:
        weights = self._variables.weights(x[None])[0]
        positions, weights = self.layout.positions.copy(), weights / np.abs(weights).max()
        codes = self.asked.codes.of(weights) if self.asked.codes else {}
        return CodedDesign(positions, weights, codes) if codes else Design(positions, weights)

    def _measured_anew(self, design: Design) -> MeasuredDesign:
        self._refuse_beams()
        meter = self.meter
        if not np.array_equal(design.positions, self.layout.positions):
            meter = meter.on(design_limits.antenna_at(design.positions, self.antenna))
            check_resolvable(meter.antenna, self.asked.coverage)
        return MeasuredDesign(meter, design, self.errors)

    def measure(self, design: Design) -> dict[str, Any]:
        """The figures of any design. `sidelobes_from` may be a pair."""
        own = self._variables.figures(design.weights[None])
        return self.measured(design).metrics() | {
            name: each[0].item() for name, each in own.items()
        }

    def judge(self, design: Design) -> list[Limit]:
        """The limits on any design's pattern."""
        measured, share = self.measured(design), self.asked.min_yield
        limits = [each.against(measured.figures) for each in self._allowed]
        if share is not None:
            limits.append(
                Limit("yield as built", measured.as_built.share_met, share, at_least=True)
            )
        return limits

    def judge_geometry(self, design: Design) -> list[Limit]:
        """The positions, and what the control can set."""
        return design_limits.placement_limits(design, self.antenna) + self._control_limits(design)

    def _control_limits(self, design: Design) -> list[Limit]:
        if len(design.weights) != len(self.antenna):
            return []
        driven = float(
            design.amplitudes[~self.meter.alive].max(initial=0) / design.amplitudes.max()
        )
        dead = [Limit("amplitude of a dead element", driven, 0)] * bool(self.asked.dead)
        return self._variables.limits(design) + dead

    def cautions(self, design: Design) -> list[str]:
        """What was inferred from files, and the ways in which the figures can mislead."""
        measured = self.measured(design)
        return [
            *self.layout.notes,
            *self.elements.cautions(measured.meter, design.weights),
            *(self.scattering.notes(self.frequency_hz) if self.scattering else ()),
            *(self.meter.band.notes() if isinstance(self.meter, BandMeter) else ()),
            *measured.cautions(capped=True),
        ]

    def cone_form(self) -> ConeForm | None:
        """The programme of the lowest sidelobes, if that is the goal."""
        if self.asked.goal != ("sll_db",) or self.asked.control not in ("complex", "amplitude"):
            return None
        if self.asked.edge_deg is None or design_limits.allowed_at_the_ports(self.antenna):
            return None
        return ArrayConeForm(self.meter, self._variables, self.asked.edge_deg)

    def search(
        self, solvers: ConeSolvers, rng: np.random.Generator, on_progress: Callable[[float], None]
    ) -> Findings:
        """The optimum of the goal, or the front."""
        found = search(
            self.meter,
            self._variables,
            anchoring(solvers),
            rng,
            on_progress,
            self.errors,
            self.effort,
        )
        return with_port_notes(found, self.antenna, self._variables.weights(found.X))

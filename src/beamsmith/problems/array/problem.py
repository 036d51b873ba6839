"""The `array` problem: weights for an array of any shape."""

import os
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from beamsmith._types import Floats
from beamsmith.formats.output import plain
from beamsmith.physics.linear.design import Design
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.problems.array import design_limits
from beamsmith.problems.array.anchored_solver import anchoring
from beamsmith.problems.array.array_meter import ArrayMeter
from beamsmith.problems.array.cone_form import ArrayConeForm
from beamsmith.problems.array.element_keys import element_source, files_and_frequency
from beamsmith.problems.array.layout_keys import checked_layout
from beamsmith.problems.array.measured_design import MeasuredDesign, check_resolvable
from beamsmith.problems.array.phase_reference import layout_of_the_files
from beamsmith.problems.array.port_keys import checked_scattering
from beamsmith.problems.array.requirements import checked_requirements
from beamsmith.problems.array.search import search
from beamsmith.problems.array.variables import Variables, variables_for
from beamsmith.problems.base import Limit, SynthesisProblem
from beamsmith.problems.cone_form import ConeForm, ConeSolvers
from beamsmith.problems.protocols import Findings

Length = float | str
FileName = str | os.PathLike[str]


class ArrayProblem(SynthesisProblem[Design]):
    """Weights for any layout: the lowest sidelobes, the narrowest beam or the highest gain.

    F is the figure that the goal minimises, and each limit is a constraint in its own unit. The
    box is the unit cube: each element's amplitude and, under complex control, then its phase.
    docs/arrays.md describes the keys.
    """

    capabilities = ("convex", "multi-objective")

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
        steer: float | Sequence[float] = 0.0,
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
        objectives: Sequence[str] | None = None,
    ) -> None:
        files, self.frequency_hz = files_and_frequency(element, frequency)
        own = files is not None and len(files.at(self.frequency_hz)) > 1
        self.layout = layout_of_the_files(
            files, self.frequency_hz, n_elements, layout, spacing, radius, units
        ) or checked_layout(layout, n_elements, spacing, radius, units, self.frequency_hz, own)
        keys = element, element_exponent, ground, phase_reference
        self.elements = element_source(*keys, files, self.frequency_hz, self.layout, coverage)
        self.port_names = self.elements.port_names or self.layout.port_names
        self.scattering = checked_scattering(
            s_parameters,
            max_active_reflection_db,
            len(self.layout.positions),
            self.elements.source_ohms,
        )
        self.asked = checked_requirements(
            self.antenna,
            steer=steer,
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
        check_resolvable(self.antenna, self.asked.coverage)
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
        }
        given = {key: plain(value) for key, value in hardware.items() if value is not None}
        self.spec = {"kind": "array", **given, **self.asked.as_spec()}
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
        return ArrayMeter(self.antenna, self.asked)

    @cached_property
    def _variables(self) -> Variables:
        return variables_for(self.meter)

    @cached_property
    def _allowed(self) -> list[design_limits.Allowed]:
        limits = design_limits.allowed(self.asked, self._variables.max_pointing_loss_db)
        return limits + design_limits.allowed_at_the_ports(self.antenna)

    @cached_property
    def _measured(self) -> dict[bytes, MeasuredDesign]:
        return {}

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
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
        return Design(self.layout.positions.copy(), weights / np.abs(weights).max())

    def measured(self, design: Design) -> MeasuredDesign:
        """A design on this specification's elements. The latest is remembered."""
        key = design.positions.tobytes() + design.weights.tobytes()
        if key not in self._measured:
            meter = self.meter
            if not np.array_equal(design.positions, self.layout.positions):
                meter = ArrayMeter(
                    design_limits.antenna_at(design.positions, self.antenna), self.asked
                )
                check_resolvable(meter.antenna, self.asked.coverage)
            self._measured.clear()
            self._measured[key] = MeasuredDesign(meter, design)
        return self._measured[key]

    def measure(self, design: Design) -> dict[str, Any]:
        """The figures of any design. `sidelobes_from` may be a pair."""
        own = self._variables.figures(design.weights[None])
        return self.measured(design).metrics() | {
            name: each[0].item() for name, each in own.items()
        }

    def judge(self, design: Design) -> list[Limit]:
        """The limits on any design's pattern."""
        figures = self.measured(design).figures
        return [each.against(figures) for each in self._allowed]

    def judge_geometry(self, design: Design) -> list[Limit]:
        """The positions, and what the control can set."""
        return design_limits.placement_limits(design, self.antenna) + self._control_limits(design)

    def _control_limits(self, design: Design) -> list[Limit]:
        return self._variables.limits(design) if len(design.weights) == len(self.antenna) else []

    def obstacles_to(self, design: Design) -> list[str]:
        """A grating lobe, or another copy of the beam, that sets the level."""
        return self.measured(design).obstacles()

    def cautions(self, design: Design) -> list[str]:
        """What was inferred from files, and the ways in which the figures can mislead."""
        measured = self.measured(design)
        return [
            *self.layout.notes,
            *self.elements.cautions(measured.meter, design.weights),
            *(self.scattering.notes(self.frequency_hz) if self.scattering else ()),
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
        return search(self.meter, self._variables, anchoring(solvers), rng, on_progress)

"""The `array` problem: weights for an array of any shape."""

import copy
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from beamsmith import _checks
from beamsmith._types import Floats, Progress
from beamsmith.errors import InputError
from beamsmith.formats.output import plain
from beamsmith.physics.design import Design
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.codes import CodedDesign
from beamsmith.problems.array.analysis.geometry import antenna_at, placement_limits
from beamsmith.problems.array.analysis.measured_design import MeasuredDesign, check_resolvable
from beamsmith.problems.array.band import Band
from beamsmith.problems.array.beamformers.dead_elements import dead_limits
from beamsmith.problems.array.controls.on_off import OnOff
from beamsmith.problems.array.elements.element_keys import element_source, files_and_frequency
from beamsmith.problems.array.elements.phase_reference import layout_of_the_files
from beamsmith.problems.array.forms.cone_form import ArrayConeForm
from beamsmith.problems.array.goals.job import Job
from beamsmith.problems.array.goals.search import search
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spatial_problem import Length, SpatialProblem
from beamsmith.problems.array.spec.beam_keys import checked_beams
from beamsmith.problems.array.spec.hardware_keys import checked_band, frequency_in
from beamsmith.problems.array.spec.layout_keys import checked_layout
from beamsmith.problems.array.spec.likely_slips import idle_phis, lengths_like_metres
from beamsmith.problems.array.spec.port_keys import checked_scattering
from beamsmith.problems.array.spec.requirement_keys import checked_requirements
from beamsmith.problems.array.spec.requirements import Requirements
from beamsmith.problems.as_built import checked_errors
from beamsmith.problems.base import Limit
from beamsmith.problems.cone_form import ConeForm
from beamsmith.problems.methods import Methods
from beamsmith.problems.protocols import Findings

FileName = str | os.PathLike[str]

_EFFORT_OF_A_BEAM = 0.45
# The keys that `spec` holds as they were typed, in the order in which stored tables have them.
_HARDWARE = (
    *("layout", "n_elements", "spacing", "radius", "frequency", "units"),
    *("element", "element_exponent", "ground", "phase_reference"),
    *("s_parameters", "max_active_reflection_db", "band"),
)


class ArrayProblem(SpatialProblem[MeasuredDesign]):
    """Weights for any layout: the lowest sidelobes, the narrowest beam or the highest gain.

    F is the figure that the goal minimises, and each limit is a constraint in its own unit. The
    box is the unit cube: each element's amplitude and, under complex control, then its phase.
    docs/arrays.md describes the keys.
    """

    capabilities = ("convex", "multi-objective")
    misplaced_keys: ClassVar[dict[str, str]] = dict.fromkeys(
        ("mask", "shape"), 'set kind = "mask", which takes them for a line'
    )
    effort = 1.0  # the share of its full work that a search of settings does
    _of_a_table = False

    @_checks.taking_quoted_numbers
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
        max_pointing_loss_db: float | None = None,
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
        keys = {name: value for name, value in locals().items() if name != "self"}
        self.band_hz, self.beams = checked_band(band), checked_beams(beams, steer)
        files, self.frequency_hz = files_and_frequency(
            element, frequency_in(self.band_hz, frequency, element)
        )
        self.errors = checked_errors(errors, frequency_hz=self.frequency_hz)
        own = files is not None and len(files.at(self.frequency_hz)) > 1
        self.layout = layout_of_the_files(
            files, self.frequency_hz, n_elements, layout, spacing, radius, units
        ) or checked_layout(layout, n_elements, spacing, radius, units, self.frequency_hz, own)
        described = element, element_exponent, ground, phase_reference
        self.elements = element_source(*described, files, self.frequency_hz, self.layout, coverage)
        self.port_names = self.elements.port_names or self.layout.port_names
        self.scattering = checked_scattering(
            self.elements.touchstone if s_parameters is None else s_parameters,
            len(self.layout.positions),
            self.elements.source_ohms,
            self.port_names,
        )
        self._ask(keys | {"beams": self.beams})
        check_resolvable(self.antenna, self.asked.coverage)
        self.objectives, self.score = self.asked.objectives, self.asked.score
        keys |= {"frequency": self.frequency_hz, "band": self.band_hz}
        keys["layout"] = layout if self.layout.name == "listed" else self.layout.name
        given = {key: plain(keys[key]) for key in _HARDWARE if keys[key] is not None}
        self.spec = {"kind": "array", **given, **self.asked.as_spec()}
        if self.beams:
            self.spec |= {"beams": plain(self.beams), "polarization": polarization, "steer": None}
            self.spec = {key: value for key, value in self.spec.items() if value is not None}
        super().__init__(
            n_var=self.asked.control.n_settings * self.meter.beam.beamformer.n_channels,
            n_obj=len(self.asked.goal),
            n_ieq_constr=len(self.meter.limited),
            xl=0.0,
            xu=1.0,
            vtype=float,
        )

    def _ask(self, keys: Mapping[str, Any]) -> None:
        """Set the requirements. A table has each beam's, all checked before any is solved."""

        def checked(steer: Any) -> Requirements:
            asked = checked_requirements(
                self.antenna, {**keys, "steer": steer}, self.port_names or ()
            )
            self.elements.check_known(asked)
            return asked

        self.asked = checked(self.beams[0] if self.beams else keys.get("steer"))
        try:
            self._each_beam = tuple(map(checked, self.beams))
        except InputError as error:
            raise InputError(f"in beams: {error}") from None

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if "stated" not in vars(self.asked):  # release 0.2.0 kept its limits in another form
            self._ask(self.spec)

    @cached_property
    def antenna(self) -> Antenna:
        """The positions and the elements."""
        ports = self.scattering.at(self.frequency_hz) if self.scattering else None
        return Antenna(self.layout.positions, self.elements.at(), ports)

    @cached_property
    def meter(self) -> ArrayMeter:
        """What measures weights on this array."""
        band = None
        if self.band_hz and self.frequency_hz:
            known = self.elements.frequencies_hz or (self.frequency_hz,)
            band = Band(
                self.band_hz,
                self.frequency_hz,
                self.elements.at,
                None if self.elements.by_formula else known,
                self.scattering.across(self.band_hz) if self.scattering else (),
            )
        return ArrayMeter(self.asked.beam_of(self.antenna, band), self.asked)

    def meter_of(self, design: Design) -> ArrayMeter:
        """What measures a design, whose elements may stand elsewhere."""
        self._refuse_beams()
        if np.array_equal(design.positions, self.layout.positions):
            return self.meter
        antenna = antenna_at(design.positions, self.antenna)
        check_resolvable(antenna, self.asked.coverage)
        return ArrayMeter(self.meter.beam.on(antenna), self.asked)

    def each_beam(self) -> "list[ArrayProblem]":
        """With `beams`, the problem of each. They share the antenna and its meshes."""
        problems = []
        for asked in self._each_beam:
            one = copy.copy(self)
            one.asked, one.beams, one._each_beam, one.antenna = asked, (), (), self.antenna
            one.spec = {
                key: value for key, value in self.spec.items() if key != "beams"
            } | asked.as_spec()
            one.effort = self.effort * (1.0 if len(self.beams) <= 2 else _EFFORT_OF_A_BEAM)
            one._of_a_table = True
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

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        self._refuse_beams()
        if not len(X):
            return
        inside = self._inside(X)
        unknown = np.isnan(inside.sum(axis=1))
        inside[unknown] = 0.5
        values = self.meter.values(self.asked.control.weights(self.meter.beam, inside))
        out["F"] = np.hstack([values[name] for name in self.asked.goal]).astype(float)
        out["F"][unknown] = np.nan
        if self.n_ieq_constr:
            out["G"] = np.where(unknown[:, None], np.nan, self.meter.excess(values))

    def _design(self, x: Floats) -> Design:
        weights = self.asked.control.weights(self.meter.beam, x[None])[0]
        positions, weights = self.layout.positions.copy(), weights / np.abs(weights).max()
        codes = self.asked.control.codes_of(weights)
        return CodedDesign(positions, weights, codes) if codes else Design(positions, weights)

    def _measured_anew(self, design: Design) -> MeasuredDesign:
        return MeasuredDesign(self.meter_of(design), design, self.errors)

    def measure(self, design: Design) -> dict[str, Any]:
        """The figures of any design. `sidelobes_from` may be a pair."""
        return self.measured(design).metrics()

    def judge(self, design: Design) -> list[Limit]:
        """The limits on any design's pattern."""
        measured, share = self.measured(design), self.asked.min_yield
        limits = measured.measurement.limits()
        if share is not None:
            limits.append(
                Limit("yield as built", measured.as_built.share_met, share, at_least=True)
            )
        return limits

    def judge_geometry(self, design: Design) -> list[Limit]:
        """The positions, and what the hardware can set."""
        beam, limits = self.meter.beam, placement_limits(design, self.antenna)
        if len(design.weights) == len(self.antenna):
            limits += self.asked.control.limits(beam, beam.beamformer.values(design.weights))
            limits += dead_limits(design, self.asked.dead)
        return limits

    def cautions(self, design: Design) -> list[str]:
        """What was inferred from files, and the ways in which the figures can mislead."""
        measured, band, ports = self.measured(design), self.meter.beam.band, self.scattering
        return [
            *self.layout.notes,
            *lengths_like_metres(self.spec, design.positions),
            *idle_phis(self.asked, not self._of_a_table),
            *self.elements.cautions(measured.meter, design.weights),
            *(ports.notes(self.frequency_hz) if ports else ()),
            *(ports.band_notes(band.ends) if ports and band else ()),
            *(band.notes() if band else ()),
            *measured.cautions(capped=True),
        ]

    def cone_form(self) -> ConeForm | None:
        """The programme of the lowest sidelobes, if that is the goal and its limits are convex."""
        control = self.asked.control
        if self.asked.goal != ("sll_db",) or control.name not in ("complex", "amplitude"):
            return None
        form = ArrayConeForm(self.meter)
        return form if all(rows.stiff for rows in form.first_ratios) else None

    def search(self, solvers: Methods, rng: np.random.Generator, on_progress: Progress) -> Findings:
        """The optimum of the goal, or the front."""
        return search(self.meter, Job(solvers, rng, on_progress, self.effort), self.errors)

    @property
    def objective_name(self) -> str:
        """The figure that the goal minimises."""
        return self.asked.goal[0]

    @property
    def chooses_layout(self) -> bool:
        """Whether a design says which elements to build, as a thinned one does."""
        return isinstance(self.asked.control, OnOff)

    def traces_front_quickly(self) -> bool:
        """Whether `search` finds the front in seconds. With more variables it takes minutes."""
        return not self.beams and self.n_var <= (300 if self.asked.control.convex else 64)

"""`beamsmith.check`, and what it returns."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from beamsmith import _checks
from beamsmith.api.asked_problem import AskedProblem
from beamsmith.api.bare_weights import evenly_spaced
from beamsmith.api.checked_design import design_for, elements_in, elements_of, names_of
from beamsmith.api.exports import Hardware, check_export, export_name, export_text
from beamsmith.api.result import Folder, Result, limit_dicts, paths_among
from beamsmith.errors import InputError
from beamsmith.formats.output import plain
from beamsmith.formats.tables.quantities import hertz
from beamsmith.physics.design import Design
from beamsmith.problems.array import ArrayProblem
from beamsmith.problems.array.analysis.any_array import AnyArray
from beamsmith.problems.array.given_design import judge_of
from beamsmith.problems.as_built import checked_errors
from beamsmith.problems.base import Limit
from beamsmith.problems.design_protocols import FixesLayout, JudgesDesigns
from beamsmith.problems.linear.any_line import AnyLine
from beamsmith.problems.protocols import answers
from beamsmith.registry import Spec
from beamsmith.report.arrays.lengths import Lengths
from beamsmith.report.arrays.linear_view import LinearView
from beamsmith.report.arrays.spatial_view import SpatialView
from beamsmith.report.solution_text import figure_tables, missed_text, obstacle_paragraphs
from beamsmith.report.titles import plot_title
from beamsmith.report.view import View


@dataclass(frozen=True, eq=False, repr=False)
class Check(Result):
    """A design's figures, and the limits of the specification that it was held to."""

    design: Design
    metrics: dict[str, float]
    limits: list[Limit]
    obstacles: list[str]
    _cautions: list[str]
    _shown: View
    _title: str
    _sources: list[Path]
    _hardware: Hardware

    @property
    def feasible(self) -> bool:
        """Whether every limit is met."""
        return all(limit.met for limit in self.limits)

    @property
    def warnings(self) -> list[str]:
        """What to know before trusting the figures, with the obstacles first."""
        return list(dict.fromkeys([*self.obstacles, *self._cautions, *self._shown.cautions()]))

    @property
    def as_built(self) -> dict[str, float]:
        """What built copies achieve: the JSON key of that name."""
        return dict(self._shown.extras()["as_built"])

    def as_dict(self) -> dict[str, Any]:
        """What `beamsmith check --json` prints."""
        result = {"metrics": self.metrics, "feasible": self.feasible}
        result |= {"limits": limit_dicts(self.limits), "warnings": self.warnings}
        return dict(plain(result | {"design": self.design.as_dict()} | self._shown.extras()))

    def _view(self) -> View:
        return self._shown

    def _text(self) -> str:
        positions = self.design.positions
        extents = " by ".join(
            f"{each:g}" for each in np.ravel(np.ptp(positions, axis=0)).round(9) if each
        )
        size = f"{len(positions)} elements over {extents} wavelengths"
        tables = figure_tables(self.metrics, self.limits, f"{self._title}: {size}")
        return "\n".join(
            [*obstacle_paragraphs(self.obstacles), *tables, *self._shown.comparisons()]
        )

    def _missed(self) -> str:
        return missed_text(self.limits)

    def _inputs(self) -> list[Path]:
        return self._sources

    def _exported(self, program: str) -> dict[str, str]:
        name = export_name(program, None, self._hardware)
        return {name: export_text(name, self.design, self._hardware)}


@_checks.explaining_keywords
def check(
    design: Design | str | os.PathLike[str] | ArrayLike,
    against: Problem | Spec | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    half: str | None = None,
    odd: bool = False,
    spacing: float | str | None = None,
    db: bool = False,
    units: str | None = None,
    frequency: float | str | None = None,
    errors: Mapping[str, Any] | None = None,
    out: Folder | None = None,
    export: str | None = None,
) -> Check:
    """Measure a design, and hold it to a specification.

    Parameters
    ----------
    design
        A file of weights, a `Design`, or a list or matrix of weights, which is taken as a file
        without positions would be.
    against, settings
        A specification, in any form that `solve` takes, and keys to set or override in it.
    half, odd
        The file lists half of a symmetric array, "centre-first" or "edge-first". With `odd`, its
        innermost value is the centre element.
    spacing
        Between the elements, if the file has no positions.
    db
        The file's amplitudes are in dB.
    units, frequency
        The file's unit of length, and the frequency that turns it into wavelengths.
    errors
        Those with which it is built, as in `{"phase_deg": 5}`.
    out
        A folder to save the result in.
    export
        Also write the excitation there for a simulator: "nec", "hfss" or "cst".
    """
    if settings and against is None:
        raise InputError("--set changes a specification; name one with --against")
    asked = None if against is None else AskedProblem.of(against, settings).with_errors(errors)
    problem: Any = None if asked is None else asked.problem
    if asked is not None and not answers(type(problem), JudgesDesigns):
        raise InputError(f"--against needs an array problem, and {asked.name} is not one")
    frequency_hz = None if frequency is None else hertz("--frequency", frequency)
    if isinstance(design, str | os.PathLike):
        options = {"half": half, "odd": odd, "spacing": spacing, "amplitude_db": db, "units": units}
        title = Path(design).name
        elements = elements_in(Path(design), problem, frequency_hz=frequency_hz, **options)
    elif isinstance(design, Design):
        if odd or db or any(each is not None for each in (half, spacing, units, frequency)):
            raise InputError(
                "half, odd, spacing, db, units and frequency describe a file, not a Design"
            )
        title, elements = "design", elements_of(design)
    elif odd or half is not None or units is not None:
        raise InputError(
            'half, odd and units describe a file; list every weight, and write spacing="5.35 mm"'
        )
    else:
        spread = evenly_spaced(design, spacing, db, frequency_hz)
        title, elements = "weights", elements_of(spread, has_positions=False)
    title += "" if asked is None else f" against {asked.name}"
    measured, notes = design_for(elements, problem, spaced=spacing is not None)
    if answers(problem, FixesLayout):
        problem, remarks = judge_of(measured, cast(ArrayProblem, problem))
        notes += remarks
    in_file = Hardware(names_of(measured, elements), frequency_hz or elements.frequency_hz)
    hardware = Hardware.of(problem, in_file)
    check_export(export, out, None, hardware)
    judge, on_a_line = problem, measured.positions.ndim == 1
    if problem is None:
        built_with = checked_errors(errors, frequency_hz=frequency_hz)
        judge = AnyLine(built_with) if on_a_line else AnyArray(built_with)
    metrics = AnyLine().measure(measured) if on_a_line and problem else {}
    limits = [] if problem is None else problem.judge(measured) + problem.judge_geometry(measured)
    named = plot_title(asked.name if asked else "", problem, measured, checked=True)
    view: View
    if on_a_line:
        view = LinearView(measured, judge, named)
    else:
        lengths = Lengths.of(problem, hardware.frequency_hz)
        view = SpatialView(judge.measured(measured), named, lengths)
    file = design if isinstance(design, str | os.PathLike) else None
    result = Check(
        measured,
        metrics | judge.measure(measured),
        limits,
        judge.obstacles_to(measured),
        notes + judge.cautions(measured),
        view,
        title,
        paths_among(file, *(asked.spec or {}).values() if asked else ()),
        hardware,
    )
    if out is not None:
        if any(each.resolve() == Path(out, "design.csv").resolve() for each in paths_among(file)):
            raise InputError(f"--out {out} holds the design being checked; name another folder")
        result.save(out, export)
    return result

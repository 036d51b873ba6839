"""`beamsmith.check`, and what it returns."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from beamsmith._checks import shown
from beamsmith._limits import MAX_APERTURE, MAX_ELEMENTS
from beamsmith.api.asked_problem import AskedProblem
from beamsmith.api.result import Folder, Result, limit_dicts, paths_among
from beamsmith.errors import InputError
from beamsmith.formats.designs.design_table import read_design
from beamsmith.formats.output import plain
from beamsmith.formats.tables.quantities import hertz
from beamsmith.physics.linear.design import Design
from beamsmith.problems.base import Limit, SynthesisProblem
from beamsmith.problems.linear.any_line import AnyLine
from beamsmith.registry import Spec
from beamsmith.report.arrays.linear_view import LinearView
from beamsmith.report.solution_text import figure_tables, missed_text, obstacle_paragraphs
from beamsmith.report.view import View


@dataclass(frozen=True, eq=False, repr=False)
class Check(Result):
    """A design's figures, and the limits of the specification that it was held to."""

    design: Design
    metrics: dict[str, float]
    limits: list[Limit]
    obstacles: list[str]
    _cautions: list[str]
    _problem: Problem | None
    _title: str
    _sources: list[Path]

    @property
    def feasible(self) -> bool:
        """Whether every limit is met."""
        return all(limit.met for limit in self.limits)

    @property
    def warnings(self) -> list[str]:
        """What to know before trusting the figures, with the obstacles first."""
        return list(dict.fromkeys([*self.obstacles, *self._cautions]))

    def as_dict(self) -> dict[str, Any]:
        """What `beamsmith check --json` prints."""
        result = {"metrics": self.metrics, "feasible": self.feasible}
        result |= {"limits": limit_dicts(self.limits), "warnings": self.warnings}
        return dict(plain(result | {"design": self.design.as_dict()}))

    def _view(self) -> View:
        return LinearView(self.design, self._problem, self._title)

    def _text(self) -> str:
        positions = self.design.positions
        size = f"{len(positions)} elements over {np.ptp(positions):g} wavelengths"
        tables = figure_tables(self.metrics, self.limits, f"{self._title}: {size}")
        return "\n".join([*obstacle_paragraphs(self.obstacles), *tables])

    def _missed(self) -> str:
        return missed_text(self.limits)

    def _inputs(self) -> list[Path]:
        return self._sources


def check(
    design: Design | str | os.PathLike[str],
    against: Problem | Spec | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    half: str | None = None,
    odd: bool = False,
    spacing: float | str | None = None,
    db: bool = False,
    units: str | None = None,
    frequency: float | str | None = None,
    out: Folder | None = None,
) -> Check:
    """Measure a design, and hold it to a specification.

    Parameters
    ----------
    design
        A file of weights, or a `Design`.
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
    out
        A folder to save the result in.
    """
    if settings and against is None:
        raise InputError("--set changes a specification; name one with --against")
    asked = None if against is None else AskedProblem.of(against, settings)
    problem = None if asked is None else asked.problem
    if asked is not None and not isinstance(problem, SynthesisProblem):
        raise InputError(f"--against needs an array problem, and {asked.name} is not one")
    notes: list[str] = []
    if isinstance(design, str | os.PathLike):
        title, measured = (
            Path(design).name,
            _read(Path(design), half, odd, spacing, db, units, frequency, notes),
        )
    elif odd or db or any(each is not None for each in (half, spacing, units, frequency)):
        raise InputError(
            "half, odd, spacing, db, units and frequency describe a file, not a Design"
        )
    else:
        title, measured = "design", _checked(design)

    judge = AnyLine() if problem is None else problem
    metrics, limits = AnyLine().measure(measured), []
    obstacles, cautions = judge.obstacles_to(measured), notes + judge.cautions(measured)
    if problem is not None:
        metrics |= problem.measure(measured)
        limits = problem.judge(measured) + problem.judge_geometry(measured)
    title += "" if asked is None else f" against {asked.name}"
    result = Check(
        measured, metrics, limits, obstacles, cautions, problem, title, paths_among(design)
    )
    if out is not None:
        if any(file.resolve() == Path(out, "design.csv").resolve() for file in result._inputs()):
            raise InputError(f"--out {out} holds the design being checked; name another folder")
        result.save(out)
    return result


def _read(
    path: Path,
    half: str | None,
    odd: bool,
    spacing: float | str | None,
    db: bool,
    units: str | None,
    frequency: float | str | None,
    notes: list[str],
) -> Design:
    frequency_hz = None if frequency is None else hertz("--frequency", frequency)
    return read_design(
        path,
        half=half,
        odd=odd,
        spacing=spacing,
        amplitude_db=db,
        units=units,
        frequency_hz=frequency_hz,
        notes=notes,
    )


def _checked(design: object) -> Design:
    if not isinstance(design, Design):
        raise InputError(f"check takes a file or a beamsmith.problems.Design; got {shown(design)}")
    try:
        positions, weights = np.array(design.positions, float), np.array(design.weights, complex)
    except (TypeError, ValueError) as error:
        raise InputError(f"a Design's positions and weights must be numbers: {error}") from None
    if positions.ndim != 1 or positions.shape != weights.shape:
        raise InputError(
            f"a Design has one weight for each position; "
            f"got shapes {positions.shape} and {weights.shape}"
        )
    if not (np.isfinite(positions).all() and np.isfinite(weights).all() and weights.any()):
        raise InputError("a Design's positions and weights must be finite, and not all weights 0")
    if not (2 <= len(positions) <= MAX_ELEMENTS and 0 < np.ptp(positions) <= MAX_APERTURE):
        raise InputError(
            f"an array has from 2 to {MAX_ELEMENTS:,} elements, over at most {MAX_APERTURE:,.0f} "
            f"wavelengths; got {len(positions):,} over {np.ptp(positions):g}"
        )
    return Design(positions, weights)

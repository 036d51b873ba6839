"""A linear array's plots, files and table."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith._types import Floats
from beamsmith.formats.designs.design_table import design_csv
from beamsmith.formats.output import to_csv
from beamsmith.physics.design import Design
from beamsmith.physics.linear.pattern import Pattern
from beamsmith.problems.as_built import AsBuilt
from beamsmith.problems.design_protocols import OutlinesBeams
from beamsmith.problems.linear.built_lines import BuiltLines
from beamsmith.problems.linear.linear_problem import Outline
from beamsmith.report.arrays.built_text import as_built_line
from beamsmith.report.arrays.element_table import element_table
from beamsmith.report.arrays.excitation import excitation_figure
from beamsmith.report.arrays.patterns import (
    draw_beams,
    drawn_angles,
    pattern_figure,
    sidelobe_level_db,
)
from beamsmith.report.view import Files, Plots, View


class LinearView(View):
    """A linear design, with its specification."""

    names = ("design.csv", "pattern.csv", "pattern.png", "excitation.png")

    def __init__(self, design: Design, problem: OutlinesBeams, title: str) -> None:
        self._design, self._problem, self._title = design, problem, title
        self._outlines = problem.outlines(design)

    @cached_property
    def _copies(self) -> BuiltLines:
        return BuiltLines(self._outlines, self._problem.errors)

    @cached_property
    def _as_built(self) -> AsBuilt:
        return self._copies.as_built()

    def _with_bands(self) -> list[Outline]:
        return [replace(each, built=self._copies.band_db(each)) for each in self._outlines]

    def extras(self) -> dict[str, Any]:
        """What built copies achieve."""
        return {"as_built": self._as_built.as_dict()}

    def cautions(self) -> list[str]:
        """Whether the errors wipe out the level."""
        return self._as_built.cautions(max(map(sidelobe_level_db, self._outlines)))

    def comparisons(self) -> list[str]:
        """The design as built."""
        return [as_built_line(self._as_built)]

    def plots(self) -> Plots:
        """The pattern and the excitation."""
        floors = self._problem.min_amplitude, self._problem.min_spacing
        return {
            "pattern": lambda: pattern_figure(self._with_bands(), self._title),
            "excitation": lambda: excitation_figure(self._design, self._title, *floors),
        }

    def files(self) -> Files:
        """The design and its pattern."""
        return {"design.csv": lambda: design_csv(self._design), "pattern.csv": self._pattern_csv}

    def tables(self) -> list[str]:
        """The elements."""
        return [element_table(self._design, self._problem)]

    def draw(self, axes: Any) -> None:
        """The pattern."""
        draw_beams(axes, self._with_bands())

    def levels_db(self, theta_deg: Floats, phi_deg: Floats, beam: str | None) -> Floats:
        """The array lies along x, so at phi = 0 theta is the angle from broadside."""
        beams = {outline.label: outline for outline in self._outlines}
        outline = beams[_checks.choice("beam", beam, beams)] if beam else self._outlines[-1]
        u = np.sin(np.radians(theta_deg)) * np.cos(np.radians(phi_deg))
        return Pattern(outline.design, outline.steer).levels_db(np.degrees(np.arcsin(u)))

    def _pattern_csv(self) -> str:
        angles = np.unique(np.concatenate([drawn_angles(each) for each in self._outlines]))
        columns = {"angle_deg": angles} | {
            "level_db" if len(self._outlines) == 1 else f"{each.label.replace(' ', '_')}_db": (
                Pattern(each.design, each.steer).levels_db(angles)
            )
            for each in self._outlines
        }
        return to_csv(list(columns), np.column_stack(list(columns.values())).tolist())

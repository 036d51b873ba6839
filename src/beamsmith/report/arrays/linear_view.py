"""A linear array's plots, files and table."""

from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith._types import Floats
from beamsmith.formats.designs.design_table import design_csv
from beamsmith.formats.output import to_csv
from beamsmith.physics.linear.design import Design
from beamsmith.physics.linear.pattern import Pattern
from beamsmith.problems.linear.any_line import AnyLine
from beamsmith.problems.linear.linear_problem import LinearProblem, Outline
from beamsmith.report.arrays.element_table import element_table
from beamsmith.report.arrays.excitation import excitation_figure
from beamsmith.report.arrays.patterns import draw_beams, drawn_angles, pattern_figure
from beamsmith.report.view import Files, Plots, View


class LinearView(View):
    """A design, with its specification if the problem is one of the linear kinds."""

    names = ("design.csv", "pattern.csv", "pattern.png", "excitation.png")

    def __init__(self, design: Design, problem: object, title: str) -> None:
        self._design, self._title = design, title
        self._problem = problem if isinstance(problem, LinearProblem) else None
        self._hardware: tuple[float, float | None] = (0.0, None)
        if isinstance(problem, LinearProblem):
            self._outlines = problem.outlines(design)
            self._hardware = problem.min_amplitude, problem.min_spacing
        else:
            level = AnyLine().measure(design)["sll_db"]
            self._outlines = [Outline("pattern", design, sll_db=level)]

    def plots(self) -> Plots:
        """The pattern and the excitation."""
        return {
            "pattern": lambda: pattern_figure(self._outlines, self._title),
            "excitation": lambda: excitation_figure(self._design, self._title, *self._hardware),
        }

    def files(self) -> Files:
        """The design and its pattern."""
        return {"design.csv": lambda: design_csv(self._design), "pattern.csv": self._pattern_csv}

    def tables(self) -> list[str]:
        """The elements."""
        return [element_table(self._design, self._problem)]

    def draw(self, axes: Any) -> None:
        """The pattern."""
        draw_beams(axes, self._outlines)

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

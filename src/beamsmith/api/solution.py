"""What `solve` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from beamsmith.api.exports import Hardware, export_name, export_text
from beamsmith.api.result import Result, limit_dicts, paths_among
from beamsmith.formats.output import plain, to_csv
from beamsmith.report.arrays.element_table import code_columns
from beamsmith.report.convergence import draw_convergence
from beamsmith.report.figures import Figure, new_figure
from beamsmith.report.front import draw_front, front_figure
from beamsmith.report.solution_text import missed_text, solution_tables, verdict
from beamsmith.report.titles import plot_title
from beamsmith.report.view import Files, Plots, View
from beamsmith.report.views import view_of
from beamsmith.solvers.outcome import Outcome

_VERDICT = ("bound_db", "bound_covers", "best_known_db", "gap_db", "optimal")


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Outcome, Result):
    """The best design found. Every figure is measured on the design itself.

    With several objectives, `front` holds the trade-off, and this solution is its knee.
    """

    name: str = "solution"
    spec: dict[str, Any] | None = None
    options: dict[str, Any] | None = None

    @classmethod
    def _of(cls, outcome: Outcome, **asked: Any) -> "Solution":
        found = {field.name: getattr(outcome, field.name) for field in fields(outcome)}
        found["front"] = tuple(cls._of(point, **asked) for point in outcome.front)
        return cls(**found, **asked)

    def as_dict(self) -> dict[str, Any]:
        """What `beamsmith solve --json` prints."""
        result = {
            "problem": self.name,
            "spec": self.spec,
            "options": self.options or {},
            "method": self.method,
            "seed": self.seed,
            **self._point(),
            "limits": limit_dicts(self.limits),
            "warnings": self.warnings,
            **{name: getattr(self, name) for name in (*_VERDICT, "n_evals", "n_gradients")},
        }
        result |= dict(self.details) | self._view().extras()
        if self.front:
            result["objectives"] = list(self.objectives)
            result["front"] = [point._point() for point in self.front]
        return dict(plain(result))

    def _point(self) -> dict[str, Any]:
        return {
            "feasible": self.feasible,
            "design": self._design_dict(),
            "metrics": self.metrics,
            "x": self.x,
        }

    def _design_dict(self) -> dict[str, Any]:
        if hasattr(self.design, "as_dict"):
            return dict(self.design.as_dict())
        return {"x": self.x} | (
            {"decoded": self.design} if isinstance(self.design, Mapping) else {}
        )

    @property
    def _title(self) -> str:
        return plot_title(self.name, self.problem, self.design)

    @cached_property
    def warnings(self) -> list[str]:
        """What to know before trusting the design, with the obstacles first."""
        return [*self._own_warnings(), *self._view().cautions()]

    @property
    def as_built(self) -> dict[str, float] | None:
        """For an array, what built copies achieve: the JSON key of that name."""
        return self._view().extras().get("as_built")

    @cached_property
    def _shown(self) -> View:
        return view_of(self.design, self.problem, self._title, self.x)

    def _view(self) -> View:
        return self._shown

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_shown"}

    def _text(self) -> str:
        return "\n".join(
            [
                *solution_tables(self, self.name),
                *self._view().comparisons(),
                *self._view().tables(),
                verdict(self),
            ]
        )

    def _missed(self) -> str:
        return missed_text(self.limits)

    def _inputs(self) -> list[Path]:
        return paths_among(*(self.spec or {}).values())

    def _exported(self, program: str) -> dict[str, str]:
        hardware = Hardware.of(self.problem)
        name = export_name(program, self.problem, hardware)
        return {name: export_text(name, self.design, hardware)}

    def _plots(self) -> Plots:
        plots = self._view().plots()
        if self.front:
            plots["front"] = lambda: front_figure(self, self._title)
        if len(self.trace):
            plots["convergence"] = self._convergence_figure
        return plots

    def _convergence_figure(self) -> Figure:
        figure = new_figure()
        draw_convergence(figure.subplots(), self, self._title)
        return figure

    def _draw(self, axes: Any) -> None:
        if self._view().plots():
            self._view().draw(axes)
        elif self.front:
            draw_front(axes, self, *list(self.objectives)[:2])
        else:
            draw_convergence(axes, self, self._title)

    def _files(self) -> Files:
        return self._view().files() | ({"front.csv": self._front_csv} if self.front else {})

    def _front_csv(self) -> str:
        rows = [point._front_row() for point in self.front]
        return to_csv(list(rows[0]), (row.values() for row in rows))

    def _front_row(self) -> dict[str, Any]:
        codes = code_columns(self._point()["design"])
        columns = {
            f"{name}_{i + 1}": value
            for name, values in (codes or {"x": self.x}).items()
            for i, value in enumerate(values)
        }
        return {**self.objectives, **self.metrics, "feasible": self.feasible, **columns}

    def __repr__(self) -> str:
        if self.front or self.problem.n_obj == 1:
            return Result.__repr__(self)
        # One of a front's many points.
        figures = ", ".join(f"{name}={value:.6g}" for name, value in self.objectives.items())
        return f"Solution({self.method!r}, feasible={self.feasible}, {figures})"

"""Picks the view for a design."""

from collections.abc import Mapping
from typing import Any

from beamsmith._types import Floats
from beamsmith.formats.output import plain
from beamsmith.physics.design import Design
from beamsmith.problems.design_protocols import MeasuresInSpace, OutlinesBeams
from beamsmith.problems.linear.any_line import AnyLine
from beamsmith.problems.protocols import answers
from beamsmith.report.arrays.lengths import Lengths
from beamsmith.report.arrays.linear_view import LinearView
from beamsmith.report.arrays.spatial_view import SpatialView
from beamsmith.report.fits.circuit_view import CircuitView
from beamsmith.report.fits.dipoles_view import DipolesView
from beamsmith.report.solution_text import MOST_ROWS
from beamsmith.report.text_table import table_text
from beamsmith.report.view import View

_VIEWS_OF_FITS: dict[object, type[CircuitView | DipolesView]] = {
    "impedance": CircuitView,
    "near field": DipolesView,
}


def view_of(design: Any, problem: Any, title: str, x: Floats) -> View:
    """The view of the design at a problem's point `x`."""
    if fit := _VIEWS_OF_FITS.get(getattr(problem, "fitted_to", None)):
        return fit(design, problem, title)
    if answers(problem, MeasuresInSpace):
        return SpatialView(problem.measured(design), title, Lengths.of(problem))
    if isinstance(design, Design):
        return LinearView(design, problem if answers(problem, OutlinesBeams) else AnyLine(), title)
    if isinstance(design, Mapping) and (decoded := _VariablesView(plain(design))).tables():
        return decoded
    return _VariablesView(design.as_dict() if hasattr(design, "as_dict") else dict(enumerate(x)))


def file_names(problem: object) -> tuple[str, ...]:
    """The files that a design of this problem may be written to."""
    if answers(problem, MeasuresInSpace):
        return (*SpatialView.names, "layout.csv") if problem.chooses_layout else SpatialView.names
    return _VIEWS_OF_FITS.get(getattr(problem, "fitted_to", None), LinearView).names


class _VariablesView(View):
    """The plain numbers of another package's design."""

    def __init__(self, named: Mapping[Any, Any]) -> None:
        self._rows = [(name, each) for name, each in named.items() if isinstance(each, int | float)]

    def tables(self) -> list[str]:
        """The variables."""
        readable = 0 < len(self._rows) <= MOST_ROWS
        return [table_text(["variable", "value"], self._rows)] if readable else []

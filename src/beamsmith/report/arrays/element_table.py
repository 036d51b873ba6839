"""A linear array as a table that can be retyped without missing its specification."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.design import Design
from beamsmith.problems.base import Limit
from beamsmith.problems.design_protocols import JudgesDesigns
from beamsmith.report.text_table import table_text

MOST_ELEMENTS = 128
_LEVELS = ("sll_db", "mask_excess_db", "sidelobe_excess_db", "shape_error_db")
_UNSEEN_DB = 1e-3  # the last digit of a printed level
_DECIMALS = range(4, 17)


def element_table(design: Design, problem: JudgesDesigns) -> str:
    """Every element, never one half: retyped by itself, a half would pass for another array."""
    count = len(design.positions)
    if count > MOST_ELEMENTS:
        return f"The {count:,} elements are not listed here: --out and --json give them in full.\n"
    position, amplitude, phase = _enough_digits(design, problem)
    columns = {
        "element": [str(i + 1) for i in range(count)],
        "position_wavelengths": position,
        "amplitude": amplitude,
        "phase_deg": phase,
    }
    title = "The whole array; amplitudes are ratios of voltage or current"
    tables = [table_text(list(columns), zip(*columns.values(), strict=True), title)]
    codes = code_columns(design.as_dict())
    if codes:
        rows = zip(columns["element"], *codes.values(), strict=True)
        tables.append(table_text(["element", *codes], rows, "The same, as codes"))
    return "\n".join(tables)


def _enough_digits(design: Design, problem: JudgesDesigns) -> list[list[str]]:
    """The shortest cells whose design keeps every limit and level."""

    def limits_of(each: Design) -> list[Limit]:
        return problem.judge(each) + problem.judge_geometry(each)

    levels = {name: value for name, value in problem.measure(design).items() if name in _LEVELS}
    allowed = [
        max(each.excess, 0) + (1e-9 if each.met else _UNSEEN_DB) for each in limits_of(design)
    ]
    for decimals in _DECIMALS:
        cells = [
            column_cells(design.positions, decimals),
            column_cells(design.amplitudes, decimals),
            column_cells(design.phases_deg, decimals - 2),
        ]
        positions, amplitudes, phases = np.array(cells, float)
        retyped = Design(positions, amplitudes * np.exp(1j * np.radians(phases)))
        figures = problem.measure(retyped)
        if all(figures[name] <= level + _UNSEEN_DB for name, level in levels.items()) and all(
            limit.excess <= most for limit, most in zip(limits_of(retyped), allowed, strict=True)
        ):
            break
    return cells


def code_columns(design: Mapping[str, Any]) -> dict[str, Any]:
    """The hardware's codes in a design's JSON, under the headings that tables give them."""
    return {key.removesuffix("s"): each for key, each in design.items() if key.endswith("_codes")}


def column_cells(values: Floats, decimals: int) -> list[str]:
    """Cells with their points in line, and without the zeros that all of them end in."""
    if np.allclose(values.round(10), values, rtol=1e-15, atol=0):  # the rest is binary noise
        decimals = min(decimals, 10)
    cells = [f"{value:z.{decimals}f}" for value in values.tolist()]
    spare = min(len(cell) - len(cell.rstrip("0")) for cell in cells)
    cells = [cell[: len(cell) - spare].rstrip(".") for cell in cells]
    width = max(map(len, cells))
    return [cell.rjust(width) for cell in cells]

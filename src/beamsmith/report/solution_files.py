"""A solution as JSON, and as the files that `--out` holds."""

from typing import Any

from beamsmith.formats.designs.design_table import design_csv
from beamsmith.formats.output import OutFolder, to_csv
from beamsmith.physics.linear.design import Design
from beamsmith.problems.base import Limit, Outline
from beamsmith.report.arrays.excitation import excitation_figure
from beamsmith.report.arrays.patterns import pattern_figure
from beamsmith.report.convergence import convergence_figure
from beamsmith.report.figures import png
from beamsmith.report.front import front_figure
from beamsmith.solvers.outcome import Solution

DESIGN_FILES = ("design.csv", "pattern.png", "excitation.png")
SOLUTION_FILES = (*DESIGN_FILES, "convergence.png", "front.csv", "front.png")


def solution_dict(solution: Solution) -> dict[str, Any]:
    """What `solve --json` prints."""
    result = {
        "method": solution.method,
        "seed": solution.seed,
        **_point_dict(solution),
        "limits": limit_dicts(solution.limits),
        "warnings": solution.warnings,
    }
    figures = ("bound_db", "bound_covers", "best_known_db", "gap_db", "optimal")
    result |= {name: getattr(solution, name) for name in (*figures, "n_evals", "n_gradients")}
    if solution.front:
        result["objectives"] = list(solution.objectives)
        result["front"] = [_point_dict(point) for point in solution.front]
    return result


def limit_dicts(limits: list[Limit]) -> list[dict[str, Any]]:
    """Limits as JSON holds them."""
    return [{**limit._asdict(), "excess": limit.excess, "met": limit.met} for limit in limits]


def _point_dict(solution: Solution) -> dict[str, Any]:
    design = solution.design
    return {
        "feasible": solution.feasible,
        "design": design.as_dict() if hasattr(design, "as_dict") else {"x": solution.x},
        "metrics": solution.metrics,
        "x": solution.x,
    }


def write_design(folder: OutFolder, design: Design, problem: Any, title: str) -> None:
    """design.csv, and the pattern and excitation plots."""
    drawn = hasattr(problem, "outlines")
    outlines = problem.outlines(design) if drawn else [Outline("pattern", design)]
    folder.write("design.csv", design_csv(design))
    folder.write("pattern.png", png(pattern_figure(outlines, title)))
    folder.write("excitation.png", png(excitation_figure(design, title, problem)))


def write_solution(folder: OutFolder, solution: Solution, name: str) -> None:
    """All files but result.json."""
    title = f"{name}: {solution.method}"
    if isinstance(solution.design, Design):
        write_design(folder, solution.design, solution.problem, title)
    if len(solution.trace):
        folder.write("convergence.png", png(convergence_figure(solution, title)))
    if solution.front:
        rows = [_front_row(point) for point in solution.front]
        folder.write("front.csv", to_csv(list(rows[0]), (row.values() for row in rows)))
        folder.write("front.png", png(front_figure(solution, title)))


def _front_row(point: Solution) -> dict[str, Any]:
    design = _point_dict(point)["design"]
    codes = {name.removesuffix("s"): design[name] for name in design if name.endswith("_codes")}
    columns = {
        f"{name}_{i + 1}": value
        for name, values in (codes or {"x": point.x}).items()
        for i, value in enumerate(values)
    }
    return {**point.objectives, **point.metrics, "feasible": point.feasible, **columns}

"""The tables and verdicts that `solve` and `check` print."""

import sys
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import typer

from beamsmith.cli.common import cell_text, print_table

if TYPE_CHECKING:
    from beamsmith.physics.linear.design import Design
    from beamsmith.problems.base import Limit
    from beamsmith.solvers.outcome import Solution

_MOST_ROWS = 40


def print_figures(metrics: Mapping[str, Any], limits: Sequence["Limit"], title: str) -> None:
    """The metrics, then each limit and whether it is met."""
    print_table(["figure", "value"], [(n, _tidy(n, v)) for n, v in metrics.items()], title)
    if limits:
        rows = [
            (
                each.name,
                f"{cell_text(round(float(each.value), 9) + 0)} {each.unit}",
                f"{'at least' if each.at_least else 'at most'} {each.limit:g}",
                "met" if each.met else "MISSED",
            )
            for each in sorted(limits, key=lambda each: each.met)[:_MOST_ROWS]
        ]
        print_table(["limit", "value", "allowed", ""], rows)


def _tidy(name: str, value: Any) -> Any:
    """Levels and angles without their rounding noise."""
    in_units = str(name).endswith(("_db", "_dbi", "_deg")) and isinstance(value, float)
    return round(value, 6) + 0 if in_units else value


def print_solution(solution: "Solution", name: str) -> None:
    """The front if there is one, then the design's figures and how good it is."""
    from beamsmith.physics.linear.design import Design

    spent = [(solution.n_evals, "evaluations"), (solution.n_gradients, "gradients")]
    details = [
        solution.method,
        f"seed {solution.seed}",
        *(f"{n:,} {what}" for n, what in spent if n),
    ]
    title = f"{name}: {', '.join(details)}"
    if solution.front:
        _print_front(solution, title)
        title = "The chosen point"
    repeated = solution.score_db is not None and solution.problem.n_obj == 1
    metrics = {
        key: value
        for key, value in solution.metrics.items()
        if not (repeated and key == "objective" and abs(value - (solution.score_db or 0)) < 0.005)
    }
    print_figures(metrics, solution.limits, title)
    if isinstance(solution.design, Design):
        _print_array(solution.design)
    else:
        _print_variables(solution)
    if verdict := _verdict(solution):
        print(verdict)


def exit_if_missed(limits: Sequence["Limit"]) -> None:
    """Exit 1, saying which limits are missed and by how much."""
    missed = [
        f"{each.name} by {each.excess:.4g} {each.unit}".strip() for each in limits if not each.met
    ]
    if missed:
        more = f"; and {len(missed) - 10} more" if len(missed) > 10 else ""
        print(
            f"The specification is not met. Missed: {'; '.join(missed[:10])}{more}", file=sys.stderr
        )
        raise typer.Exit(1)


def _print_front(solution: "Solution", title: str) -> None:
    every = len(solution.front) // _MOST_ROWS + 1
    rows = [
        [*point.objectives.values(), "<- chosen" if chosen else ""]
        for i, point in enumerate(solution.front)
        if (chosen := bool((point.x == solution.x).all())) or i % every == 0
    ]
    print_table(
        [*solution.objectives, ""], rows, f"{title}; {len(rows)} of {len(solution.front)} points"
    )


def _print_variables(solution: "Solution") -> None:
    """The plain numbers of a design that is no array; `--json` has the rest."""
    design = solution.design
    named = design.as_dict() if hasattr(design, "as_dict") else dict(enumerate(solution.x.tolist()))
    rows = [(name, value) for name, value in named.items() if isinstance(value, int | float)]
    if 0 < len(rows) <= _MOST_ROWS:
        print_table(["variable", "value"], rows)


def _print_array(design: "Design") -> None:
    """The array, or half of a symmetric one, if it is short enough to read."""
    import numpy as np

    columns = {name: np.array(values) for name, values in design.as_dict().items()}
    symmetric = np.allclose(design.weights, design.weights[::-1])
    rows = np.flatnonzero(design.positions >= 0) if symmetric else np.arange(len(design.positions))
    if len(rows) <= _MOST_ROWS:
        kept = {n: c[rows].tolist() for n, c in columns.items() if n != "phases_deg" or c.any()}
        title = "One half of the array, from the centre outwards" if symmetric else "The array"
        print_table(list(kept), zip(*kept.values(), strict=True), title)


def _verdict(solution: "Solution") -> str:
    gap, bound = solution.gap_db, solution.bound_db
    if bound is not None:
        proof = f"{round(bound, 3) + 0:.3f} dB is a proven bound for {solution.bound_covers}."
        if gap is None:
            return proof
        if solution.optimal:
            return f"Optimal: {proof}"
        return f"Gap {gap:.3f} dB, so not proven optimal: {proof}"
    if gap is not None:
        best = f"{solution.best_known_db:.3f} dB"
        return f"Gap to the best known design ({best}): {round(gap, 3) + 0:+.3f} dB."
    return ""

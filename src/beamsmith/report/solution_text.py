"""The tables and verdicts that `solve` and `check` show."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from beamsmith.problems.base import Limit
from beamsmith.report.labels import label, meaning, unit_of
from beamsmith.report.text_table import cell_text, table_text
from beamsmith.solvers.outcome import Outcome

MOST_ROWS = 40


def obstacle_paragraphs(obstacles: Sequence[str]) -> list[str]:
    """What goes above the tables, because it matters more than any figure in them."""
    return [
        textwrap.fill(f"{text[:1].upper()}{text[1:].rstrip('.')}.", 100, break_on_hyphens=False)
        + "\n"
        for text in obstacles
    ]


def figure_tables(metrics: Mapping[str, Any], limits: Sequence[Limit], title: str) -> list[str]:
    """The metrics, then each limit and whether it is met."""
    cells = [(n, _tidy(n, v), unit_of(str(n)), meaning(str(n))) for n, v in metrics.items()]
    figures = table_text(["figure", "value", "unit", "meaning"], cells, title)
    rows = [
        (
            each.name,
            f"{cell_text(round(float(each.value), 9) + 0)} {each.unit}",
            f"{'at least' if each.at_least else 'at most'} {each.limit:g} {each.unit}".strip(),
            "met" if each.met else "MISSED",
        )
        for each in sorted(limits, key=lambda each: each.met)[:MOST_ROWS]
    ]
    return [figures, table_text(["limit", "value", "allowed", ""], rows)] if rows else [figures]


def _tidy(name: str, value: Any) -> Any:
    """Levels and angles without their rounding noise."""
    if isinstance(value, list):
        return f"[{', '.join(map(str, value))}]"
    if name == "sidelobes_from":  # every digit, so that it can be typed back
        return str(value)
    in_units = str(name).endswith(("_db", "_dbi", "_deg")) and isinstance(value, float)
    return round(value, 6) + 0 if in_units else value


def solution_tables(solution: Outcome, name: str) -> list[str]:
    """Any obstacles, the front if there is one, then the design's figures."""
    spent = [(solution.n_evals, "evaluations"), (solution.n_gradients, "gradients")]
    details = [
        solution.method,
        f"seed {solution.seed}",
        *(f"{n:,} {what}" for n, what in spent if n),
    ]
    title = f"{name}: {', '.join(details)}"
    metrics = dict(solution.metrics)
    others = [np.ravel(value)[0] for key, value in metrics.items() if key == "sidelobes_from"]
    others += [] if solution.score_db is None else [solution.score_db]
    if any(abs(metrics.get("objective", np.nan) - each) < 0.005 for each in others):
        del metrics["objective"]  # it only repeats another figure
    head = obstacle_paragraphs(solution.obstacles)
    if not solution.front:
        return [*head, *figure_tables(metrics, solution.limits, title)]
    chosen = figure_tables(metrics, solution.limits, "The chosen point")
    return [*head, _front_table(solution, title), *chosen]


def missed_text(limits: Sequence[Limit]) -> str:
    """Which limits are missed and by how much; empty if none is."""
    missed = [
        f"{each.name} by {each.excess:.4g} {each.unit}".strip() for each in limits if not each.met
    ]
    more = f"; and {len(missed) - 10} more" if len(missed) > 10 else ""
    return f"The specification is not met. Missed: {'; '.join(missed[:10])}{more}" if missed else ""


def _front_table(solution: Outcome, title: str) -> str:
    every = len(solution.front) // MOST_ROWS + 1
    rows = [
        [*point.objectives.values(), "<- chosen" if chosen else ""]
        for i, point in enumerate(solution.front)
        if (chosen := bool((point.x == solution.x).all())) or i % every == 0
    ]
    title += f"; {len(rows)} of {len(solution.front)} points"
    return table_text(
        [*(f"{label(n)}\n{n}" if label(n) != n else n for n in solution.objectives), ""],
        rows,
        title,
    )


def verdict(solution: Outcome) -> str:
    """How near the design is to the best there is; empty if that is not known."""
    rounded = dict(solution.details).get("rounded_sll_db")
    lead = (
        "" if rounded is None else f"Rounding the continuous optimum would give {rounded:.2f} dB. "
    )
    return (lead + _proof(solution)).rstrip()


def _proof(solution: Outcome) -> str:
    gap, bound = solution.gap_db, solution.bound_db
    if bound is not None:
        proof = f"{round(bound, 3) + 0:.3f} dB is a proven bound for {solution.bound_covers}."
        if solution.obstacles:
            return f"The specification needs changing, as said at the top. {proof}"
        if gap is None:
            return proof
        if solution.optimal and gap > 0.01 and not solution.details:
            return f"Optimal to within {gap:.3f} dB, given up for more gain: {proof}"
        if solution.optimal:
            return f"Optimal: {proof}"
        return f"Gap {gap:.3f} dB, so not proven optimal: {proof}"
    if gap is not None:
        best = f"{solution.best_known_db:.3f} dB"
        return f"Gap to the best known design ({best}): {round(gap, 3) + 0:+.3f} dB."
    return ""

"""The convergence plot of one run."""

from typing import Any

import numpy as np

from beamsmith.report.figures import BLUE, GREEN, ORANGE, VERMILION, literal
from beamsmith.solvers.outcome import Outcome


def draw_convergence(axes: Any, solution: Outcome, title: str) -> None:
    """The best objective so far against evaluations, with the bound or the best known."""
    evals, values, violations = solution.trace.T
    evals = np.append(evals, max(solution.n_evals, evals[-1]))
    first = int((violations > 0).sum())  # feasibility ranks first, so it is never lost again
    held = np.append(values, values[-1])
    if first:
        missing = evals[: first + 1], np.append(held[:first], held[first - 1])
        label = "closest, while a constraint is missed"
        axes.step(*missing, where="post", color=ORANGE, ls="--", label=label)
    if first < len(values):
        axes.step(evals[first:], held[first:], where="post", color=BLUE, label="best so far")
    final = next(iter(solution.objectives.values()))
    if not np.isclose(final, values[-1], rtol=1e-9, atol=0):
        axes.plot(evals[-1], final, "o", color=BLUE, label="after polishing")

    in_db = solution.score_db is not None and abs(solution.score_db - final) < 0.01
    if in_db and solution.bound_db is not None:
        label = f"proven bound {solution.bound_db:.2f} dB"
        axes.axhline(solution.bound_db, color=VERMILION, ls=":", label=label)
    elif in_db and solution.best_known_db is not None:
        label = f"best known {solution.best_known_db:.2f} dB"
        axes.axhline(solution.best_known_db, color=GREEN, ls=":", label=label)
    positive = values[values > 0]
    if not in_db and values.min() >= 0 and len(positive) and positive.max() > 100 * positive.min():
        if min(values.min(), final) > 0:
            axes.set_yscale("log")
        else:
            axes.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(positive.min())))
    axes.set(xlabel="Evaluations", ylabel="Objective (dB)" if in_db else "Objective")
    axes.set_title(literal(title))
    axes.grid(alpha=0.25)
    axes.legend(title=literal(solution.method))

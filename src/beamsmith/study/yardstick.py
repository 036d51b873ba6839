"""What a problem's runs are measured against: its optimum, and a target short of it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from beamsmith import _checks
from beamsmith.errors import InputError
from beamsmith.problems.design_protocols import FixesLayout, JudgesDesigns
from beamsmith.problems.protocols import answers
from beamsmith.solvers.best_method import best_outcome
from beamsmith.solvers.bounds import general_bound
from beamsmith.solvers.inquiry import Inquiry
from beamsmith.study.series import Case
from beamsmith.yardsticks import yardstick_for

_TARGET_MARGIN_DB = 1.0


def describe_case(problem: Problem, spec: dict[str, Any], entry: Mapping[str, Any]) -> Case:
    """The case for a problem. The `optimum` and `target` of its entry in the study come first."""
    known, name, score = yardstick_for(problem), "objective", None
    if problem.n_obj > 1:
        if "target" in entry:
            raise InputError("target is for a problem with one objective; leave it out")
        front = entry.get("optimum", known.best_front if known else None)
        if front is None and answers(problem, FixesLayout) and problem.traces_front_quickly():
            front = _traced_front(problem)
        return Case(spec, _names(problem), front=_checked_front(front, problem.n_obj))

    if answers(problem, JudgesDesigns):
        name, score = problem.objective_name, problem.score
    is_level = name == "sll_db"
    optimum, proven, metric, target = None, False, None, None
    if "optimum" in entry:
        optimum = _checks.number("optimum", entry["optimum"])
    elif score and (is_level or name == "objective"):
        metric = None if is_level else score
        if known is not None:
            optimum, proven = known.best_db, known.proven
        else:
            optimum = general_bound(Inquiry(problem))[0]
            proven = optimum is not None
    if "target" in entry:
        target = _checks.number("target", entry["target"])
    elif is_level and optimum is not None:
        target = optimum + _TARGET_MARGIN_DB
    return Case(spec, [name], optimum, proven, metric, target)


def _traced_front(problem: Problem) -> list[list[float]] | None:
    """The feasible points of the front that `solve` gives, scored as a run's are."""
    front = best_outcome(problem, 1, None, {}, None, False, lambda share: None).front
    F, violations = Inquiry(problem).scores(np.array([point.x for point in front]))
    return F[violations == 0].tolist() or None


def _names(problem: Problem) -> list[str]:
    listed = problem.spec.get("objectives") if answers(problem, JudgesDesigns) else None
    return list(listed or (f"f{k + 1}" for k in range(problem.n_obj)))


def _checked_front(front: Any, n_obj: int) -> list[list[float]] | None:
    if front is None:
        return None
    rows = front.tolist() if hasattr(front, "tolist") else front
    listed = isinstance(rows, list | tuple) and len(rows) > 0
    if listed and all(isinstance(row, list | tuple) and len(row) == n_obj for row in rows):
        return [[_checks.number("optimum", value) for value in row] for row in rows]
    raise InputError(f"optimum must be rows of {n_obj} objectives; got {_checks.shown(front)}")

"""`beamsmith.solve`."""

from collections.abc import Mapping
from typing import Any

from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from beamsmith import _checks
from beamsmith._types import Progress
from beamsmith.api.asked_problem import AskedProblem
from beamsmith.api.beams.solve_beams import solve_beams
from beamsmith.api.exports import Hardware, check_export
from beamsmith.api.result import Folder, paths_among
from beamsmith.api.solution import Solution
from beamsmith.errors import InputError
from beamsmith.formats.out_folder import OutFolder
from beamsmith.problems.design_protocols import FixesLayout
from beamsmith.problems.protocols import answers
from beamsmith.registry import Spec
from beamsmith.report.views import file_names
from beamsmith.solvers.best_method import best_outcome
from beamsmith.solvers.outcome import Outcome, checked_front_limits


@_checks.explaining_keywords
def solve(
    problem: Problem | Spec,
    seed: int = 1,
    *,
    algorithm: Algorithm | str | None = None,
    options: dict[str, Any] | None = None,
    n_evals: int | None = None,
    polish: bool = False,
    on_progress: Progress | None = None,
    settings: Mapping[str, Any] | None = None,
    within: Mapping[str, float] | None = None,
    errors: Mapping[str, Any] | None = None,
    out: Folder | None = None,
    export: str | None = None,
) -> Any:
    """The best design for a problem, or the closest one if its specification cannot be met.

    It is a `Solution`; for an array with `beams`, a table with one for each in `.beams`.

    Parameters
    ----------
    problem
        A specification as a dict or a .toml file, a catalogue name, or any pymoo problem.
    algorithm, options
        A pymoo algorithm, or a name and its options, to run in place of the best method.
    n_evals
        The budget of that algorithm, or of the general one that a problem with no structure gets.
    polish
        Refine the algorithm's result with gradients.
    on_progress
        Called now and then with the share done.
    settings
        Keys of the specification to set or override.
    within
        Limits by which to choose from a front, as in `{"drr": 6}`. If no point meets them, the
        nearest is chosen and is not `feasible`.
    errors
        Those with which an array is built, as in `{"phase_deg": 5}`.
    out
        A folder to save the result in. It is checked before the work starts.
    export
        Also write the excitation there for a simulator: "nec", "hfss" or "cst".
    """
    asked = AskedProblem.of(problem, settings).with_errors(errors)
    built, seed = asked.problem, _checks.integer("seed", 1 if seed is None else seed, 0)
    if options and algorithm is None:
        raise InputError("--option sets an algorithm's option; name one with --algorithm")
    if within:
        if built.n_obj == 1:
            raise InputError("--within chooses from a front, and this problem has one objective")
        checked_front_limits(within, Outcome(built, built.xl, "", seed).metrics)
    exported = check_export(export, out, built, Hardware.of(built))
    progress = on_progress or (lambda share: None)

    def outcome_of(one: Problem, progress: Progress) -> Outcome:
        return best_outcome(one, seed, algorithm, options or {}, n_evals, polish, progress)

    if answers(built, FixesLayout) and built.beams:
        if export is not None:
            raise InputError("--export writes one excitation; give steer in place of beams")
        how = {
            "seed": seed,
            "algorithm": str(algorithm),
            "options": options,
            "n_evals": n_evals,
            "polish": polish,
        }
        return solve_beams(asked, how, outcome_of, out, progress)
    if out is not None:
        names = ["result.json", *exported, *file_names(built)]
        names += ["front.csv", "front.png"] if built.n_obj > 1 else ["convergence.png"]
        OutFolder(out, names, paths_among(*(asked.spec or {}).values()))
    outcome = outcome_of(built, progress)
    solution = Solution._of(outcome, name=asked.name, spec=asked.spec, options=options)
    if within:
        solution = solution._nearest_within(within)
    if out is not None:
        solution.save(out, export)
    return solution

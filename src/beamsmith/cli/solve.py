"""`beamsmith solve`."""

from pathlib import Path
from typing import Annotated

import typer

from beamsmith.cli import common, tables
from beamsmith.errors import InputError


def command(
    problem: Annotated[
        str, typer.Argument(metavar="PROBLEM", help="A .toml file, a catalogue name or a kind.")
    ],
    settings: common.Settings = None,
    algorithm: common.Algorithm = None,
    options: common.AlgorithmOptions = None,
    evals: common.Evals = None,
    polish: Annotated[
        bool, typer.Option("--polish", help="Refine the algorithm's result with gradients.")
    ] = False,
    within: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FIGURE=LIMIT",
            help="From a front, choose the best point within a limit, such as drr=6, not the knee.",
        ),
    ] = None,
    seed: common.Seed = 1,
    out: common.Out = None,
    as_json: common.Json = False,
) -> None:
    """Find the best design for a specification."""
    from beamsmith import _checks, registry
    from beamsmith.formats.output import OutFolder
    from beamsmith.formats.spec import parse_settings
    from beamsmith.report.solution_files import SOLUTION_FILES, solution_dict, write_solution
    from beamsmith.solvers.best_method import solve
    from beamsmith.solvers.outcome import Solution

    keys, limits = parse_settings(settings), parse_settings(within, "--within")
    built = registry.get_problem(problem, **keys)
    if options and algorithm is None:
        raise InputError("--option sets an algorithm's option; name one with --algorithm")
    if limits:
        if built.n_obj == 1:
            raise InputError("--within chooses from a front, and this problem has one objective")
        figures = list(Solution(built, built.xl, "", seed).metrics)
        for name, limit in limits.items():
            _checks.known_keys("--within figure", [name], figures)
            _checks.number(f"--within {name}", limit)
    chosen = parse_settings(options, "--option")
    folder = None if out is None else OutFolder(out, ["result.json", *SOLUTION_FILES])
    name = Path(problem).name

    with common.progress_bar(name) as progress:
        solution = solve(
            built,
            seed,
            algorithm=algorithm,
            options=chosen,
            n_evals=evals,
            polish=polish,
            on_progress=progress,
        )
    solution = solution.within(**limits) if limits else solution

    if folder is not None:
        write_solution(folder, solution, name)
    spec = getattr(built, "spec", None) or registry.resolve_spec(problem, **keys)
    result = {"problem": name, "spec": spec, "options": chosen, **solution_dict(solution)}
    common.emit(result, folder, as_json, lambda: tables.print_solution(solution, name))
    common.print_warnings(solution.warnings)
    tables.exit_if_missed(solution.limits)

"""`beamsmith solve`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from beamsmith.cli import common
from beamsmith.formats.spec import parse_settings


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
    errors: common.Errors = None,
    out: common.Out = None,
    as_json: common.Json = False,
    export: common.Export = None,
    plot: common.Plot = None,
) -> None:
    """Find the best design for a specification."""
    from beamsmith.api.beams.solve_beams import Interrupted
    from beamsmith.api.solve import solve

    try:
        with common.progress_bar(Path(problem).name) as progress:
            solution = solve(
                problem,
                seed,
                algorithm=algorithm,
                options=parse_settings(options, "--option"),
                n_evals=evals,
                polish=polish,
                on_progress=progress,
                settings=parse_settings(settings),
                within=parse_settings(within, "--within"),
                errors=parse_settings(errors, "--error"),
                out=out,
                export=export,
            )
    except Interrupted as stop:
        table = stop.table
        common.emit(table.as_dict(), as_json, lambda: print(table._text()))
        kept = "The finished beams are kept, and the same command resumes." * (out is not None)
        print(f"Stopped. {kept}".strip(), file=sys.stderr)
        raise typer.Exit(130) from None
    common.present(solution, out, as_json, export, plots=plot)

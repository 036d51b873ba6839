"""`beamsmith solve`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from beamsmith.cli import flags
from beamsmith.cli.printing import emit, present, progress_bar
from beamsmith.formats.typed_toml import parse_settings


def command(
    problem: Annotated[
        str, typer.Argument(metavar="PROBLEM", help="A .toml file, a catalogue name or a kind.")
    ],
    settings: flags.Settings = None,
    algorithm: flags.Algorithm = None,
    options: flags.AlgorithmOptions = None,
    evals: flags.Evals = None,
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
    seed: flags.Seed = 1,
    errors: flags.Errors = None,
    out: flags.Out = None,
    as_json: flags.Json = False,
    export: flags.Export = None,
    plot: flags.Plot = None,
) -> None:
    """Find the best design for a specification."""
    from beamsmith.api.beams.solve_beams import Interrupted
    from beamsmith.api.solve import solve

    try:
        with progress_bar(Path(problem).name) as progress:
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
        emit(table.as_dict(), as_json, lambda: print(table._text()))
        kept = "The finished beams are kept, and the same command resumes." * (out is not None)
        print(f"Stopped. {kept}".strip(), file=sys.stderr)
        raise typer.Exit(130) from None
    present(solution, out, as_json, export, plots=plot)

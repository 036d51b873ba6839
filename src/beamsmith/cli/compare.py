"""`beamsmith compare`."""

import contextlib
import sys
from pathlib import Path
from typing import Annotated

import typer

from beamsmith.cli.flags import Json, folder_name
from beamsmith.cli.printing import progress_bar
from beamsmith.cli.report import present
from beamsmith.formats.typed_toml import parse_settings


def command(
    problems: Annotated[
        list[str],
        typer.Argument(
            metavar="PROBLEM...", help="Catalogue names or .toml files; or one STUDY.toml."
        ),
    ],
    out: Annotated[
        Path,
        typer.Option(
            metavar="DIR", parser=folder_name, help="Keep the runs and write the report here."
        ),
    ],
    algorithms: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B", help="Names from `beamsmith list`, or a study's labels."),
    ] = None,
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="Runs of each algorithm on each problem.")
    ] = None,
    evals: Annotated[
        int | None, typer.Option(metavar="N", help="Evaluations at which every run is scored.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="S", help="The first run's seed; 1 by default.")
    ] = None,
    options: Annotated[
        list[str] | None,
        typer.Option(
            "--option", metavar="KEY=VALUE", help="An option of every algorithm, as pop_size=30."
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Stop a run that takes longer, and record a failure."),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Local processes; by default one per core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Make the stored runs that failed again.")
    ] = False,
    rerun_changed: Annotated[
        bool,
        typer.Option("--rerun-changed", help="Make the stored runs whose code has changed again."),
    ] = False,
    as_json: Json = False,
) -> None:
    """Compare algorithms over many seeds, at one budget.

    The same command resumes a study that was stopped, and more runs, algorithms or problems can
    be added to its folder. Flags override a study file's settings.
    """
    try:
        from beamsmith.api.studies import compare

        # Whatever a plugin prints must stay out of the JSON.
        with progress_bar("runs") as on_progress, contextlib.redirect_stdout(sys.stderr):
            results = compare(
                problems,
                ",".join(algorithms) if algorithms else None,
                out=out,
                runs=runs,
                evals=evals,
                seed=seed,
                options=parse_settings(options, "--option"),
                time_limit=time_limit,
                jobs=jobs,
                scheduler=scheduler,
                retry_failed=retry_failed,
                rerun_changed=rerun_changed,
                on_progress=on_progress,
            )
        present(results, out, as_json)
    except KeyboardInterrupt:
        print("Stopped. The finished runs are kept, and the same command resumes.", file=sys.stderr)
        raise typer.Exit(130) from None

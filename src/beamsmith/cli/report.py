"""`beamsmith report`."""

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from beamsmith.cli.flags import Json, folder_name
from beamsmith.cli.printing import emit, print_warnings
from beamsmith.report.text_table import table_text

if TYPE_CHECKING:
    from beamsmith.study import Results

_MOST_ROWS = 20


def command(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Folders that `compare` has written.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            parser=folder_name,
            help="Write the report here, not in the first folder.",
        ),
    ] = None,
    target: Annotated[
        float | None,
        typer.Option(metavar="VALUE", help="Count the evaluations to reach this objective value."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Merge studies' runs into one report."""
    from beamsmith.api.studies import report_studies

    with contextlib.redirect_stdout(sys.stderr):  # drawing patterns may import a plugin
        results = report_studies(*folders, out=out, target=target)
    present(results, out or folders[0], as_json)


def present(results: "Results", out: Path, as_json: bool) -> None:
    """Print the report's tables, or the JSON."""
    from beamsmith.api.studies import STUDY_FILES, results_dict
    from beamsmith.report.study.pictures import FOLDER
    from beamsmith.report.study.tables import has_mean_ranks, mean_ranks, ranking

    summary = results.summary
    tables = [ranking(problem, brief=True) for problem in summary["problems"]]
    if has_mean_ranks(summary):
        tables.append(mean_ranks(summary))

    def show() -> None:
        for title, header, rows in tables:
            cut = f" (the first {_MOST_ROWS} of {len(rows)})" if len(rows) > _MOST_ROWS else ""
            print(table_text(header, rows[:_MOST_ROWS], title + cut))
        print(f"Made {results.made:,} run(s), and reused {results.reused:,} stored run(s).")
        print(f"Wrote {', '.join(STUDY_FILES)} and {FOLDER}/ to {out}")

    emit(results_dict(results), as_json, show)
    print_warnings(summary["warnings"])

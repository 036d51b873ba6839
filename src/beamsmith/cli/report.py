"""`beamsmith report`."""

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from beamsmith.cli.common import Json, emit, folder_name, print_table, print_warnings
from beamsmith.formats.output import OutFolder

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
    from beamsmith.study import read_results

    results = read_results(*folders, target=target)
    present(results, report_folder(out or folders[0]), as_json)


def report_folder(path: Path) -> OutFolder:
    """The folder, once it is known that the report would overwrite nobody's file."""
    from beamsmith.report.study.report_files import FILES

    return OutFolder(path, (*FILES, "result.json"))


def present(results: "Results", folder: OutFolder, as_json: bool) -> None:
    """Write the report, and print its tables or the JSON."""
    from beamsmith.report.study.report_files import write_files
    from beamsmith.report.study.tables import mean_ranks, ranking

    summary = results.summary
    with contextlib.redirect_stdout(sys.stderr):  # drawing patterns may import a plugin
        write_files(results, folder)
    tables = [ranking(problem, brief=True) for problem in summary["problems"]]
    if len(tables) > 1 and summary["friedman"]["mean_ranks"]:
        tables.append(mean_ranks(summary))

    def show() -> None:
        for title, header, rows in tables:
            cut = f" (the best {_MOST_ROWS} of {len(rows)})" if len(rows) > _MOST_ROWS else ""
            print_table(header, rows[:_MOST_ROWS], title + cut)

    emit({"runs": results.runs, "summary": summary}, folder, as_json, show)
    print_warnings(summary["warnings"])

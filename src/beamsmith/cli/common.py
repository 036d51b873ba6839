"""Options, tables and the progress bar that the commands share."""

import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from beamsmith.errors import InputError
from beamsmith.formats.output import result_json
from beamsmith.report.figures import picture_format
from beamsmith.report.text_table import table_text

if TYPE_CHECKING:
    from beamsmith.api.result import Result

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of tables.")]


def folder_name(text: str) -> Path:
    """An empty name, as from an unset shell variable, must not mean the current folder."""
    if not str(text).strip():
        raise typer.BadParameter("give the name of a folder")
    return Path(text)


Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", parser=folder_name, help="Write result.json, data and plots here."),
]


def _picture_name(text: str) -> Path:
    try:
        picture_format(path := Path(text))  # refused before the work is done
    except InputError as error:
        raise typer.BadParameter(str(error)) from None
    return path


Plot = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        parser=_picture_name,
        help="Save a plot as .pdf, .svg or .png: the main one, or the one that the name ends in, "
        "as in excitation.pdf. Repeat it for more.",
    ),
]
Export = Annotated[
    str | None,
    typer.Option(metavar="nec|hfss|cst", help="Also write the excitation for it, into --out."),
]
Seed = Annotated[int, typer.Option(min=0, metavar="S", help="Seed of the random numbers.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Set or override a key of the specification."),
]
Errors = Annotated[
    list[str] | None,
    typer.Option(
        "--error",
        metavar="KEY=VALUE",
        help="An error of the built array: amplitude_db, phase_deg, position or failure_rate.",
    ),
]
Algorithm = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="Run this algorithm (see `beamsmith list`) instead of the best method.",
    ),
]
AlgorithmOptions = Annotated[
    list[str] | None,
    typer.Option(
        "--option", metavar="KEY=VALUE", help="An option of the algorithm, such as pop_size=50."
    ),
]
Evals = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Evaluations that the algorithm may use.")
]


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[Any]], title: str | None = None
) -> None:
    """Print a short table."""
    print(table_text(header, rows, title))


def print_warnings(warnings: Iterable[str]) -> None:
    """Print warnings on stderr, after the tables."""
    sys.stdout.flush()
    for warning in warnings:
        text = f"warning: {warning}"
        wrapped = textwrap.fill(text, 100, subsequent_indent="  ", break_on_hyphens=False)
        print(wrapped if sys.stderr.isatty() else text, file=sys.stderr)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share done, and draws it if stderr is a terminal."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(label), total=1.0)
        yield lambda share: bar.update(task, completed=share)


def emit(result: Mapping[str, Any], as_json: bool, show: Callable[[], None]) -> None:
    """Print the JSON, or `show` the tables."""
    if as_json:
        print(result_json(result), end="")
    else:
        show()


def present(
    result: "Result",
    out: Path | None,
    as_json: bool,
    export: str | None = None,
    plots: Sequence[Path] | None = None,
) -> None:
    """A command's last step: print its result and warnings, and exit 1 if a limit is missed."""
    try:  # saved first, as a pipe that closes early ends the command
        saved = {file: result.save_plot(file) for file in plots or ()}
    finally:
        emit(result.as_dict(), as_json, lambda: print(result._text().rstrip("\n")))
    if out is not None and not as_json:
        from beamsmith.formats.designs.exports import FILE_NAMES

        names = [*result._file_names(), *([FILE_NAMES[export.strip().lower()]] if export else ())]
        print(f"Wrote {', '.join(names)} to {out}")
    for file, which in saved.items():
        print(f"Wrote the {which} plot to {file}", file=sys.stderr if as_json else sys.stdout)
    print_warnings(result.warnings if as_json else result._warnings_below())
    if missed := result._missed():
        print(missed, file=sys.stderr)
        raise typer.Exit(1)

"""What the commands print: progress, results and warnings."""

import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from beamsmith.formats.output import result_json

if TYPE_CHECKING:
    from beamsmith.api.result import Result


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

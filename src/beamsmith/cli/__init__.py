"""The `beamsmith` command. Each module is one command, and imports what it needs when run."""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

import beamsmith
from beamsmith.cli import check, compare, examples, fit_circuit, fit_dipoles, listing, report, solve
from beamsmith.cli.crashes import exit_code
from beamsmith.errors import InputError
from beamsmith.report.second_core import forking_allowed

app = typer.Typer(
    name="beamsmith",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
app.command("list")(listing.command)
app.command("solve")(solve.command)
app.command("check")(check.command)
app.command("compare")(compare.command)
app.command("report")(report.command)
app.command("fit-circuit")(fit_circuit.command)
app.command("fit-dipoles")(fit_dipoles.command)
app.command("examples")(examples.command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"beamsmith {beamsmith.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Antenna synthesis for pymoo and pygmo."""


def _tune_process() -> None:
    """Settings that suit a short command, and that a library must leave to its user."""
    # Most objects are numba's and matplotlib's, and last: searching them for garbage is wasted.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # Idle BLAS threads spin for 2^20 cycles before they sleep, in place of a tenth of a second.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")


def main() -> None:
    """Exit 0 on success, 1 for a missed specification, 2 for bad input, 3 for a fault of ours."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    _tune_process()
    try:
        with forking_allowed():
            app()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("error: out of memory; use fewer elements, samples or members", file=sys.stderr)
        sys.exit(2)
    except (Exception, SystemExit) as error:
        sys.exit(exit_code(error))

"""`beamsmith check`."""

from pathlib import Path
from typing import Annotated

import typer

from beamsmith.cli import flags
from beamsmith.cli.printing import present
from beamsmith.formats.typed_toml import parse_settings


def command(
    file: Annotated[Path, typer.Argument(metavar="DESIGN.csv", help="The design to measure.")],
    against: Annotated[
        str | None, typer.Option(metavar="PROBLEM", help="A specification to hold it to.")
    ] = None,
    settings: flags.Settings = None,
    half: Annotated[
        str | None,
        typer.Option(
            metavar="centre-first|edge-first", help="The file lists half of a symmetric array."
        ),
    ] = None,
    odd: Annotated[
        bool, typer.Option("--odd", help="With --half: the innermost value is the centre element.")
    ] = False,
    spacing: Annotated[
        str | None,
        typer.Option(metavar="D", help="Between elements without positions: 0.5, or 5.35mm."),
    ] = None,
    db: Annotated[bool, typer.Option("--db", help="Amplitudes are in dB.")] = False,
    units: Annotated[
        str | None, typer.Option(metavar="UNIT", help="Of lengths, such as mm. Needs --frequency.")
    ] = None,
    frequency: Annotated[
        str | None,
        typer.Option(metavar="F", help="Turns lengths into wavelengths: 28e9, or 28GHz."),
    ] = None,
    errors: flags.Errors = None,
    out: flags.Out = None,
    as_json: flags.Json = False,
    export: flags.Export = None,
    plot: flags.Plot = None,
) -> None:
    """Measure a design, and hold it to a specification."""
    from beamsmith.api.check import check

    result = check(
        file,
        against,
        settings=parse_settings(settings),
        half=half,
        odd=odd,
        spacing=spacing,
        db=db,
        units=units,
        frequency=frequency,
        errors=parse_settings(errors, "--error"),
        out=out,
        export=export,
    )
    present(result, out, as_json, export, plots=plot)

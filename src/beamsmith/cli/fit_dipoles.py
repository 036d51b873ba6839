"""`beamsmith fit-dipoles`."""

from pathlib import Path
from typing import Annotated

import typer

from beamsmith.cli import flags
from beamsmith.cli.printing import present, progress_bar
from beamsmith.formats.typed_toml import parse_settings


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="CSV, NEC-2 output, HFSS .fld, CST ASCII or FEKO .efe."
        ),
    ],
    frequency: Annotated[
        str | None, typer.Option(metavar="F", help="As in 2GHz. Needed unless the file states it.")
    ] = None,
    dipoles: Annotated[int, typer.Option(metavar="N", help="How many dipoles.")] = 10,
    box: Annotated[
        tuple[str, str, str, str, str, str] | None,
        typer.Option(
            metavar="X0 X1 Y0 Y1 Z0 Z1",
            help="Where the antenna is, in metres or as in 30mm. By default, inside the samples.",
        ),
    ] = None,
    ground: Annotated[bool, typer.Option("--ground", help="A perfect ground at z = 0.")] = False,
    units: Annotated[
        str | None,
        typer.Option(metavar="UNIT", help="The file's unit of length: m, cm, mm, um, in or mil."),
    ] = None,
    columns: Annotated[
        str | None,
        typer.Option(metavar="NAMES", help="The file's columns in order: x,y,z,Ex_re,Ex_im,..."),
    ] = None,
    field: Annotated[
        int | None,
        typer.Option(metavar="N", help="Which field, if the file has several at one frequency."),
    ] = None,
    ridge: Annotated[
        float | None,
        typer.Option(
            metavar="WEIGHT", help="The regularisation. By default, chosen from the data."
        ),
    ] = None,
    form: Annotated[
        str,
        typer.Option(
            metavar="reduced|paper", help="What --algorithm varies: positions, or moments as well."
        ),
    ] = "reduced",
    algorithm: flags.Algorithm = None,
    option: flags.AlgorithmOptions = None,
    evals: flags.Evals = None,
    seed: flags.Seed = 1,
    out: flags.Out = None,
    as_json: flags.Json = False,
    plot: flags.Plot = None,
) -> None:
    """Fit infinitesimal dipoles to a near field, and predict the far field."""
    from beamsmith.api.dipoles.fit import fit_dipoles

    with progress_bar("Fitting") as on_progress:
        fit = fit_dipoles(
            file,
            frequency=frequency,
            dipoles=dipoles,
            box=box,
            ground=ground,
            units=units,
            columns=columns,
            field=field,
            ridge=ridge,
            form=form,
            algorithm=algorithm,
            options=parse_settings(option, "--option"),
            evals=evals,
            seed=seed,
            out=out,
            on_progress=on_progress,
        )
    present(fit, out, as_json, plots=plot)

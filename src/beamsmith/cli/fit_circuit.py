"""`beamsmith fit-circuit`."""

from pathlib import Path
from typing import Annotated

import typer

from beamsmith.cli import flags
from beamsmith.cli.printing import present, progress_bar
from beamsmith.formats.typed_toml import parse_settings


def command(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="Touchstone, or a table of impedance or S11; levels and phases may be two files.",
        ),
    ],
    band: Annotated[
        tuple[str, str] | None,
        typer.Option(
            metavar="LOW HIGH",
            help="The band to fit, as in 2.4GHz 2.5GHz. By default, around the best match.",
        ),
    ] = None,
    delay: Annotated[bool, typer.Option("--delay", help="Add a feed line.")] = False,
    series_resistance: Annotated[
        bool, typer.Option("--series-resistance", help="Add a resistance in series with Lc.")
    ] = False,
    line_loss: Annotated[
        bool, typer.Option("--line-loss", help="Add a feed line with loss, such as a cable.")
    ] = False,
    port: Annotated[
        int | None, typer.Option(metavar="N", help="Which port of a multi-port file.")
    ] = None,
    z0: Annotated[
        float,
        typer.Option(
            metavar="OHMS", help="The feed's impedance, and the reference of a table of S11."
        ),
    ] = 50.0,
    algorithm: flags.Algorithm = None,
    option: flags.AlgorithmOptions = None,
    evals: flags.Evals = None,
    seed: flags.Seed = 1,
    out: flags.Out = None,
    as_json: flags.Json = False,
    plot: flags.Plot = None,
) -> None:
    """Fit an equivalent circuit to a measured or simulated impedance.

    Without --band, it fits the resonance that is best matched, and adds a feed line and a loss if
    the data plainly call for them.
    """
    from beamsmith.api.circuit.fit import fit_circuit

    with progress_bar("Fitting") as on_progress:
        fit = fit_circuit(
            files[0] if len(files) == 1 else files,
            band=band,
            delay=delay or None,
            series_resistance=series_resistance or None,
            line_loss=line_loss or None,
            port=port,
            z0=z0,
            algorithm=algorithm,
            options=parse_settings(option, "--option"),
            evals=evals,
            seed=seed,
            out=out,
            on_progress=on_progress,
        )
    present(fit, out, as_json, plots=plot)

"""`beamsmith fit-circuit`."""

from pathlib import Path
from typing import Annotated

import typer

from beamsmith.cli import common
from beamsmith.formats.spec import parse_settings


def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Touchstone, or a table of impedance or S11.")
    ],
    band: Annotated[
        tuple[str, str] | None,
        typer.Option(
            metavar="LOW HIGH",
            help="The band to fit, as in 2.4GHz 2.5GHz. By default, around the main resonance.",
        ),
    ] = None,
    delay: Annotated[bool, typer.Option("--delay", help="Add a lossless feed line.")] = False,
    series_resistance: Annotated[
        bool, typer.Option("--series-resistance", help="Add a resistance in series with Lc.")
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
    algorithm: common.Algorithm = None,
    option: common.AlgorithmOptions = None,
    evals: common.Evals = None,
    seed: common.Seed = 1,
    out: common.Out = None,
    as_json: common.Json = False,
) -> None:
    """Fit an equivalent circuit to a measured or simulated impedance."""
    from beamsmith.api.circuit.fit import fit_circuit

    with common.progress_bar("Fitting") as on_progress:
        fit = fit_circuit(
            file,
            band=band,
            delay=delay,
            series_resistance=series_resistance,
            port=port,
            z0=z0,
            algorithm=algorithm,
            options=parse_settings(option, "--option"),
            evals=evals,
            seed=seed,
            out=out,
            on_progress=on_progress,
        )
    common.present(fit, out, as_json)

"""The flags that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

from beamsmith.errors import InputError
from beamsmith.report.figures import picture_format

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

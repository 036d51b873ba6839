"""`beamsmith list`."""

from typing import Annotated

import typer

from beamsmith.cli.flags import Json
from beamsmith.cli.printing import emit


def command(
    as_json: Json = False,
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]",
            help="A case or a kind, for a commented specification to start from; or an algorithm, "
            "for its options.",
        ),
    ] = None,
) -> None:
    """List the cases, the kinds of problem and the algorithms, or show one."""
    from beamsmith.api.listing.description import describe

    description = describe(name)
    emit(description.as_dict(), as_json, lambda: print(description))

"""`beamsmith examples`."""

from typing import Annotated

import typer


def command(
    folder: Annotated[str, typer.Argument(metavar="[DIR]", help="Where to write them.")] = ".",
) -> None:
    """Write the manual's example files, as a clone has them."""
    from beamsmith.api.examples import copy_examples

    count = len(copy_examples(folder))
    print(f"{count} files are in docs/examples and plugins/example, under {folder}")

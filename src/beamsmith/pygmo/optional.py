"""pygmo itself, which has no wheels for some platforms."""

from typing import Any

from beamsmith.errors import InputError


class MissingPygmo(InputError, ImportError):
    """pygmo is needed and cannot be imported."""


def import_pygmo() -> Any:
    """The pygmo module, or an error that says how to get it."""
    try:
        import pygmo
    except ImportError as error:
        raise MissingPygmo(
            f"this needs pygmo, which cannot be imported ({error}). Get it with "
            "`pip install pygmo` on Linux before Python 3.15, or else "
            "`conda install -c conda-forge pygmo`"
        ) from error
    return pygmo

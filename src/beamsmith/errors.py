"""The errors that mean "mend your input"; the command line exits 2 on them."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A name, key, value or file that cannot be used. The message says why, and the mend."""


class OptionError(InputError, TypeError):
    """An unknown or missing keyword, which Python callers expect to be a TypeError."""


class NeedsFrequency(InputError):
    """Lengths in real units, with no frequency to turn them into wavelengths."""


class PluginError(InputError):
    """A plugin that fails to load, or breaks its contract; `__cause__` holds any error it gave."""


class NotInitialised(PluginError):
    """A plugin whose constructor does not call that of its base class."""


class MisshapenScores(PluginError):
    """A problem whose F, G or H is not as it declares, so that no run on it can be trusted."""


def unreadable(path: object, error: OSError) -> InputError:
    """The error for a file that the system will not let us read."""
    example = isinstance(error, FileNotFoundError) and "docs/examples" in str(path)
    hint = "; `beamsmith examples` writes the manual's files" * example
    return InputError(f"{path}: cannot be read: {error.strerror}{hint}")


@contextmanager
def naming(what: object) -> Iterator[None]:
    """Start the message of any error in the input with what it is about."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{what}: {error}") from error.__cause__

"""The errors that mean "mend your input"; the command line exits 2 on them."""


class InputError(ValueError):
    """A name, key, value or file that cannot be used. The message says why, and the mend."""


class OptionError(InputError, TypeError):
    """An unknown or missing keyword, which Python callers expect to be a TypeError."""


class PluginError(InputError):
    """An installed plugin that failed to import or construct; `__cause__` holds its error."""


def unreadable(path: object, error: OSError) -> InputError:
    """The error for a file that the system will not let us read."""
    example = isinstance(error, FileNotFoundError) and "docs/examples" in str(path)
    hint = "; `beamsmith examples` writes the manual's files" * example
    return InputError(f"{path}: cannot be read: {error.strerror}{hint}")

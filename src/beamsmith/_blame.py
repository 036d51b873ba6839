"""Finds the line of another package's code that is behind an error."""

import inspect
import traceback
from collections.abc import Collection
from types import FrameType

from beamsmith.errors import NotInitialised, PluginError

OUR_PACKAGES = ("beamsmith", "beamsmith_algorithms", "beamsmith_baselines")


def package_of(part: object) -> str:
    """The top-level package of a frame, a class or a function."""
    if isinstance(part, FrameType):
        return str(part.f_globals.get("__name__")).partition(".")[0]
    return str(getattr(part, "__module__", None)).partition(".")[0]


def authors_of(subject: object) -> set[str]:
    """The packages, other than ours and pymoo, that an object's class is written in."""
    return set(map(package_of, type(subject).__mro__)) - {*OUR_PACKAGES, "pymoo", "builtins"}


def described(error: BaseException, packages: Collection[str]) -> str:
    """The error, and the last line of these packages that it came through."""
    return f"{type(error).__name__}: {error}{raised_at(error, packages)}"


def raised_at(error: BaseException, packages: Collection[str]) -> str:
    """That line, to end a message with; empty if there is none."""
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        if package_of(frame) in packages:
            return _place(frame.f_code.co_filename, line)
    return ""


def defined_at(subject: object, method: str) -> str:
    """Where a method is written, to end a message with; empty if it is not its author's own."""
    function = inspect.unwrap(getattr(type(subject), method, print))
    if not inspect.isfunction(function) or package_of(function) not in authors_of(subject):
        return ""
    return _place(function.__code__.co_filename, function.__code__.co_firstlineno)


def fault(subject: object, method: str, what: str) -> ValueError:
    """The error for a method that broke its contract. Ours are no fault of the user's input."""
    kind = PluginError if authors_of(subject) else ValueError
    return kind(f"{type(subject).__name__} {what}{defined_at(subject, method)}")


def require_initialised(subject: object) -> None:
    """Refuse an algorithm or a problem that lacks what pymoo's constructor gives it."""
    if not (hasattr(subject, "termination") or hasattr(subject, "n_eq_constr")):
        raise NotInitialised(
            f"{type(subject).__name__}.__init__ must call super().__init__"
            + defined_at(subject, "__init__")
        )


def _place(file: str, line: int) -> str:
    return f" ({file}, line {line})"

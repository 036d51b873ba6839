"""What the command line says of an error that nobody expected, and its exit code."""

import sys
import traceback

from beamsmith import registry
from beamsmith._blame import OUR_PACKAGES, defined_at, described, package_of

BROKEN_PLUGIN, OUR_FAULT, INTERRUPTED, CLOSED_PIPE = 2, 3, 130, 141


def exit_code(error: BaseException) -> int | str | None:
    """Report what ended the command. Only a missed specification may leave with 1."""
    causes = _causes(error)
    if isinstance(error, SystemExit):
        # Typer turns these two into exit 1.
        hidden = [each for each in causes[1:3] if isinstance(each, EOFError | BrokenPipeError)]
        if error.code != 1 or not hidden:
            return BROKEN_PLUGIN if _blame_a_plugin(error) else error.code
        error = hidden[0]
    if any(isinstance(each, KeyboardInterrupt) for each in causes):
        return INTERRUPTED  # numba wraps a Ctrl-C that arrives while a kernel returns
    if _blame_a_plugin(error):
        return BROKEN_PLUGIN
    if isinstance(error, BrokenPipeError):
        return CLOSED_PIPE
    traceback.print_exception(error)
    print("error: beamsmith itself failed; please report the traceback above", file=sys.stderr)
    return OUR_FAULT


def _causes(error: BaseException) -> list[BaseException]:
    causes = [error]
    while (cause := causes[-1].__cause__ or causes[-1].__context__) and cause not in causes:
        causes.append(cause)
    return causes


def _blame_a_plugin(error: BaseException) -> bool:
    """Print the cause and the line, if the error arose in a plugin."""
    modules = registry.imported_plugins
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    packages = [package_of(frame) for frame in frames]
    if theirs := [i for i, package in enumerate(packages) if package in modules]:
        last = theirs[-1]
        if set(packages[last:]) & set(OUR_PACKAGES):  # it called us, so the fault may be ours
            traceback.print_exception(error, limit=last - len(frames), chain=False)
        return _say(modules[packages[last]], described(error, modules))
    # pymoo may trip over what a plugin's method has returned, with no line of the plugin's running.
    for frame, package in zip(frames[::-1], packages[::-1], strict=True):
        if package in OUR_PACKAGES:
            break
        subject = frame.f_locals.get("self")
        if package_of(type(subject)) in modules:
            method = frame.f_code.co_name
            place = defined_at(subject, "_evaluate") or defined_at(subject, f"_{method}")
            where = f"in pymoo's {method} for {type(subject).__name__}{place}"
            return _say(modules[package_of(type(subject))], f"{described(error, ())}, {where}")
    return False


def _say(package: str, cause: str) -> bool:
    print(f"error: a plugin of the package {package} failed: {cause}", file=sys.stderr)
    return True

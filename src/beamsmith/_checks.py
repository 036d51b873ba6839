"""Checks on users' values. Each error says what was given and what is valid."""

import functools
import inspect
import math
import numbers
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, ParamSpec, TypeVar

from beamsmith._hints import hint
from beamsmith.errors import InputError, OptionError

P = ParamSpec("P")
T = TypeVar("T")

_NUMERAL = re.compile(r"[-+]?(\d{1,30}\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)
_KEYS_OF_NAMES = ("element", "s_parameters", "dead")


def shown(value: object) -> str:
    """A value as an error message quotes it: never so long that it buries the message."""
    text = str(value) if isinstance(value, numbers.Number) else repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def first_few(names: Sequence[str], most: int = 6) -> str:
    """A list as a message gives it: "a, b and 3 more"."""
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def unknown(what: str, given: object, valid: Iterable[str]) -> str:
    """The message for a name that is not among the valid ones, with the likeliest mend."""
    names = list(valid)
    return f"unknown {what} {shown(given)}.{hint(given, names)} Valid: {', '.join(names) or 'none'}"


def unquoted(value: Any) -> Any:
    """The value with each number in quotes made a number, in lists and tables too."""
    if isinstance(value, list | tuple):
        return [*map(unquoted, value)] if isinstance(value, list) else (*map(unquoted, value),)
    if isinstance(value, Mapping):
        return {key: unquoted(each) for key, each in value.items()}
    text = value.strip().replace("\N{MINUS SIGN}", "-") if isinstance(value, str) else ""
    if len(text) > 60 or not _NUMERAL.fullmatch(text):
        return value
    return int(text) if text.lstrip("+-").isdecimal() else float(text)


def taking_quoted_numbers(constructor: Callable[P, None]) -> Callable[P, None]:
    """For a kind of problem, whose checks then see numbers. Files' and ports' names stay text."""

    @functools.wraps(constructor)
    def construct(*args: Any, **keys: Any) -> None:
        keys = {k: v if k in _KEYS_OF_NAMES else unquoted(v) for k, v in keys.items()}
        constructor(*map(unquoted, args), **keys)

    return construct


def number(
    name: str,
    value: object,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    above: bool = False,
) -> float:
    """A finite number from `low` to `high`; with `above`, `low` itself is excluded."""
    value = unquoted(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            result = float(value)
        except OverflowError:
            result = math.inf
        if math.isfinite(result) and low <= result <= high and not (above and result == low):
            return result
    raise InputError(f"{name} must be a finite number{_span(low, high, above)}; got {shown(value)}")


def integer(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> int:
    """A whole number from `low` to `high`. 20.0 and "20" count as 20."""
    value = unquoted(value)
    whole = isinstance(value, numbers.Integral) or (isinstance(value, float) and value.is_integer())
    if whole and not isinstance(value, bool):
        result = int(value)
        if low <= result <= high:
            return int(result)
    raise InputError(f"{name} must be a whole number{_span(low, high, False)}; got {shown(value)}")


def choice(name: str, value: object, valid: Collection[str]) -> str:
    """One of the valid words, in any letter case."""
    if isinstance(value, str) and value.strip().lower() in valid:
        return value.strip().lower()
    raise InputError(unknown(name, value, valid))


def flag(name: str, value: object) -> bool:
    """True or false, and nothing that is merely truthy."""
    if isinstance(value, bool) or type(value).__name__ == "bool":  # NumPy's too
        return bool(value)
    raise InputError(f"{name} must be true or false; got {shown(value)}")


def keywords(target: Callable[..., Any]) -> list[str]:
    """The keywords that a callable names, and those of the base classes it passes them on to."""
    constructors = [target]
    if isinstance(target, type):
        constructors = [vars(c)["__init__"] for c in target.__mro__[:-1] if "__init__" in vars(c)]
    names: list[str] = []
    for constructor in constructors:
        parameters = list(inspect.signature(constructor).parameters.values())
        named = parameters[1:] if isinstance(target, type) else parameters  # self, by any name
        names += [p.name for p in named if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
        if not any(p.kind is p.VAR_KEYWORD for p in parameters):
            break
    return list(dict.fromkeys(names))


def known_keys(what: str, given: Iterable[str], valid: Collection[str]) -> None:
    """Refuse the first key that is not valid. `what` reads like "QEO option"."""
    for key in given:
        if key not in valid:
            raise OptionError(unknown(what, key, valid))


def explaining_keywords(call: Callable[P, T]) -> Callable[P, T]:
    """For a public call: an unknown keyword gets a hint, or is shown its place in `settings`."""
    valid = keywords(call)

    @functools.wraps(call)
    def checked(*args: P.args, **given: P.kwargs) -> T:
        strays = [key for key in given if key not in valid]
        if strays and "settings" in valid and not any(hint(key, valid) for key in strays):
            shared = [key for key in ("spacing", "units", "frequency") if key in given]
            moved = ", ".join(
                f"{key!r}: {shown(given[key])}" for key in dict.fromkeys(strays + shared)
            )
            raise OptionError(
                f"{call.__name__} has no keyword {strays[0]!r}. A specification's keys go in "
                f"`settings`: write settings={{{moved}}}"
            )
        strays.sort(key=lambda key: not hint(key, valid))
        known_keys(f"{call.__name__} keyword", strays, valid)
        return call(*args, **given)

    return checked


def _span(low: float, high: float, above: bool) -> str:
    lower = f"{'above' if above else 'at least'} {low:,.12g}" if low > -math.inf else ""
    upper = f"at most {high:,.12g}" if high < math.inf else ""
    return f", {' and '.join(filter(None, (lower, upper)))}" if lower or upper else ""

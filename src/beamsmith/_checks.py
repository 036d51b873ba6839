"""Checks on users' values. Each error says what was given and what is valid."""

import difflib
import inspect
import math
import numbers
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from beamsmith.errors import InputError, OptionError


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
    typed = str(given).lower()[:80]
    close = difflib.get_close_matches(typed, names, n=1, cutoff=0.8)
    close = close or [name for name in names if typed in name.split("_")]
    close = close or difflib.get_close_matches(typed, names, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return f"unknown {what} {shown(given)}.{hint} Valid: {', '.join(names) or 'none'}"


def number(
    name: str,
    value: object,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    above: bool = False,
) -> float:
    """A finite number from `low` to `high`; with `above`, `low` itself is excluded."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            result = float(value)
        except OverflowError:
            result = math.inf
        if math.isfinite(result) and low <= result <= high and not (above and result == low):
            return result
    raise InputError(f"{name} must be a finite number{_span(low, high, above)}; got {shown(value)}")


def integer(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> int:
    """A whole number from `low` to `high`. 20.0 counts as 20."""
    whole = isinstance(value, numbers.Integral) or (isinstance(value, float) and value.is_integer())
    if whole and not isinstance(value, bool):
        result = int(value)  # type: ignore[call-overload]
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


def _span(low: float, high: float, above: bool) -> str:
    lower = f"{'above' if above else 'at least'} {low:,.12g}" if low > -math.inf else ""
    upper = f"at most {high:,.12g}" if high < math.inf else ""
    return f", {' and '.join(filter(None, (lower, upper)))}" if lower or upper else ""

"""Frequencies and lengths as people type them in a flag or a key: "28 GHz", 300MHz, "5.35 mm"."""

import math
import re

from beamsmith._checks import number, shown
from beamsmith.errors import InputError
from beamsmith.formats.tables.units import HERTZ, HIGHEST_HZ, LOWEST_HZ, METRES, symbol
from beamsmith.physics.constants import SPEED_OF_LIGHT

WAVELENGTHS = "wavelengths"

_QUANTITY = re.compile(r"([-+]?(?:\d[\d.,]*|[.,]\d+)(?:e[-+]?\d+)?)\s*\*?\s*(.*)")
_LETTERS = str.maketrans(
    {"\u03bb": "lambda", "\u03bc": "u", "\u00b5": "u", "\u2212": "-", "\u2080": "0"}
)
_HERTZ = HERTZ | {unit[0]: size for unit, size in HERTZ.items() if unit[0] in "kg"} | {"hertz": 1.0}
_METRES = METRES | {"km": 1e3}


def hertz(name: str, value: object, low: float = LOWEST_HZ, high: float = HIGHEST_HZ) -> float:
    """A frequency. A bare number is in hertz."""
    size, unit = _split(name, value, "2.45 GHz")
    if unit and unit not in _HERTZ:
        raise InputError(f"{name}: the unit of {shown(value)} is not Hz, kHz, MHz, GHz or THz")
    if not unit and 0 < size < low:
        raise InputError(
            f'{name} is in hertz unless it has a unit, as in "{size:g} GHz"; got {size:g}'
        )
    return number(f"{name} (in hertz)", _scaled(size, _HERTZ.get(unit, 1.0)), low, high)


def wavelengths(
    name: str,
    value: object,
    frequency_hz: float | None,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    above: bool = False,
    mend: str = 'add a frequency, as in frequency = "28 GHz"',
) -> float:
    """A length in wavelengths, as a bare number is. `mend` says how to supply a frequency."""
    size, unit = split_length(name, value)
    if unit in _METRES:
        if frequency_hz is None:
            raise InputError(f"{name} = {shown(value)} is not in wavelengths; {mend}")
        size, name = (
            size * _METRES[unit] * frequency_hz / SPEED_OF_LIGHT,
            f"{name} (in wavelengths)",
        )
    return number(name, size, low, high, above=above)


def metres(name: str, value: object, frequency_hz: float) -> float:
    """A length in metres, as a bare number is."""
    size, unit = split_length(name, value)
    scale = SPEED_OF_LIGHT / frequency_hz if unit == WAVELENGTHS else _METRES.get(unit, 1.0)
    return number(name, _scaled(size, scale), -1e9, 1e9)


def split_length(name: str, value: object) -> tuple[float, str]:
    """A length's number, and its unit's short name, which is empty if it has none."""
    size, unit = _split(name, value, "5.35 mm")
    if unit and unit != WAVELENGTHS and unit not in _METRES:
        raise InputError(
            f"{name}: the unit of {shown(value)} is not wavelengths, {', '.join(_METRES)}"
        )
    return size, unit


def _scaled(size: float, scale: float) -> float:
    # Rounded, so that "2.45 GHz" is the very number that 2.45e9 is.
    return size if scale == 1 else float(f"{size * scale:.15g}")


def _split(name: str, value: object, example: str) -> tuple[float, str]:
    if not isinstance(value, str):
        return number(name, value), ""
    match = _QUANTITY.fullmatch(value.strip().lower().translate(_LETTERS)[:100])
    digits = match[1] if match else ""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        raise InputError(
            f"{name}: the comma in {shown(value)} could mark decimals or thousands; "
            f"write {digits.replace(',', '.')} or {digits.replace(',', '')}"
        )
    try:
        size = float(digits.replace(",", "."))
    except ValueError:
        raise InputError(
            f'{name} must be a number, with a unit if you like, as in "{example}"; '
            f"got {shown(value)}"
        ) from None
    return number(name, size), symbol(match[2] if match else "")

"""The units that headings and flags may name."""

import math

import numpy as np

from beamsmith._types import Complexes, Floats

METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": 0.0254, "mil": 2.54e-5}
HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
DEGREES = {"deg": 1.0, "rad": 180 / np.pi}

_SPELLINGS = {
    "m": "metre metres meter meters",
    "cm": "centimetre centimetres centimeter centimeters",
    "mm": "millimetre millimetres millimeter millimeters",
    "um": "micron microns",
    "in": "inch inches",
    "mil": "mils",
    "deg": "degs degree degrees",
    "rad": "rads radian radians",
    "ohm": "ohms",
    "wavelengths": "wavelength lambda lambda0 lambdas wl",
}
_SYMBOLS = {word: symbol for symbol, words in _SPELLINGS.items() for word in words.split()}


def symbol(unit: str) -> str:
    """A unit's short name: "mm" for "millimetres" or "inmm". Unknown words pass unchanged."""
    bare = unit.removeprefix("in")
    if bare in (*_SYMBOLS, *_SPELLINGS, *HERTZ, "db"):
        unit = bare
    return _SYMBOLS.get(unit, unit)


def phasor(magnitude: Floats, phase_deg: Floats) -> Complexes:
    """Complex values, exact at the multiples of 90 degrees."""
    turned = np.fmod(phase_deg, 360.0)
    quarters = np.round(turned / 90)
    axis = np.array([1, 1j, -1, -1j])[quarters.astype(int) % 4]
    values: Complexes = magnitude * axis * np.exp(1j * np.radians(turned - 90 * quarters))
    return values


def engineering(value: float, unit: str, digits: int = 6) -> str:
    """A value with the prefix that suits it: "2.45 GHz"."""
    power = math.floor(math.log10(abs(value)) / 3) if value else 0
    if not -5 <= power <= 4:
        return f"{value:.{digits}g} {unit}"
    return f"{value / 1000.0**power:.{digits}g} {'fpnum kMGT'[power + 5].strip()}{unit}"

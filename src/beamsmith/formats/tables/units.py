"""The units that headings and flags may name."""

import math
import re

import numpy as np

from beamsmith._types import Complexes, Floats

METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": 0.0254, "mil": 2.54e-5, "ft": 0.3048}
HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
DEGREES = {"deg": 1.0, "rad": 180 / np.pi}
LOWEST_HZ, HIGHEST_HZ = 1e3, 1e16  # of an antenna's frequency
SURELY_HERTZ = 3e8  # a bare frequency this large would be over 300 GHz in any other unit
WATTS = {"w": 1.0, "kw": 1e3, "mw": 1e-3, "uw": 1e-6, "nw": 1e-9}
VOLTS = {"v": 1.0, "kv": 1e3, "mv": 1e-3, "uv": 1e-6}
AMPERES = {"a": 1.0, "ma": 1e-3, "ua": 1e-6}
OHMS = {"ohm": 1.0, "kohm": 1e3}
VOLTS_PER_METRE = {"vm": 1.0, "kvm": 1e3, "mvm": 1e-3, "uvm": 1e-6}

_LONE_UNITS = ("db", "dbm", "dbw", "dbv", "percent", "wavelengths")
# For each unit, all those that it converts to by a factor.
FAMILIES = {
    unit: family
    for family in (METRES, HERTZ, DEGREES, WATTS, VOLTS, AMPERES, OHMS, VOLTS_PER_METRE)
    for unit in family
} | {unit: {unit: 1.0} for unit in _LONE_UNITS}
SPELT = {
    unit.lower().replace("/", ""): unit
    for unit in re.findall(r"\S+", "Hz kHz MHz GHz THz W kW mW V mV A mA dB dBm dBW V/m mV/m")
}
_SIGNS = {"\u00b0": "deg", "\u00ba": "deg", "%": "percent", "\u03bb": "lambda", "\u03c9": "ohm"}
_SIGNS |= {"\u03bc": "u", "/": ""}

_SPELLINGS = {
    "m": "metre metres meter meters",
    "cm": "centimetre centimetres centimeter centimeters",
    "mm": "millimetre millimetres millimeter millimeters",
    "um": "micron microns",
    "in": "inch inches",
    "mil": "mils",
    "ft": "foot feet",
    "w": "watt watts",
    "mw": "milliwatt milliwatts",
    "v": "volt volts",
    "kohm": "kohms",
    "deg": "degs degree degrees",
    "rad": "rads radian radians",
    "ohm": "ohms",
    "wavelengths": "wavelength lambda lambda0 lambdas wl",
}
_SYMBOLS = {word: symbol for symbol, words in _SPELLINGS.items() for word in words.split()}


def symbol(unit: str) -> str:
    """A unit's short name: "mm" for "millimetres" or "inmm". Unknown words pass unchanged."""
    bare = unit.removeprefix("in")
    if bare in (*_SYMBOLS, *_SPELLINGS, *HERTZ, "db", "dbm"):
        unit = bare
    return _SYMBOLS.get(unit, unit)


def cell_unit(text: str) -> str:
    """The short name of a unit as it is written after a number, or "" if it is none."""
    unit = "".join(_SIGNS.get(sign, sign) for sign in text.casefold())
    unit = _SYMBOLS.get(unit, unit)
    return unit if unit in FAMILIES and text != "M" else ""  # a lone M is mega


def could_be_radians(angles: Floats) -> bool:
    """Whether angles that state no unit are too small to be degrees for sure."""
    return bool(0 < np.abs(angles).max() <= 6.3)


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

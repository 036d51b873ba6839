"""Near-field samples from a table whose headings name coordinates and components of E."""

import re

import numpy as np

from beamsmith._checks import shown
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.tables import complex_columns
from beamsmith.formats.tables.cells import squash
from beamsmith.formats.tables.complex_columns import PART_WORDS, Part
from beamsmith.formats.tables.table import Table
from beamsmith.formats.tables.units import DEGREES, METRES, symbol
from beamsmith.physics.dipoles.near_field import NearField, cartesian_axes, spherical_axes

COLUMNS_EXAMPLE = "x,y,z,Ex_re,Ex_im,Ey_re,Ey_im,Ez_re,Ez_im"

_WORDS = PART_WORDS | {"field": "e(?:theta|phi|rho|[xyzr])", "volts": "[kmu]?v(?:per)?m"}
_VOLTS = {"k": 1e3, "m": 1e-3, "u": 1e-6}
_COORDINATE = re.compile(r"(radius|rho|theta|phi|[xyzr])(?:pos(?:ition)?|coord(?:inate)?)?(.*)")
_SYSTEMS = (("x", "y", "z"), ("r", "theta", "phi"), ("rho", "phi", "z"))


def is_field_heading(heading: str) -> bool:
    """Whether the heading names a coordinate or a component of E."""
    return _coordinate(heading) is not None or "field" in _tags(heading)


def role(heading: str) -> str | None:
    """What a heading that has no unit holds, for a unit that is stated above the table."""
    found = _tags(heading)
    if _coordinate(heading) in (("theta", ""), ("phi", "")):
        return "angle"
    if "field" not in found or found.keys() & {"db", "deg", "rad", "volts"}:
        return None
    return "phase" if "phase" in found else "field level" if "magnitude" in found else "field"


def table_samples(table: Table, frequency_hz: float, units: str | None) -> NearField:
    """The table's samples. `units` is the unit of lengths whose headings name none."""
    points, directions = _geometry(table, units)
    components: dict[str, dict[str, Part]] = {}
    for column, heading in enumerate(table.headings):
        found = _tags(heading)
        if "field" in found:
            parts = components.setdefault(found["field"][1:], {})
            scale = _VOLTS.get(found.get("volts", "v")[0], 1.0)
            if part := complex_columns.part_named(found, column, scale):
                complex_columns.add_part(table, parts, *part)
            elif table.is_complex(column):
                complex_columns.add_part(table, parts, "complex", Part(column, "", scale))
        elif re.search(r"(?i)(?<![a-z])E_?(?:[xyz]|theta|phi|rho)(?![a-z])", heading):
            raise InputError(
                f"{table.path}: the heading {shown(heading)} is not understood; "
                "write it as Ex_re, Ex_im, Ex_mag, Ex_db or Ex_phase_deg, in V/m"
            )
    if not components:
        raise InputError(
            f"{table.path}: no column of the electric field in {shown(', '.join(table.headings))}; "
            f"name the columns with --columns, such as {COLUMNS_EXAMPLE}"
        )
    for name, parts in components.items():
        if not complex_columns.needed_parts(parts):
            raise InputError(
                f"{table.path}: E{name} needs its real and imaginary parts, or its magnitude and "
                "phase; dipoles cannot be fitted without the phase"
            )
        if name not in directions:
            raise InputError(f"{table.path}: E{name} does not go with these coordinates")
    if components.keys() & {"x", "y"}:  # the same field may be listed in two systems
        if len(components.keys() & set("xyz")) < len(components.keys() - set("xy")):
            raise InputError(f"{table.path}: mixes components of two systems; keep one system's")
        components = {name: parts for name, parts in components.items() if name in "xyz"}
    names = [name for name in directions if name in components]
    values = np.array([complex_columns.complex_values(table, components[name]) for name in names])
    axes = np.array([directions[name] for name in names])
    return NearField(frequency_hz, points, axes, values, tuple(f"E{name}" for name in names))


def _tags(heading: str) -> dict[str, str]:
    return complex_columns.tags(squash(heading), _WORDS) or {}


def _coordinate(heading: str) -> tuple[str, str] | None:
    if match := _COORDINATE.fullmatch(squash(heading)):
        name, unit = match[1].replace("radius", "r"), symbol(match[2])
        if not unit or unit in (DEGREES if name in ("theta", "phi") else METRES):
            return name, unit
    return None


def _geometry(table: Table, units: str | None) -> tuple[Floats, dict[str, Floats]]:
    """The points in metres, and the unit vectors along which a component may be given."""
    columns: dict[str, tuple[int, str]] = {}
    for column, heading in enumerate(table.headings):
        if named := _coordinate(heading):
            if named[0] in columns:
                raise InputError(f"{table.path}: two columns give {named[0]}; keep one")
            columns[named[0]] = (column, named[1])
    system = next((names for names in _SYSTEMS if set(names) <= columns.keys()), None)
    if system is None:
        raise InputError(
            f"{table.path}: needs columns x, y and z (or r, theta and phi) in m, cm, mm, um, in "
            f"or mil, and has {shown(', '.join(table.headings))}; add or rename them, "
            "or give --columns"
        )
    first, second, third = (_values(table, name, *columns[name], units) for name in system)
    directions = dict(zip("xyz", cartesian_axes(len(first)), strict=True))
    if system[0] == "r":
        directions |= zip(system, spherical_axes(second, third), strict=True)
        return first * directions["r"], directions
    if system[0] == "rho":
        outward, _, around = spherical_axes(np.full_like(second, np.pi / 2), second)
        directions |= {"rho": outward, "phi": around}
        return first * outward + third * directions["z"], directions
    return np.array([first, second, third]), directions


def _values(table: Table, name: str, column: int, unit: str, units: str | None) -> Floats:
    if name in ("theta", "phi"):
        return np.radians(table.degrees(column, unit))
    if unit and units and unit != units:
        raise InputError(
            f"{table.path}: --units {units} contradicts {shown(table.headings[column])}"
        )
    if not (unit := unit or units or ""):
        raise InputError(
            f"{table.path}: the unit of {name} is not stated; give --units ({', '.join(METRES)})"
        )
    lengths = table.numbers(column)
    table.refuse(np.abs(lengths) > 1e12, column, "is too far away")
    return lengths * METRES[unit]

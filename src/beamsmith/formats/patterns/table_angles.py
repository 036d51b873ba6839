"""The directions of a table's rows: theta and phi, or azimuth and elevation about some axis."""

import numpy as np

from beamsmith._checks import shown
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.patterns.table_fields import Columns
from beamsmith.formats.patterns.traces import Trace
from beamsmith.formats.tables.header_fields import fields
from beamsmith.formats.tables.units import DEGREES

EXAMPLE = "theta_deg, phi_deg, Etheta_re, Etheta_im, Ephi_re, Ephi_im"

_SPHERICAL, _AZ_EL, _ALPHA = ("theta", "phi"), ("elev", "azim"), ("alpha", "epsi")
_WORDS = {"theta": "theta", "phi": "phi", "elev": "elevation", "azim": "azimuth"}
_WORDS |= {"alpha": "alpha", "epsi": "epsilon"}
_CONVENTIONS = {
    "z": "0, 0 is +x, azimuth turns towards +y, and elevation towards +z",
    "y": "0, 0 is +z, azimuth turns towards +x, and elevation towards +y",
}


def table_angles(
    columns: Columns, traces: list[Trace], cst: bool, notes: list[str]
) -> tuple[str, Floats, Floats]:
    """The polar axis, and the angles from it and about it, for each trace's rows in turn."""
    path = columns.table.path
    for names in (_SPHERICAL, _AZ_EL, _ALPHA) if cst else (_SPHERICAL, _AZ_EL):
        # Phi and azimuth are one angle, beside theta or beside an elevation.
        other = {"phi": "azim", "azim": "phi"}.get(names[1]) if columns.find(names[0]) else None
        found = [columns.find(names[0]), columns.find(names[1]) or columns.find(other or names[1])]
        if found[0] or (found[1] and (names == _AZ_EL or names[0] in traces[0].angles_deg)):
            break
    else:
        raise InputError(
            f"{path}: has no column of theta; head the columns as in {EXAMPLE}. For a cut at one "
            "theta, add a first line such as: # theta: 90 deg"
        )
    used = [each[0] for each in found if each]
    for place, named in enumerate(columns.meanings):
        if named and named.role in _WORDS and place not in used:
            notes.append(f"{shown(columns.table.headings[place])} in {path.name} was not used.")
    words = [_WORDS[name] for name in names]
    listed = [columns.numbers(each[0]) * DEGREES[each[1] or "deg"] for each in found if each]
    if not all(each[1] for each in found if each) and np.abs(listed).max() <= 6.3:
        raise InputError(
            f"{path}: the angles could be in degrees or radians; head them {words[0]}_deg and "
            f"{words[1]}_deg, or {words[0]}_rad and {words[1]}_rad"
        )
    angles = []
    for name, word, column in zip(names, words, found, strict=True):
        if column:
            angles.append(np.tile(listed.pop(0), len(traces)))
            continue
        if name not in traces[0].angles_deg:
            notes.append(
                f"{path.name} has no column of {word}, and was read as the cut at {word} = 0. "
                f"For another, add a first line such as: # {word}: 90 deg"
            )
        angles.append(np.repeat([each.angles_deg.get(name, 0.0) for each in traces], len(columns)))
    first, second = angles
    if names == _SPHERICAL:
        return "z", first, second
    if names == _ALPHA:
        return "x", 90 - first, -second
    pole = "y" if cst else _polar_axis(columns, first, second, notes)
    return (pole, 90 - second, -first) if pole == "x" else (pole, 90 - first, second)


def _polar_axis(columns: Columns, elevation: Floats, azimuth: Floats, notes: list[str]) -> str:
    """The axis on which azimuth and elevation have their poles: as stated, or as is usual."""
    path = columns.table.path
    stated = {value.lower() for _, _, value in fields(columns.table, "polaraxis")}
    if len(stated) > 1 or not stated <= {"x", "y", "z"}:
        raise InputError(f"{path}: the polar axis is one of x, y and z; got {shown(max(stated))}")
    if stated:
        return stated.pop()
    if np.abs(elevation).max() > 90.01:
        raise InputError(
            f"{path}: its elevation passes 90 degrees. If it is measured from +z, head the angles "
            "theta and phi; if it turns about the x axis, add a first line: # polar axis: x"
        )
    # A range that scans only the front half has the antenna's normal at its middle.
    front = np.abs(azimuth).max() <= 90.01 and elevation.min() <= 0 and elevation.max() >= 0
    pole, other = "yz" if front else "zy"
    notes.append(
        f"{path.name} does not define its azimuth and elevation. It was taken that "
        f"{_CONVENTIONS[pole]}. If {_CONVENTIONS[other]}, add a first line: # polar axis: {other}"
    )
    return pole

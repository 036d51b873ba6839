"""The fields in a table's columns, in whichever basis and units it gives them."""

import re
from typing import NamedTuple

import numpy as np

from beamsmith._checks import shown
from beamsmith._types import Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.formats.patterns.headings import Meaning, meanings
from beamsmith.formats.tables.table import Table
from beamsmith.formats.tables.units import could_be_radians, phasor

_POWERS = ("realised", "gain", "power")
_PREFIXES = {"m": 1e-3, "k": 1e3}
_CARTESIAN = re.compile(r"\((?:rE|\w*Gain|Dir)[XY]\)")

Parts = dict[str, tuple[int, Meaning]]


class Columns:
    """A table's columns. With `plain`, which holds all the numbers, the table is only its head."""

    def __init__(self, table: Table, plain: Floats | None) -> None:
        self.table, self.plain = table, plain
        self.meanings = meanings(table.headings)

    def __len__(self) -> int:
        return len(self.table.rows if self.plain is None else self.plain)

    def find(self, role: str) -> tuple[int, str] | None:
        """The one column with a role, and its unit."""
        found = [(i, m.unit) for i, m in enumerate(self.meanings) if m and m.role == role]
        if len(found) > 1:
            raise InputError(f"{self.table.path}: has {len(found)} columns of {role}; keep one")
        return found[0] if found else None

    def numbers(self, column: int, decibels: bool = False) -> Floats:
        """Finite values, though a level may be minus infinity."""
        values = (
            self.table.numbers(column, finite=not decibels)
            if self.plain is None
            else self.plain[:, column]
        )
        if not (values < 600 if decibels else np.abs(values) < 1e30).all():
            raise self.error(column, "holds a value that is too large, or no number; mend it")
        return values

    def error(self, column: int, reason: str) -> InputError:
        """An error that names the column."""
        return InputError(f"{self.table.path}: {shown(self.table.headings[column])} {reason}")


class Fields(NamedTuple):
    """The components in a `basis`; or one, which without `has_phase` is the total power."""

    values: Complexes
    basis: str | None
    has_phase: bool
    quantity: str
    normalised: bool  # to its own peak


def table_fields(columns: Columns, own: list[int], notes: list[str]) -> Fields:
    """The fullest form of the field that some of the columns give."""
    table, path = columns.table, columns.table.path
    found: dict[tuple[str, int] | None, Parts] = {}
    for column in own:
        if named := columns.meanings[column]:
            parts = found.setdefault(named.component, {})
            if named.role in parts and parts[named.role][1].quantity == named.quantity:
                raise columns.error(column, "repeats another column; keep one pattern in a file")
            parts.setdefault(named.role, (column, named))
    if not found:
        raise InputError(
            f"{path}: has no column of fields; head them Etheta_re, Etheta_im, Ephi_re and "
            "Ephi_im, or as in Etheta_db and Etheta_phase_deg, or gain_dbi"
        )
    # CST names the quantity in its total alone.
    stated = [named.quantity for _, named in found.get(None, {}).values()]
    phased = {key: parts for key, parts in found.items() if _has_phase(columns, parts)}
    pool = phased or found
    bases = [key[0] for key in pool if key]
    basis = max(bases, key=bases.count, default=None)
    if None in pool and (not phased or bases.count(basis or "") < 2):
        basis = None
    keys: list[tuple[str, int] | None] = [(basis, 0), (basis, 1)] if basis else [None]
    if basis == "cartesian" and (basis, 2) in found:
        keys.append((basis, 2))
    elif basis == "cartesian" and any(_CARTESIAN.search(table.headings[each]) for each in own):
        raise InputError(f"{path}: has HFSS's Cartesian components without z; export X, Y and Z")
    if phased and any(key in found and key not in phased for key in keys):
        raise InputError(f"{path}: one component has a phase and the other has none; give both")
    used = [pool[key] for key in keys if key in pool]
    sizes = [named for parts in used for role, (_, named) in parts.items() if role != "phase"]
    quantity = next(filter(None, [named.quantity for named in sizes] + stated), "")
    normalised = any(named.normalised for named in sizes)
    if normalised and len(used) > 1:
        notes.append(
            f"The components in {path.name} are normalised. If each is to its own peak, their "
            "ratio is lost, and so are the polarisation and the levels; export them as they are."
        )
    if quantity == "gain" and not any(m and m.quantity == "field" for m in columns.meanings):
        quantity = "realised" if "realised" in stated else quantity
    if len(used) < len(keys) == 3:
        raise InputError(f"{path}: lacks one of the Cartesian components; export x, y and z")
    if len(used) < len(keys):
        notes.append(f"{path.name} gives one component; the other was taken to be 0.")
    values = np.column_stack(
        [_values(columns, pool[k], quantity) if k in pool else np.zeros(len(columns)) for k in keys]
    ).astype(complex)
    if phased:
        return Fields(values, basis, True, quantity, normalised)
    powers = np.sum(np.abs(values) ** 2, axis=1, keepdims=True).astype(complex)
    return Fields(powers, None, False, quantity, normalised)


def _has_phase(columns: Columns, parts: Parts) -> bool:
    if ("re" in parts) != ("im" in parts) or set(parts) == {"phase"}:
        column = next(iter(parts.values()))[0]
        raise columns.error(column, "lacks its other part; give re and im, or magnitude and phase")
    spelt = (
        "whole" in parts and columns.plain is None and columns.table.is_complex(parts["whole"][0])
    )
    return "re" in parts or "phase" in parts or spelt


def _values(columns: Columns, parts: Parts, quantity: str) -> Complexes:
    def scaled(role: str) -> Floats:
        column, named = parts[role]
        return columns.numbers(column) * _PREFIXES.get(named.unit[:1], 1.0)

    if "re" in parts:
        return scaled("re") + 1j * scaled("im")
    role = "magnitude" if "magnitude" in parts else "whole"
    column, named = parts[role]
    if columns.plain is None and columns.table.is_complex(column):
        return columns.table.complexes(column) * _PREFIXES.get(named.unit[:1], 1.0)
    if named.unit == "db":
        # HFSS's dB10 and dB20 say how a level was made, whether of a field or of a power.
        per_decade = 20
        if named.per_decade and quantity:
            per_decade = named.per_decade * (2 if quantity in _POWERS else 1)
        sizes = 10 ** (columns.numbers(column, decibels=True) / per_decade)
    else:
        sizes = scaled(role)
        if sizes.min() < 0:
            raise columns.error(column, "is negative; if it is in decibels, put dB in its heading")
        sizes = np.sqrt(sizes) if quantity in _POWERS else sizes
    if "phase" not in parts:
        return sizes.astype(complex)
    column, named = parts["phase"]
    angles = columns.numbers(column)
    if not named.unit and could_be_radians(angles):
        raise columns.error(column, "could be in degrees or radians; add _deg or _rad to it")
    return phasor(sizes, np.degrees(angles) if named.unit == "rad" else angles)

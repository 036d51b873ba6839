"""The fields in a table's columns, in whichever basis and units it gives them."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from beamsmith._checks import shown
from beamsmith._types import Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.formats.patterns.headings import Meaning, meaning
from beamsmith.formats.patterns.pattern import Rows
from beamsmith.formats.tables.table import Table
from beamsmith.formats.tables.units import could_be_radians, phasor

_PARTS = ("re", "im", "magnitude", "phase", "whole")
_POWERS = ("realised", "gain", "power")
_PREFIXES = {"m": 1e-3, "k": 1e3}
_OWN_POLES = {"spherical": "z", "ludwig3": "z", "azimuth": "y", "alpha": "x"}

Parts = dict[str, tuple[int, Meaning]]


class Columns:
    """A table's columns. With `plain`, which holds all the numbers, the table is only its head."""

    def __init__(self, table: Table, plain: Floats | None) -> None:
        self.table, self.plain = table, plain
        self.meanings = [meaning(heading) for heading in table.headings]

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
    """Two components in a `basis`; or one, which without `has_phase` is the total power."""

    values: Complexes
    basis: str | None
    has_phase: bool
    quantity: str


def table_fields(columns: Columns, notes: list[str]) -> Fields:
    """The fullest form of the field that the table gives."""
    table, path = columns.table, columns.table.path
    found: dict[tuple[str, int] | None, Parts] = {}
    for column, named in enumerate(columns.meanings):
        if named and named.role in _PARTS:
            parts = found.setdefault(named.component, {})
            if named.role in parts and parts[named.role][1].quantity == named.quantity:
                raise columns.error(column, "repeats another column; keep one pattern in a file")
            parts.setdefault(named.role, (column, named))
    if unknown := [h for h, m in zip(table.headings, columns.meanings, strict=True) if m is None]:
        notes.append(f"{', '.join(map(shown, unknown[:6]))} in {path.name} was not used.")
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
    keys = [(basis, 0), (basis, 1)] if basis else [None]
    if phased and any(key in found and key not in phased for key in keys):
        raise InputError(f"{path}: one component has a phase and the other has none; give both")
    used = [pool[key] for key in keys if key in pool]
    own = [
        named.quantity for parts in used for role, (_, named) in parts.items() if role != "phase"
    ]
    quantity = next(filter(None, own + stated), "")
    if quantity == "gain" and not any(m and m.quantity == "field" for m in columns.meanings):
        quantity = "realised" if "realised" in stated else quantity
    if len(used) < len(keys):
        notes.append(f"{path.name} gives one component; the other was taken to be 0.")
    values = np.column_stack(
        [_values(columns, pool[k], quantity) if k in pool else np.zeros(len(columns)) for k in keys]
    ).astype(complex)
    if phased:
        return Fields(values, basis, True, quantity)
    powers = np.sum(np.abs(values) ** 2, axis=1, keepdims=True).astype(complex)
    return Fields(powers, None, False, quantity)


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
        sizes = 10 ** (columns.numbers(column, decibels=True) / 20)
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


def spherical_components(
    path: Path, rows: Rows, basis: str | None, pole: str, cst: bool, notes: list[str]
) -> Rows:
    """The rows with their components along the polar angle and the azimuth about `pole`."""
    if basis is None:
        return rows
    if _OWN_POLES.get(basis, pole) != pole:
        raise InputError(
            f"{path}: its components are not those of its angles; export theta and phi components"
        )
    first, second = rows.values.T
    if basis == "circular":
        first, second = (first + second) / np.sqrt(2), 1j * (first - second) / np.sqrt(2)
    if pole != "z":
        parts = (-second, first) if pole == "y" else (-first, -second)
        return rows._replace(values=np.column_stack(parts))
    if basis == "copolar":
        first, second = (first, second) if cst else (second, -first)
        notes.append(
            f"{path.name} does not say which way its co-polar field points; it was taken as "
            f"{'y' if cst else 'x'}. That names the polarisation, and changes no level."
        )
    if basis in ("circular", "copolar"):
        basis = _basis_at_the_pole(rows, first, second) or (
            "spherical" if basis == "circular" else "ludwig3"
        )
    if basis == "ludwig3":
        cosine, sine = np.cos(np.radians(rows.phi)), np.sin(np.radians(rows.phi))
        first, second = cosine * first + sine * second, cosine * second - sine * first
    return rows._replace(values=np.column_stack([first, second]))


def _basis_at_the_pole(rows: Rows, first: Complexes, second: Complexes) -> str | None:
    """Around the zenith Ludwig's third components stay as they are, and spherical ones turn."""
    distance = np.abs((rows.theta + 180) % 360 - 180)
    near = distance <= distance.min() + 1e-6
    a, b, phi = first[near], second[near], np.radians(rows.phi[near])
    still = np.hypot(abs(a.mean()), abs(b.mean()))
    x, y = a * np.cos(phi) - b * np.sin(phi), a * np.sin(phi) + b * np.cos(phi)
    turning = np.hypot(abs(x.mean()), abs(y.mean()))
    if distance.min() > 15 or abs(still - turning) <= 1e-3 * max(still, turning):
        return None
    return "ludwig3" if still > turning else "spherical"

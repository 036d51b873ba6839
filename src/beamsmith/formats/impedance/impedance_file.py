"""A one-port's sweep from a file of any supported kind, or from arrays."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from beamsmith._checks import integer
from beamsmith._limits import MAX_FREQUENCIES, MAX_PORTS
from beamsmith._types import Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.formats.impedance.citifile import is_citifile, read_citifile
from beamsmith.formats.impedance.export_tables import export_tables
from beamsmith.formats.impedance.impedance_table import impedance_from_tables
from beamsmith.formats.impedance.one_port import NO_PHASE
from beamsmith.formats.impedance.touchstone import is_touchstone, read_touchstone
from beamsmith.formats.tables.known_formats import refuse_other_formats
from beamsmith.formats.tables.text import read_text
from beamsmith.formats.tables.units import HIGHEST_HZ
from beamsmith.physics.circuit.impedance_sweep import Sweep

FEWEST_FREQUENCIES = 5
_MOST_FILES = 8

PathLike = str | os.PathLike[str]


def read_impedance(
    path: PathLike | Sequence[PathLike], port: int | None = None, z0: float = 50.0
) -> tuple[Sweep, list[str]]:
    """The sweep in a file, and notes for the user.

    Several tables, such as one of magnitudes and one of phases, may make up the sweep. S11 is
    referred to `z0` unless its file states a reference.
    """
    port = None if port is None else integer("port", port, 1, MAX_PORTS)
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else list(map(Path, path))
    if not 1 <= len(paths) <= _MOST_FILES:
        raise InputError(f"a sweep is read from 1 to {_MOST_FILES} files; got {len(paths)}")
    source = " and ".join(map(str, paths))
    tables, notes = [], list[str]()
    for file in paths:
        text = read_text(file)
        refuse_other_formats(file, text, "fit-circuit")
        citifile = is_citifile(file, text)
        if not citifile and not is_touchstone(file, text):
            tables += export_tables(file, text, notes)
        elif len(paths) > 1:
            raise InputError(f"{file}: holds a whole sweep; give it alone")
        elif citifile:
            return _sweep(source, *read_citifile(file, text, port, z0))
        else:
            return _sweep(source, *read_touchstone(file, text, port))
    frequency, impedance, remarks = impedance_from_tables(source, tables, port, z0)
    return _sweep(source, frequency, impedance, notes + remarks)


def sweep_from_arrays(data: Any) -> tuple[Sweep, list[str]]:
    """The sweep in (frequencies, impedances), or in rows of frequency, resistance, reactance."""
    try:
        if len(data) == 2:
            frequency = np.array(np.real_if_close(data[0]), dtype=float)
            impedance = np.array(data[1], dtype=complex)
        else:
            frequency, resistance, reactance = np.array(data, dtype=float).T
            impedance = resistance + 1j * reactance
        usable = frequency.ndim == 1 and frequency.shape == impedance.shape
    except (TypeError, ValueError, LookupError):
        usable = False
    if not usable:
        raise InputError(
            "data must be a path, (frequencies in Hz, complex impedances in ohms), "
            "or rows of frequency, resistance and reactance"
        )
    if not (finite := np.isfinite(frequency) & np.isfinite(impedance)).all():
        raise InputError(f"data: row {finite.argmin() + 1} is not finite; mend or remove it")
    if len(impedance) and not impedance.imag.any():
        raise InputError(f"data {NO_PHASE}")
    return _sweep("data", frequency, impedance, [])


def _sweep(
    source: str, frequency: Floats, impedance: Complexes, notes: list[str]
) -> tuple[Sweep, list[str]]:
    if len(frequency) > MAX_FREQUENCIES:
        raise InputError(f"{source}: more than the limit of {MAX_FREQUENCIES:,} frequencies")
    if (absurd := (frequency != 0) & ~((frequency >= 1e-3) & (frequency <= HIGHEST_HZ))).any():
        raise InputError(
            f"{source}: {frequency[absurd][0]:g} Hz cannot be a frequency; check it and its unit"
        )
    usable = (frequency > 0) & (np.abs(impedance) < 1e15)
    if not usable.all():
        notes.append(f"Left out {np.sum(~usable)} row(s) at 0 Hz or of infinite impedance.")
    distinct, first = np.unique(frequency[usable], return_index=True)
    repeats = int(usable.sum()) - len(distinct)
    if repeats > 0.2 * len(distinct):  # segments of one sweep share only their ends
        raise InputError(
            f"{source}: {repeats} frequencies are repeated; export one sweep, with enough digits"
        )
    later = np.setdiff1d(np.arange(usable.sum()), first)
    earlier = first[np.searchsorted(distinct, frequency[usable][later])]
    if repeats > 2 and np.all(np.diff(earlier) == 1) and np.all(np.diff(later) == 1):
        one, other = impedance[usable][earlier], impedance[usable][later]
        if np.linalg.norm(one - other) > 0.1 * np.linalg.norm(one):
            raise InputError(f"{source}: holds overlapping sweeps that differ; export one sweep")
    if repeats:
        notes.append(f"Left out {repeats} row(s) that repeat an earlier frequency.")
    if len(distinct) < FEWEST_FREQUENCIES:
        raise InputError(
            f"{source}: has {len(distinct)} usable frequencies; a fit needs {FEWEST_FREQUENCIES}"
        )
    return Sweep(distinct, impedance[usable][first]), notes

"""Near-field samples from a file of any supported kind, or from arrays."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from beamsmith._checks import choice, number, shown
from beamsmith._limits import MAX_FIELD_SAMPLES
from beamsmith.errors import InputError
from beamsmith.formats.fields.field_exports import Block, export_blocks, named_table
from beamsmith.formats.fields.field_table import (
    COLUMNS_EXAMPLE,
    is_field_heading,
    stated_frequencies,
    table_samples,
)
from beamsmith.formats.tables.cells import squash
from beamsmith.formats.tables.parsing import parse_table
from beamsmith.formats.tables.text import read_text
from beamsmith.formats.tables.units import METRES, symbol
from beamsmith.physics.dipoles.near_field import NearField, cartesian_axes

_SAME_FREQUENCY = 1e-3  # files and users round


def read_near_field(
    path: Path,
    frequency: float | None = None,
    units: str | None = None,
    columns: str | Sequence[str] | None = None,
    ground: bool = False,
) -> tuple[NearField, list[str]]:
    """The file's samples, and notes for the user. The keywords are the command's flags."""
    frequency = None if frequency is None else _checked_frequency(frequency)
    units = None if units is None else choice("--units", symbol(squash(str(units))), METRES)
    text = read_text(path).replace("\N{NO-BREAK SPACE}", " ")
    blocks = export_blocks(path, text)
    if blocks is not None and columns is not None:
        raise InputError(f"{path}: its format fixes the columns; leave out --columns")
    blocks = blocks or _table_blocks(path, text, columns)
    frequency, blocks = _at_frequency(path, blocks, frequency)
    parts: list[NearField] = []
    for block in blocks:
        parts.append(table_samples(block.table(), frequency, units or block.units))
        if parts[-1].names != parts[0].names or block.source != blocks[0].source:
            raise InputError(f"{path}: mixes configurations or coordinate systems; export one")
        _check_count(str(path), sum(map(len, parts)))
    points, axes, values = (
        np.concatenate([getattr(part, name) for part in parts], axis=-1)
        for name in ("points", "axes", "values")
    )
    notes = [note for block in blocks for note in block.notes]
    if blocks[0].over_ground and not ground:
        notes.append("The file was computed over a perfect ground; add --ground.")
    return _finished(str(path), NearField(frequency, points, axes, values, parts[0].names), notes)


def near_field_from_arrays(data: Any, frequency: float | None) -> tuple[NearField, list[str]]:
    """The samples in (points, fields), each (samples, 3), or in rows of nine real numbers."""
    if frequency is None:
        raise InputError("arrays of samples need `frequency`, in hertz")
    try:
        if len(data) == 2:
            points = np.array(np.real_if_close(data[0]), dtype=float)
            fields = np.array(data[1], dtype=complex)
        else:
            rows = np.array(data, dtype=float)
            points, fields = rows[:, :3], np.ascontiguousarray(rows[:, 3:]).view(complex)
        usable = points.shape == fields.shape == (len(points), 3)
    except (TypeError, ValueError, LookupError):
        usable = False
    if not usable:
        raise InputError(
            "data must be a path, (points in metres, complex E in V/m) with three columns each, "
            f"or rows of {COLUMNS_EXAMPLE}"
        )
    _check_count("data", len(points))
    given = ~np.isnan(fields).all(axis=0)
    finite = np.all(np.abs(np.hstack([points, fields[:, given]])) < 1e30, axis=1)
    if not finite.all():
        raise InputError(f"data: row {finite.argmin() + 1} is not finite; mend or remove it")
    names = tuple(f"E{axis}" for axis, there in zip("xyz", given, strict=True) if there)
    axes = cartesian_axes(len(points))[given]
    samples = NearField(_checked_frequency(frequency), points.T, axes, fields.T[given], names)
    return _finished("data", samples, [])


def _checked_frequency(frequency: object) -> float:
    return number("--frequency (in hertz)", frequency, 1e3, 1e16)


def _check_count(source: str, count: int) -> None:
    if count > MAX_FIELD_SAMPLES:
        raise InputError(f"{source}: more than the limit of {MAX_FIELD_SAMPLES:,} samples")


def _table_blocks(path: Path, text: str, columns: str | Sequence[str] | None) -> list[Block]:
    if columns is None:
        table = parse_table(path, text, is_field_heading, MAX_FIELD_SAMPLES)
        if not table.headings:
            raise InputError(
                f"{path}: its {table.width} columns have no known headings; name them in order, "
                f"as in --columns {COLUMNS_EXAMPLE}, and give --units"
            )
    else:
        names = columns.split(",") if isinstance(columns, str) else columns
        if not isinstance(names, list | tuple):
            raise InputError(f"--columns takes names such as {COLUMNS_EXAMPLE}")
        for name in map(str, names):
            if squash(name) not in ("", "skip") and not is_field_heading(name):
                raise InputError(
                    f"--columns: {shown(name)} is not understood; use names such as "
                    f"{COLUMNS_EXAMPLE}, and skip for any other column"
                )
        table = named_table(path, text, [str(name).strip() for name in names])
    stated = stated_frequencies(table)
    if stated is None:
        return [Block(lambda: table)]

    def block(frequency: float) -> Block:
        def rows_there() -> Any:
            kept = np.flatnonzero(stated == frequency)
            rows, lines = [table.rows[i] for i in kept], [table.lines[i] for i in kept]
            return replace(table, rows=rows, lines=lines)

        return Block(rows_there, frequency)

    return [block(frequency) for frequency in np.unique(stated).tolist()]


def _at_frequency(
    path: Path, blocks: list[Block], wanted: float | None
) -> tuple[float, list[Block]]:
    stated = sorted({block.frequency_hz for block in blocks if block.frequency_hz is not None})
    if not stated:
        if wanted is None:
            raise InputError(f"{path}: does not state its frequency; give --frequency HZ")
        return wanted, blocks
    listed = ", ".join(f"{value:.9g}" for value in stated[:8]) + ", ..." * (len(stated) > 8)
    if wanted is None and len(stated) > 1:
        raise InputError(f"{path}: holds fields at {listed} Hz; choose one with --frequency")
    target = wanted or stated[0]
    nearest = min(stated, key=lambda value: abs(value - target))
    if abs(nearest - target) > _SAME_FREQUENCY * target:
        raise InputError(f"{path}: holds fields at {listed} Hz, not at --frequency {target:.9g}")
    chosen = [block for block in blocks if block.frequency_hz == nearest]
    return _checked_frequency(nearest), chosen


def _finished(source: str, samples: NearField, notes: list[str]) -> tuple[NearField, list[str]]:
    if not np.any(np.abs(samples.values) > 1e-30):
        raise InputError(f"{source}: the field is zero at every sample")
    if len(samples) > 1 and not samples.values.imag.any():
        raise InputError(f"{source}: the field is real; dipoles cannot be fitted without the phase")
    # Scanners that measure two components often fill the third column with zeros.
    flat = {f"E{axis}" for axis, row in zip("xyz", samples.points, strict=True) if not np.ptp(row)}
    padding = flat | {"Er", "Erho"} if len(flat) < 2 and len(samples.names) == 3 else set()
    kept = [
        i for i, name in enumerate(samples.names) if name not in padding or samples.values[i].any()
    ]
    for name in sorted(set(samples.names) - {samples.names[i] for i in kept}):
        notes.append(f"{name} is zero at every sample, so it was taken as not measured.")
    names = tuple(samples.names[i] for i in kept)
    samples = replace(samples, axes=samples.axes[kept], values=samples.values[kept], names=names)
    return samples[np.arange(len(samples))], notes  # which also lays the arrays out for the kernels

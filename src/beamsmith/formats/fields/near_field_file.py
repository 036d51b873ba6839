"""Near-field samples from a file of any supported kind, or from arrays."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from beamsmith._checks import choice, integer, number
from beamsmith._limits import MAX_FIELD_SAMPLES
from beamsmith.errors import InputError
from beamsmith.formats.fields.blocks import Block, at_frequency, chosen_field
from beamsmith.formats.fields.field_exports import export_blocks
from beamsmith.formats.fields.field_table import COLUMNS_EXAMPLE, table_samples
from beamsmith.formats.fields.repeated_points import passes
from beamsmith.formats.fields.table_blocks import table_blocks
from beamsmith.formats.tables.cells import squash
from beamsmith.formats.tables.known_formats import refuse_other_formats
from beamsmith.formats.tables.text import read_text
from beamsmith.formats.tables.units import HIGHEST_HZ, LOWEST_HZ, METRES, symbol
from beamsmith.physics.dipoles.near_field import NearField, cartesian_axes


def read_near_field(
    path: Path,
    frequency: float | None = None,
    units: str | None = None,
    columns: str | Sequence[str] | None = None,
    ground: bool = False,
    field: int | None = None,
) -> tuple[NearField, list[str]]:
    """The file's samples, and notes for the user. The keywords are the command's flags."""
    frequency = None if frequency is None else _checked_frequency(frequency)
    units = None if units is None else choice("--units", symbol(squash(str(units))), METRES)
    field = None if field is None else integer("--field", field, 1)
    text = read_text(path).replace("\N{NO-BREAK SPACE}", " ")
    refuse_other_formats(path, text, "fit-dipoles")
    blocks = export_blocks(path, text)
    if blocks is not None and columns is not None:
        raise InputError(f"{path}: its format fixes the columns; leave out --columns")
    blocks = blocks or table_blocks(path, text, columns, units)
    frequency, blocks = at_frequency(path, blocks, frequency)
    notes: list[str] = []
    sources = {block.source: block.label for block in reversed(blocks)}
    order = list(dict.fromkeys(block.source for block in blocks))
    if len(order) > 1:
        source = order[chosen_field(path, [sources[key] for key in order], field, notes)]
        blocks = [block for block in blocks if block.source == source]
    samples = _joined(path, blocks, _checked_frequency(frequency), units)
    rows = passes(path, samples, notes)
    if len(order) == 1:
        labels = [f"pass {number + 1} over the points" for number in range(len(rows))]
        samples = samples[rows[chosen_field(path, labels, field, notes)]]
    elif len(rows) > 1:
        raise InputError(f"{path}: field {field} holds several at the same points; export one")
    notes += dict.fromkeys(note for block in blocks for note in block.notes)
    return _finished(str(path), samples, notes + _ground_notes(blocks[0].ground, ground))


def _joined(path: Path, blocks: list[Block], frequency: float, units: str | None) -> NearField:
    parts: list[NearField] = []
    count = 0
    for block in blocks:
        parts.append(table_samples(block.table(), frequency, units or block.units))
        if parts[-1].names != parts[0].names:
            raise InputError(f"{path}: mixes coordinate systems; export one")
        count += len(parts[-1])
        _check_count(str(path), count)
    points, axes, values = (
        np.concatenate([getattr(part, name) for part in parts], axis=-1)
        for name in ("points", "axes", "values")
    )
    values = values.conj() if blocks[0].conjugate else values
    return NearField(frequency, points, axes, values, parts[0].names)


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
    return number("--frequency (in hertz)", frequency, LOWEST_HZ, HIGHEST_HZ)


def _check_count(source: str, count: int) -> None:
    if count > MAX_FIELD_SAMPLES:
        raise InputError(f"{source}: more than the limit of {MAX_FIELD_SAMPLES:,} samples")


def _ground_notes(computed_over: str, ground: bool) -> list[str]:
    if computed_over == "finite":
        model = "--ground stands for a perfect one" if ground else "the dipoles are in free space"
        return [
            f"The file was computed over a finite ground, which is not perfect, but {model}. "
            "The far field may be far off, however well the samples fit. Run NEC with GN 1, or "
            "in free space."
        ]
    if computed_over == "perfect" and not ground:
        return ["The file was computed over a perfect ground; add --ground."]
    if computed_over == "none" and ground:
        return ["The file was computed in free space; leave out --ground."]
    return []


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

"""One port's impedance from the tables of one or more files: of Z, Y or S11."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from beamsmith._checks import shown
from beamsmith._types import Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.formats.impedance.headings import REFERENCE
from beamsmith.formats.impedance.one_port import NO_PHASE
from beamsmith.formats.impedance.traces import Trace, table_traces
from beamsmith.formats.tables import header_fields
from beamsmith.formats.tables.cells import squash
from beamsmith.formats.tables.complex_columns import needed_parts
from beamsmith.formats.tables.table import Table
from beamsmith.formats.tables.units import OHMS

_EXAMPLE = "such as: frequency_hz, Z_re, Z_im or: Freq [GHz], dB(S11), phase(S11) [deg]"
_OHMS_IN_TEXT = re.compile(
    r"(?i)(\d+(?:\.\d+)?)[ -]?(?:ohm|\u03a9)|\bz_?[0o] *[=:] *(\d+(?:\.\d+)?)"
)

Parts = dict[str, list[Trace]]


def impedance_from_tables(
    source: str, tables: Sequence[Table], port: int | None, z0: float
) -> tuple[Floats, Complexes, list[str]]:
    """Frequencies in hertz, impedances in ohms, and notes for the user."""
    traces, strangers, notes, port_names = list[Trace](), list[str](), list[str](), list[str]()
    for table in tables:
        found, unknown, remarks = table_traces(table, port_names)
        traces, strangers, notes = traces + found, strangers + unknown, notes + remarks
    quantities = _quantities(traces)
    ports = sorted({number for _, number in quantities})
    if port is not None and port not in ports and ports:
        raise InputError(f"{source}: has no columns for port {port}")
    chosen = port or min(ports, default=1)
    if len(ports) > 1 and port is None:
        notes.append(f"The file has several ports; port {chosen} was fitted. See --port.")
    # With other ports present, Z11 leaves them open, and only S11 has them matched.
    for kind in ("s", "z", "y", "") if len(ports) > 1 else ("z", "s", "y", ""):
        if needed_parts(parts := quantities.get((kind, chosen), {})):
            break
    else:
        raise _incomplete(source, tables, traces)
    first, values = _combined(source, parts, notes)
    if not np.any(np.abs(values.imag) > 1e-12 * np.abs(values)):
        raise InputError(f"{source}: {NO_PHASE}")
    kind = kind or _kind_in_titles(first.table, notes)
    if strangers:
        notes.append(f"Not used: {shown(', '.join(dict.fromkeys(strangers)))}.")
    with np.errstate(all="ignore"):
        if kind == "s":
            _check_reflection(source, first, values, strangers)
            reference = _reference(source, first, traces, z0, notes)
            values = reference * (1 + values) / (1 - values)
        impedance = 1 / values if kind == "y" else values
    if any(header_fields.is_conjugate(table, "sweep", notes) for table in tables):
        impedance = impedance.conj()
    return first.frequency_hz, impedance, list(dict.fromkeys(notes))


def _quantities(traces: list[Trace]) -> dict[tuple[str, int], Parts]:
    """The columns of each kind of quantity ("" where none is named) at each port."""
    quantities: dict[tuple[str, int], Parts] = {}
    for trace in traces:
        meaning = trace.meaning
        if meaning.part and meaning.kind in ("s", "z", "y", ""):
            parts = quantities.setdefault((meaning.kind, meaning.port or 1), {})
            parts.setdefault(meaning.part, []).append(trace)
    # In "S11 (dB), Phase (deg)" the second heading leaves its quantity unsaid.
    others = any(trace.meaning.kind == "transmission" for trace in traces)
    if len(quantities) == 2 and ("", 1) in quantities:
        unnamed = quantities.pop(("", 1))
        (key, parts), *_ = quantities.items()
        beside = {(id(t.table), t.column + 1) for part in parts.values() for t in part}
        for name, found in unnamed.items():
            own = [t for t in found if not others or (id(t.table), t.column) in beside]
            if own and name not in parts:
                parts[name] = [replace(t, meaning=replace(t.meaning, kind=key[0])) for t in own]
    elif others:
        quantities.pop(("", 1), None)
    return quantities


def _combined(source: str, parts: Parts, notes: list[str]) -> tuple[Trace, Complexes]:
    """The complex values of one quantity. Columns that give the same part must agree."""
    names = needed_parts(parts) or ("re",)
    first = parts[names[0]][0]
    found = []
    for name in names:
        for trace in parts[name]:
            _check_same_sweep(source, first, trace)
        values, *repeats = (trace.values(notes) for trace in parts[name])
        for trace, repeat in zip(parts[name][1:], repeats, strict=True):
            if np.abs(repeat - values).max() > 0.005 * np.abs(values).max():
                raise InputError(
                    f"{source}: {parts[name][0].heading} and {trace.heading} give the same thing, "
                    "and differ; keep one sweep"
                )
        found.append(values)
    if len(found) == 1:
        return first, found[0]
    return first, found[0] + 1j * found[1] if names[0] == "re" else found[0] * found[1]


def _check_same_sweep(source: str, first: Trace, other: Trace) -> None:
    one, two = first.frequency_hz, other.frequency_hz
    if one.shape != two.shape or not np.allclose(one, two, rtol=1e-7, atol=0):
        raise InputError(
            f"{source}: {first.heading} and {other.heading} are at different frequencies; "
            "export both from one sweep"
        )


def _check_reflection(source: str, first: Trace, values: Complexes, strangers: list[str]) -> None:
    if np.median(np.abs(values)) > 1.5:
        raise InputError(
            f"{source}: {first.heading} is far above 1, which no antenna reflects; if the "
            "columns are in ohms, head them Z_re and Z_im, or Z_mag and Z_deg"
        )
    for heading in strangers:
        if re.search("^ref(?!l)|imp|norm|^z[0o]", squash(heading)):
            raise InputError(
                f"{source}: the column {shown(heading)} is not understood; head it Z0 if it is "
                "the reference impedance in ohms, and otherwise remove it"
            )


def _reference(
    source: str, first: Trace, traces: list[Trace], z0: float, notes: list[str]
) -> Complexes:
    """The impedance that S11 is referred to: the file's own, or else `z0`."""
    own = [t for t in traces if t.meaning.kind == "reference" and t.meaning.part]
    own = [t for t in own if t.meaning.port in (None, first.meaning.port or 1)]
    parts: Parts = {}
    for trace in [t for t in own if t.table is first.table] or own:
        parts.setdefault(trace.meaning.part, []).append(trace)
    if parts and not needed_parts(parts) and "re" not in parts:
        raise InputError(f"{source}: has part of a reference impedance; add its real part as Z0")
    tables = list({id(trace.table): trace.table for trace in traces}.values())
    if parts:
        trace, reference = _combined(source, parts, notes)
        _check_same_sweep(source, first, trace)
    elif stated := _stated_references(tables):
        if len(stated) > 1:
            raise InputError(f"{source}: states several reference impedances; keep one")
        reference = np.array(stated, dtype=complex)
    else:
        notes += _doubts(tables, z0)
        return np.array([z0], dtype=complex)
    if not np.all((reference.real > 0) & (np.abs(reference) < 1e9)):
        raise InputError(f"{source}: the reference impedance must be above 0")
    if np.any(np.abs(reference.imag) > 1e-3 * reference.real):
        notes.append(
            "The file's reference impedance is complex. S11 was taken as (Z - Zref) / (Z + Zref); "
            "if it is of power waves, export Z instead."
        )
    elif np.abs(reference - z0).max() > 1e-3 * z0:
        notes.append(f"S11 was read against the file's own {np.median(reference.real):g} ohms.")
    return reference


def _stated_references(tables: list[Table]) -> list[float]:
    found = (item for table in tables for item in header_fields.quantities(table, REFERENCE))
    return sorted({value * OHMS[unit or "ohm"] for _, value, unit in found if unit in ("", *OHMS)})


def _doubts(tables: list[Table], z0: float) -> list[str]:
    """Notes on free text that speaks of another reference. It is not acted on."""
    return [
        f"Line {line} speaks of {ohms} ohms, but S11 was read against {z0:g}. "
        f"If {ohms} is its reference, add --z0 {ohms}."
        for table in tables
        for line, title in table.titles
        if re.search(r"(?i)ref|norm|z_?[0o]\b|impedance|system", title)
        for ohms in map("".join, _OHMS_IN_TEXT.findall(title[:500])[:1])
        if float(ohms) not in (z0, 0)
    ]


def _incomplete(source: str, tables: Sequence[Table], traces: list[Trace]) -> InputError:
    headings = shown(", ".join(dict.fromkeys(name for table in tables for name in table.headings)))
    kinds = {trace.meaning.kind for trace in traces}
    parts = {t.meaning.part for t in traces if t.meaning.kind in ("s", "z", "y", "")} - {""}
    together = "If that is in a file of its own, give both files"
    if "transmission" in kinds and not kinds & {"s", "z", "y"}:
        return InputError(f"{source}: {headings} is a transmission; export S11 or the impedance")
    if parts == {"magnitude"} or (not parts and "scalar" in kinds):
        return InputError(
            f"{source}: {headings} {NO_PHASE}. {together.replace('that', 'the phase')}"
        )
    if len(parts) == 1:
        lacking = {"re": "imaginary part", "im": "real part"}.get(parts.pop(), "magnitude")
        return InputError(f"{source}: {headings} lacks the {lacking}. {together}")
    if not parts and all(table.width == 2 for table in tables):
        return InputError(f"{source}: {headings} {NO_PHASE}")
    return InputError(f"{source}: found no complex Z or S11 in {headings}; use headings {_EXAMPLE}")


def _kind_in_titles(table: Table, notes: list[str]) -> str:
    """What columns headed only Re and Im hold, if the titles name one quantity alone."""
    found = {}
    for line, title in table.titles:
        if re.search(r"(?i)\bS1,?1\b|\breflection", title):
            found["s"] = line
        if re.search(r"(?i)\bZ(1,?1|in)\b|(?<!reference )(?<!port )(?<!system )\bimpedance", title):
            found["z"] = line
    if len(found) != 1:
        raise InputError(
            f"{table.path}: the columns could be impedance or S11; "
            f"say which, in headings {_EXAMPLE}"
        )
    kind, line = found.popitem()
    if not re.fullmatch(r"(?:freq\w*?)?(?:[sz]11|zin|impedance)", squash(dict(table.titles)[line])):
        name = "S11" if kind == "s" else "impedance"
        notes.append(
            f"The columns name no quantity; line {line} was taken to say that it is {name}."
        )
    return kind

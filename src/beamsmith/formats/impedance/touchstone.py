"""Touchstone files. scikit-rf reads them; this module first finds what it would stumble on."""

import io
import math
import re
import warnings
from pathlib import Path

import numpy as np

from beamsmith._checks import shown
from beamsmith._limits import MAX_FREQUENCIES, MAX_PORTS, MAX_TABLE_CELLS
from beamsmith._types import Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.formats.tables.numerals import is_number, to_number
from beamsmith.physics.circuit.impedance_sweep import Sweep, reflection

NO_PHASE = (
    "holds magnitudes without phases. Many different circuits share one |S11|, so a fit needs "
    "complex data: export real and imaginary parts, or magnitude and phase"
)

_SUFFIX = re.compile(r"\.(?:[syzgh](\d{1,4})p|ts)", re.IGNORECASE)
_OPTIONS = re.compile(
    r"(?im)^[ \t]*#(?=.*\b(?:ri|ma|db)\b)(?:[ \t]*\b(?:[kmg]?hz|[syzghr]|ri|ma|db|[\d.,+]++)\b)++"
    r"[ \t.]*(?:!.*)?$"
)
_WORDS = {"unit": "hz khz mhz ghz", "parameter": "s y z g h", "format": "ri ma db"}
_EXAMPLE = "such as: # GHz S RI R 50"


def is_touchstone(path: Path, text: str) -> bool:
    """Whether the file's name or its option line says that it is Touchstone."""
    return bool(_SUFFIX.fullmatch(path.suffix) or _OPTIONS.search(text[:100_000]))


def read_touchstone(path: Path, text: str, port: int | None) -> tuple[Floats, Complexes, list[str]]:
    """Frequencies, one port's impedances with the other ports matched, and notes for the user."""
    from skrf import network
    from skrf.io.touchstone import Touchstone

    lines, counts, parameter = _tidied(path, text)
    n_ports = _port_count(path, text, counts)
    if port is not None and port > n_ports:
        raise InputError(f"{path}: has {n_ports} port(s), so there is no port {port}")
    stream = io.StringIO("\n".join(lines))
    stream.name = f"data.s{n_ports}p"
    own = slice((port or 1) - 1, port or 1)
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            file = Touchstone(stream)
            matrices, z0 = file.s, np.asarray(file.z0, dtype=complex)
            if parameter != "s":
                # Version 1 divides impedances by the reference and multiplies admittances by it.
                # scikit-rf undoes both the same way, so it was told that these are S.
                if not file.version.startswith("2"):
                    scale = np.sqrt(z0[:, :, None] * z0[:, None, :])
                    matrices = matrices * scale if parameter == "z" else matrices / scale
                matrices = getattr(network, f"{parameter}2s")(matrices, z0)
            s11, z0 = matrices[:, own, own].ravel(), z0[:, own].ravel()
            incident = z0.conj() if (file.s_def or "power") == "power" else z0
            impedance = (incident + z0 * s11) / (1 - s11)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: not valid Touchstone ({error}); export it again") from None
    if np.any(z0.real <= 0):
        raise InputError(f"{path}: the reference impedance must be above 0")
    if len(s11) > 1 and not np.any(np.abs(s11.imag) > 1e-12):
        raise InputError(f"{path}: {NO_PHASE}")
    notes = []
    if n_ports > 1 and port is None:
        notes.append(
            f"The file has {n_ports} ports; port 1 was fitted. Choose another with --port."
        )
    return file.f, impedance, notes


def touchstone_text(sweep: Sweep, z0: float) -> str:
    """A one-port Touchstone file."""
    rows = zip(sweep.frequency_hz.tolist(), reflection(sweep.impedance, z0).tolist(), strict=True)
    lines = [f"{frequency!r} {s11.real!r} {s11.imag!r}" for frequency, s11 in rows]
    return "\n".join(
        ["! Equivalent circuit fitted by beamsmith", f"# Hz S RI R {z0!r}", *lines, ""]
    )


def _tidied(path: Path, text: str) -> tuple[list[str], list[tuple[int, int]], str]:
    """Lines fit for scikit-rf, each data line's number and count of values, and the parameter."""
    if text.count("\n") > 5 * MAX_FREQUENCIES:
        raise InputError(f"{path}: more than the limit of {MAX_FREQUENCIES:,} frequencies")
    lines, counts, parameter, in_data, total = [], [], "", True, 0
    for number, line in enumerate(text.split("\n"), start=1):
        content = line.partition("!")[0].strip()
        where = f"{path}, line {number}"
        if content.startswith("#"):
            if not parameter:
                line, parameter = _option_line(where, content)
        elif content.startswith("["):
            in_data = content.lower().startswith("[network data]")
        elif content and in_data:
            words = content.split(maxsplit=MAX_TABLE_CELLS - total)
            if not parameter and not all(map(is_number, words)):
                continue  # a title
            total += len(words)
            if total > MAX_TABLE_CELLS:
                raise InputError(f"{path}: more than the limit of {MAX_TABLE_CELLS:,} numbers")
            line = " ".join(_plain_number(where, word) for word in words)
            counts.append((number, len(words)))
        lines.append(line)
    if not counts:
        raise InputError(f"{path}: has no rows of numbers")
    if not parameter:
        raise InputError(f"{path}: the line that gives the units is missing; add one {_EXAMPLE}")
    return lines, counts, parameter


def _option_line(where: str, content: str) -> tuple[str, str]:
    options = {"unit": "ghz", "parameter": "s", "format": "ma"}
    references = []
    for word in content[1:].lower().split():
        if kind := next((kind for kind, words in _WORDS.items() if word in words.split()), None):
            options[kind] = word
        elif is_number(word):
            references.append(_plain_number(where, word))
        elif word != "r":
            raise InputError(f"{where}: {shown(word)} has no place in an option line {_EXAMPLE}")
    if options["parameter"] in "gh":
        raise InputError(f"{where}: hybrid parameters are not read; export S, Z or Y")
    line = f"# {options['unit']} s {options['format']} r {' '.join(references) or 50}"
    return line, options["parameter"]


def _plain_number(where: str, word: str) -> str:
    try:
        value = to_number(word, {"," if "," in word else "."})
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{where}: {shown(word)} is not a finite number; mend or remove the row")
    return repr(value)


def _port_count(path: Path, text: str, counts: list[tuple[int, int]]) -> int:
    """The number of ports, which in version 1 the rows tell more surely than the file's name."""
    if all(count == 2 for _, count in counts):
        raise InputError(f"{path}: {NO_PHASE}")
    stated = re.search(r"(?im)^[ \t]*\[number of ports\]\s*(\d{1,9})", text)
    # A frequency's first line holds an odd count of values, and the lines that continue it even.
    records: list[list[int]] = []
    for number, count in counts:
        if count % 2 or not records:
            records.append([number, count])
        else:
            records[-1][1] += count
    usual = int(np.median([count for _, count in records[:9]]))
    n_ports = int(stated[1]) if stated else max(math.isqrt(usual // 2), 1)
    if not 1 <= n_ports <= MAX_PORTS:
        raise InputError(f"{path}: {n_ports} ports; from 1 to {MAX_PORTS} can be read")
    expected = 1 + 2 * n_ports**2
    if n_ports == 1:
        records = [list(pair) for pair in counts]
    for number, count in () if stated and n_ports > 1 else records:
        if count != expected and (n_ports, count) != (2, 5):  # five values are noise data
            raise InputError(
                f"{path}, line {number}: {count} values where a {n_ports}-port file has "
                f"{expected} for each frequency; mend or remove the row"
            )
    return n_ports

"""Touchstone files. scikit-rf reads them; this module first finds what it would stumble on."""

import io
import math
import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from beamsmith._checks import shown
from beamsmith._limits import (
    MAX_ARRAY_PORTS,
    MAX_FREQUENCIES,
    MAX_NETWORK_NUMBERS,
    MAX_PORTS,
    MAX_TABLE_CELLS,
)
from beamsmith._types import Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.formats.impedance.one_port import NO_PHASE, impedance_of
from beamsmith.formats.tables.numerals import finite_number, is_number
from beamsmith.physics.circuit.impedance_sweep import Sweep, reflection

_SUFFIX = re.compile(r"\.(?:[syzgh](\d{1,4})p|ts)", re.IGNORECASE)
_OPTIONS = re.compile(
    r"(?im)^[ \t]*#(?=.*\b(?:ri|ma|db)\b)(?:[ \t]*\b(?:[kmg]?hz|[syzghr]|ri|ma|db|[\d.,+]++)\b)++"
    r"[ \t.]*(?:!.*)?$"
)
_WORDS = {"unit": "hz khz mhz ghz", "parameter": "s y z g h", "format": "ri ma db"}
_EXAMPLE = "such as: # GHz S RI R 50"
_KEYWORDS = re.compile(
    "version|number of (?:ports|frequencies|noise frequencies)|two-port data order|reference"
    "|matrix format|mixed-mode order|network data|noise data|end"
)
_NUMBERS = r"((?:[ \t]*[-+]?\d[\d.]*+(?:e[-+]?\d+)?+)++)"
_PORT_IMPEDANCE = re.compile(rf"(?i)! *Port Impedance{_NUMBERS}")
_CONTINUED = re.compile(rf"(?i)!{_NUMBERS}")
# HFSS's and scikit-rf's comment, or CST's, which gives its own number for the port.
_PORT_NAME = re.compile(
    r"(?i)! *(?:Port *\[(\d{1,4})\]|Touchstone port (\d{1,4})) *= *(?:CST \w+ port )?(.*?)"
    r'(?: *\(".*"\))?'
)
_DEFINITION = re.compile(r"! *S-parameter uses the (?:power|pseudo|traveling) definition")


@dataclass
class _Tidy:
    """A file's lines without comments, fit for scikit-rf, and what they state."""

    lines: list[str] = field(default_factory=list)
    counts: list[tuple[int, int]] = field(default_factory=list)  # each data line's, of values
    options: dict[str, str] = field(default_factory=dict)
    references: list[float] = field(default_factory=list)
    keywords: dict[str, str] = field(default_factory=dict)
    port_impedances: list[str] = field(default_factory=list)  # HFSS's comment after each frequency
    port_names: dict[int, str] = field(default_factory=dict)


def is_touchstone(path: Path, text: str) -> bool:
    """Whether the file's name or its option line says that it is Touchstone."""
    return bool(_SUFFIX.fullmatch(path.suffix) or _OPTIONS.search(text[:100_000]))


class Network(NamedTuple):
    """At each frequency, the scattering matrix and each port's reference impedance."""

    frequencies_hz: Floats
    matrices: Complexes
    references: Complexes
    power_waves: bool
    port_names: tuple[str, ...] = ()  # none, unless comments name them all


def read_network(path: Path, text: str) -> Network:
    """All the ports of an array."""
    if not is_touchstone(path, text):
        raise InputError(f"{path}: is not a Touchstone file; export all ports as one (.sNp)")
    tidy = _tidied(path, text, MAX_NETWORK_NUMBERS)
    found = _network(path, tidy, MAX_ARRAY_PORTS)
    if "mixed-mode order" in tidy.keywords:
        raise InputError(f"{path}: is mixed-mode; export one single-ended port for each element")
    if not np.isfinite(found.matrices).all() or np.abs(found.matrices).max() > 10:
        raise InputError(f"{path}: no passive ports have these values; check its option line")
    return found


def _network(path: Path, tidy: _Tidy, max_ports: int) -> Network:
    from skrf import network
    from skrf.io.touchstone import Touchstone

    n_ports, n_frequencies = _size(path, tidy, max_ports)
    lines, parameter = _with_port_impedances(path, tidy, n_frequencies), tidy.options["parameter"]
    stream = io.StringIO("\n".join(lines))
    stream.name = f"data.s{n_ports}p"
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            file = Touchstone(stream)
            matrices, z0 = file.s, np.asarray(file.z0, dtype=complex)
            if len(tidy.references) > 1:  # version 1.1 gives each port its own
                z0 = np.broadcast_to(np.array(tidy.references, dtype=complex), z0.shape)
            if parameter != "s":
                # Version 1 divides impedances by the reference and multiplies admittances by it.
                # scikit-rf undoes both the same way, so it was told that these are S.
                if not file.version.startswith("2"):
                    scale = np.sqrt(z0[:, :, None] * z0[:, None, :])
                    matrices = matrices * scale if parameter == "z" else matrices / scale
                matrices = getattr(network, f"{parameter}2s")(matrices, z0)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: not valid Touchstone ({error}); export it again") from None
    if np.any(z0.real <= 0):
        raise InputError(f"{path}: the reference impedance must be above 0")
    if len(matrices) != n_frequencies:
        raise InputError(f"{path}: the frequencies do not rise from row to row; export one sweep")
    names = tuple(tidy.port_names.get(port + 1, "") for port in range(n_ports))
    power_waves = (file.s_def or "power") == "power"
    return Network(file.f, matrices, z0, power_waves, names if all(names) else ())


def read_touchstone(path: Path, text: str, port: int | None) -> tuple[Floats, Complexes, list[str]]:
    """Frequencies, one port's impedances with the other ports matched, and notes for the user."""
    tidy = _tidied(path, text, MAX_TABLE_CELLS)
    found, own = _network(path, tidy, MAX_PORTS), (port or 1) - 1
    n_ports = found.matrices.shape[1]
    if own >= n_ports:
        raise InputError(f"{path}: has {n_ports} port(s), so there is no port {port}")
    s11, z0 = found.matrices[:, own, own], found.references[:, own]
    impedance = impedance_of(s11, z0, found.power_waves)
    if len(s11) > 1 and not np.any(np.abs(s11.imag) > 1e-12):
        raise InputError(f"{path}: {NO_PHASE}")
    notes = []
    if (stated := tidy.keywords.get("number of frequencies", "")) not in ("", str(len(s11))):
        notes.append(f"The file announces {shown(stated)} frequencies, and holds {len(s11)}.")
    if "mixed-mode order" in tidy.keywords:
        notes.append("The file is mixed-mode: a pair's lower port is its differential mode.")
    if n_ports > 1 and port is None:
        notes.append(
            f"The file has {n_ports} ports; port 1 was fitted. Choose another with --port."
        )
    return found.frequencies_hz, impedance, notes


def touchstone_text(sweep: Sweep, z0: float) -> str:
    """A one-port Touchstone file."""
    rows = zip(sweep.frequency_hz.tolist(), reflection(sweep.impedance, z0).tolist(), strict=True)
    lines = [f"{frequency!r} {s11.real!r} {s11.imag!r}" for frequency, s11 in rows]
    return "\n".join(
        ["! Equivalent circuit fitted by beamsmith", f"# Hz S RI R {z0!r}", *lines, ""]
    )


def _tidied(path: Path, text: str, max_numbers: int) -> _Tidy:
    if text.count("\n") > 5 * MAX_FREQUENCIES * (max_numbers // MAX_TABLE_CELLS):
        raise InputError(f"{path}: more than the limit of {MAX_FREQUENCIES:,} frequencies")
    tidy, section, total, in_impedances = _Tidy(), "network data", 0, False
    for number, line in enumerate(text.split("\n"), start=1):
        line, where = line.strip(), f"{path}, line {number}"
        content = line.partition("!")[0].strip()
        if in_impedances and (more := _CONTINUED.fullmatch(line)):
            tidy.port_impedances[-1] += f" {more[1]}"
            continue
        found = _PORT_IMPEDANCE.fullmatch(line) if tidy.counts else None
        in_impedances = found is not None
        if found:
            tidy.port_impedances.append(found[1])
        elif named := _PORT_NAME.fullmatch(line[:300]):
            tidy.port_names[int(named[1] or named[2])] = named[3]
        elif _DEFINITION.fullmatch(line):
            tidy.lines.insert(0, line)
        elif section == "begin information":
            section = "" if content.lower().startswith("[end information") else section
        elif content.startswith("#"):
            _option_line(where, content, tidy)
        elif content.startswith("["):
            section = _keyword_line(where, content, tidy)
        elif content and section == "network data":
            words = content.split(maxsplit=max_numbers - total)
            if not tidy.options and not all(map(is_number, words)):
                continue  # a title
            if _stops_short(tidy, total):
                (number, held), start = tidy.counts.pop(), tidy.lines.pop()
                words, total = start.split() + words, total - held
            total += len(words)
            if total > max_numbers:
                raise InputError(f"{path}: more than the limit of {max_numbers:,} numbers")
            if tidy.options.get("format") == "db":  # where a parameter is exactly zero
                sizes = slice(len(words) % 2, None, 2)
                words[sizes] = ["-9999" if _is_nothing(word) else word for word in words[sizes]]
            tidy.lines.append(" ".join(repr(finite_number(where, word)) for word in words))
            tidy.counts.append((number, len(words)))
        elif content and section in ("reference", "mixed-mode order"):
            tidy.lines[-1] += f" {content}"
    if not tidy.counts:
        raise InputError(f"{path}: has no rows of numbers")
    if not tidy.options:
        raise InputError(
            f"{path}: the line that gives the units is missing; add the one that fits the rows, "
            f"{_EXAMPLE} for gigahertz and real and imaginary parts, or # Hz S DB R 50 for hertz, "
            "decibels and degrees"
        )
    return tidy


def _stops_short(tidy: _Tidy, total: int) -> bool:
    """Whether the last line gave a frequency without its first value, as scikit-rf needs it to."""
    count = tidy.counts[-1][1] if tidy.counts and tidy.lines[-1][0] != "[" else 3
    if count > 2 or (size := _stated_size(tidy)) is None:
        return count == 1
    return (total - count) % size == 0


def _stated_ports(tidy: _Tidy) -> int | None:
    stated = re.match(r"\d{1,9}", tidy.keywords.get("number of ports", ""))
    return int(stated[0]) if stated else None


def _stated_size(tidy: _Tidy) -> int | None:
    """Version 2's count of values for each frequency. It may give half a matrix."""
    if (n_ports := _stated_ports(tidy)) is None:
        return None
    half = tidy.keywords.get("matrix format", "full").lower() != "full"
    return 1 + n_ports * (n_ports + 1 if half else 2 * n_ports)


def _is_nothing(decibels: str) -> bool:
    return decibels.lower().startswith(("-inf", "-1.#inf", "-\u221e"))


def _keyword_line(where: str, content: str, tidy: _Tidy) -> str:
    name, _, value = content[1:].partition("]")
    name = " ".join(name.lower().replace("_", " ").split())
    if _KEYWORDS.fullmatch(name):
        tidy.keywords[name] = value.strip()
        tidy.lines.append(f"[{name}] {value.strip()}")
    elif name != "begin information":
        raise InputError(
            f"{where}: the keyword {shown(content)} is not read; export Touchstone version 1"
        )
    return name


def _option_line(where: str, content: str, tidy: _Tidy) -> None:
    if tidy.options and not _OPTIONS.match(content):
        return  # a remark
    options = {"unit": "ghz", "parameter": "s", "format": "ma"}
    references = []
    for word in content[1:].lower().split():
        if kind := next((kind for kind, words in _WORDS.items() if word in words.split()), None):
            options[kind] = word
        elif is_number(word):
            references.append(finite_number(where, word))
        elif word != "r":
            raise InputError(f"{where}: {shown(word)} has no place in an option line {_EXAMPLE}")
    if options["parameter"] in "gh":
        raise InputError(f"{where}: hybrid parameters are not read; export S, Z or Y")
    references = references or [50.0]
    if not tidy.options:
        tidy.options, tidy.references = options, references
        tidy.lines.append(f"# {options['unit']} s {options['format']} r {references[0]}")
    elif (options, references) != (tidy.options, tidy.references):
        raise InputError(f"{where}: a second option line differs from the first; keep one sweep")


def _with_port_impedances(path: Path, tidy: _Tidy, n_frequencies: int) -> list[str]:
    """The lines, with HFSS's port impedances if every frequency has them. One alone is a remark."""
    count = len(tidy.port_impedances)
    if count == n_frequencies:
        return tidy.lines + [f"! Port Impedance {values}" for values in tidy.port_impedances]
    if count > 1:
        raise InputError(
            f"{path}: {count} of {n_frequencies} frequencies have a Port Impedance comment; "
            "export the file again, renormalised to 50 ohms"
        )
    return tidy.lines


def _size(path: Path, tidy: _Tidy, max_ports: int) -> tuple[int, int]:
    """How many ports and frequencies. The rows tell the ports more surely than the file's name."""
    counts = tidy.counts
    if all(count == 2 for _, count in counts):
        raise InputError(f"{path}: {NO_PHASE}")
    stated, size = _stated_ports(tidy), _stated_size(tidy)
    # A frequency's first line holds an odd count of values, and the lines that continue it even.
    records: list[list[int]] = []
    for number, count in counts:
        if count % 2 or not records:
            records.append([number, count])
        else:
            records[-1][1] += count
    usual = int(np.median([count for _, count in records[:9]]))
    n_ports = max(math.isqrt(usual // 2), 1) if stated is None else stated
    if not 1 <= n_ports <= max_ports:
        raise InputError(f"{path}: {n_ports} ports; from 1 to {max_ports} can be read")
    expected = 1 + 2 * n_ports**2
    if n_ports == 1:
        records = [list(pair) for pair in counts]
    for number, count in () if stated and n_ports > 1 else records:
        if count != expected and (n_ports, count) != (2, 5):  # five values are noise data
            raise InputError(
                f"{path}, line {number}: {count} values where a {n_ports}-port file has "
                f"{expected} for each frequency; mend or remove the row"
            )
    if size and n_ports > 1:  # version 2 may break its lines anywhere
        return n_ports, sum(count for _, count in counts) // size
    return n_ports, sum(count == expected for _, count in records)

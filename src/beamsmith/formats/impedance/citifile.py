"""CITIfiles. scikit-rf reads the numbers; this module picks the one list that it should read."""

import io
import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from beamsmith._checks import shown
from beamsmith._limits import MAX_FREQUENCIES, MAX_TABLE_CELLS
from beamsmith._types import Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.formats.impedance.one_port import NO_PHASE, impedance_of
from beamsmith.formats.tables.numerals import finite_number

_START = re.compile(r"(?im)^[ \t]*CITIFILE A\.\d")
_OWN_PORT = re.compile(r"([SZY])(?:\[(\d{1,2}),\2\]|(\d)\3|)")
_FORMATS = ("RI", "MAGANGLE", "DBANGLE")
_CHUNK = 5_000
_MEND = "save one sweep, or save it as Touchstone (.s1p)"


@dataclass
class _Package:
    """What a CITIfile declares, and its lists, each in the file's order."""

    variables: list[list[str]] = field(default_factory=list)  # name, format and count
    data: list[list[str]] = field(default_factory=list)  # name and format
    values: list[list[str]] = field(default_factory=list)  # of each variable
    blocks: list[list[str]] = field(default_factory=list)  # of each DATA
    reference: float | None = None


def is_citifile(path: Path, text: str) -> bool:
    """Whether the file's name or its first keyword says that it is a CITIfile."""
    return path.suffix.lower() in (".cti", ".citi") or bool(_START.search(text[:20_000]))


def read_citifile(
    path: Path, text: str, port: int | None, z0: float
) -> tuple[Floats, Complexes, list[str]]:
    """Frequencies, one port's impedances, and notes. S is referred to PORTZ, or else to `z0`."""
    package = _package(path, text)
    frequencies = _frequencies(path, package)
    names = [name for name, _ in package.data]
    if len(package.blocks) != len(names) or {len(b) for b in package.blocks} != {len(frequencies)}:
        raise InputError(f"{path}: a CITIfile whose lists are cut short or unequal; {_MEND}")
    matches = [(index, _OWN_PORT.fullmatch(name)) for index, name in enumerate(names)]
    own = {(m[1], int(m[2] or m[3] or 1)): index for index, m in matches if m}
    ports = sorted({number for _, number in own})
    chosen = port or min(ports, default=1)
    kind = next((kind for kind in "SZY" if (kind, chosen) in own), None)
    if kind is None or len(set(names)) < len(names):
        raise InputError(
            f"{path}: a CITIfile of {shown(', '.join(names))}, where one S[{chosen},{chosen}] "
            f"is needed; {_MEND}"
        )
    notes = []
    if len(ports) > 1 and port is None:
        notes.append(f"The file has {len(ports)} ports; port {chosen} was fitted. See --port.")
    frequency, values = _read(path, frequencies, package, own[kind, chosen])
    if not np.any(np.abs(values.imag) > 1e-12):
        raise InputError(f"{path}: {NO_PHASE}")
    reference = np.array([z0 if package.reference is None else package.reference], dtype=complex)
    if f"PORTZ[{chosen}]" in names:
        reference = _read(path, frequencies, package, names.index(f"PORTZ[{chosen}]"))[1]
    if np.any(reference.real <= 0):
        raise InputError(f"{path}: the reference impedance must be above 0")
    if kind == "S":  # of power waves, as in Keysight's programs and scikit-rf
        values = impedance_of(values, reference, power_waves=True)
    with np.errstate(all="ignore"):
        return frequency, 1 / values if kind == "Y" else values, notes


def _package(path: Path, text: str) -> _Package:
    if text.count("\n") > MAX_TABLE_CELLS // 2:
        raise InputError(f"{path}: more than the limit of {MAX_TABLE_CELLS:,} numbers")
    if len(_START.findall(text)) > 1:
        raise InputError(f"{path}: a CITIfile of several packages; {_MEND}")
    package, rows = _Package(), None
    for number, line in enumerate(text.split("\n"), start=1):
        where = f"{path}, line {number}"
        key, *words = re.sub(r"[!#].*", "", line).upper().replace(", ", ",").split() or [""]
        if key in ("VAR_LIST_BEGIN", "SEG_LIST_BEGIN", "BEGIN"):
            rows = list[str]()
            (package.blocks if key == "BEGIN" else package.values).append(rows)
        elif key in ("VAR_LIST_END", "SEG_LIST_END", "END"):
            rows = None
        elif key == "SEG" and rows is not None:
            rows += _segment(where, words, MAX_FREQUENCIES - len(rows))
        elif key and key != "COMMENT" and rows is not None:
            cells = re.split(r"[,\s]+", " ".join([key, *words]).strip(","))
            rows.append(",".join(repr(finite_number(where, cell)) for cell in cells))
        elif (key, len(words)) in (("VAR", 3), ("DATA", 2)):
            (package.variables if key == "VAR" else package.data).append(words)
        elif key == "CONSTANT" and len(words) == 2 and words[0] in ("Z0", "ZO", "ZREF"):
            package.reference = finite_number(where, words[1])
    return package


def _segment(where: str, words: list[str], room: int) -> list[str]:
    numbers = [finite_number(where, word) for word in words]
    if len(numbers) != 3 or not 1 <= numbers[2] <= room:
        raise InputError(f"{where}: SEG needs a start, a stop and up to {MAX_FREQUENCIES:,} points")
    return list(map(repr, np.linspace(numbers[0], numbers[1], int(numbers[2])).tolist()))


def _frequencies(path: Path, package: _Package) -> list[str]:
    names = [name for name, _, _ in package.variables]
    if "FREQ" not in names or len(package.values) != len(names) or not all(package.values):
        raise InputError(f"{path}: a CITIfile with no list of frequencies; {_MEND}")
    for name, values in zip(names, package.values, strict=True):
        if name != "FREQ" and len(values) > 1:
            raise InputError(f"{path}: a CITIfile that sweeps {shown(name)} as well; {_MEND}")
    frequencies = package.values[names.index("FREQ")]
    if len(frequencies) > MAX_FREQUENCIES:
        raise InputError(f"{path}: more than the limit of {MAX_FREQUENCIES:,} frequencies")
    return frequencies


def _read(
    path: Path, frequencies: list[str], package: _Package, index: int
) -> tuple[Floats, Complexes]:
    """One DATA list. scikit-rf is shown it alone, as S11, because it needs whole matrices."""
    name, layout = package.data[index]
    if layout not in _FORMATS:
        raise InputError(f"{path}: {shown(f'{name} {layout}')} {NO_PHASE}")
    if any(row.count(",") != 1 for row in package.blocks[index]):
        raise InputError(f"{path}: each row of {shown(name)} needs two numbers; {_MEND}")
    # scikit-rf's time grows as the square of a list's length.
    starts = range(0, len(frequencies), _CHUNK)
    rows = package.blocks[index]
    parts = [
        _parsed(path, frequencies[i : i + _CHUNK], layout, rows[i : i + _CHUNK]) for i in starts
    ]
    return np.concatenate([f for f, _ in parts]), np.concatenate([values for _, values in parts])


def _parsed(
    path: Path, frequencies: list[str], layout: str, rows: list[str]
) -> tuple[Floats, Complexes]:
    from skrf.io.citi import Citi

    lines = [f"VAR FREQ MAG {len(frequencies)}", f"DATA S[1,1] {layout}", "VAR_LIST_BEGIN"]
    lines += [*frequencies, "VAR_LIST_END", "BEGIN", *rows, "END"]
    stream = io.StringIO("\n".join(lines))
    stream.name = "data.cti"
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            network = Citi(stream).networks[0]
    except (ValueError, LookupError) as error:
        raise InputError(f"{path}: not a valid CITIfile ({error}); {_MEND}") from None
    return network.f, network.s[:, 0, 0]

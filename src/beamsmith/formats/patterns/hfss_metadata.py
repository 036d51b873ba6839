"""The indexes of HFSS 2024 and later: its own XML, and the JSON that PyAEDT makes of that."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from beamsmith._checks import shown
from beamsmith._limits import MAX_ELEMENTS
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.patterns.hfss import Index, Powers, file_beside
from beamsmith.formats.tables.numerals import finite_number
from beamsmith.formats.tables.quantities import hertz
from beamsmith.formats.tables.text import read_text

SUFFIXES = (".xml", ".json")

_XML = re.compile(r"(?s)\A\s*<.*?<ElementPatterns\b")
_JSON = re.compile(r'(?s)\A\s*\{.*?"element_pattern"\s*:')
_HEAD = 200_000  # characters: a design's variables come first
_AGAIN = "export the antenna's metadata again"


class _Source(NamedTuple):
    """As the index spells it. The powers are by frequency."""

    name: str
    file: Any
    location: Any
    incident: Any
    radiated: Any


def is_metadata(text: str) -> bool:
    """Whether the text is either index."""
    return bool(_XML.match(text, 0, _HEAD) or _JSON.match(text, 0, _HEAD))


def read_metadata(path: Path, text: str) -> Index:
    """The index. Its files lie beside it."""
    sources, touchstone = (_from_xml if _XML.match(text, 0, _HEAD) else _from_json)(path, text)
    if not 0 < len(sources) <= MAX_ELEMENTS:
        raise InputError(f"{path}: an index lists from 1 to {MAX_ELEMENTS:,} sources; {_AGAIN}")
    names = tuple(each.name for each in sources)
    files = tuple(_file(path, each) for each in sources)
    if len(set(files)) < len(files) or len(set(names)) < len(names):
        raise InputError(f"{path}: lists one source or one file twice; {_AGAIN}")
    ports = str(touchstone or "").strip().replace("\\", "/").rpartition("/")[2][:240]
    return Index(
        names,
        files,
        _levelled(np.array([_position(path, each) for each in sources])),
        None,
        metadata=path.absolute(),
        incident_w=tuple(_powers(path, each.name, each.incident) for each in sources),
        radiated_w=tuple(_powers(path, each.name, each.radiated) for each in sources),
        touchstone=(path.parent / ports).absolute() if ports else None,
    )


def metadata_beside(files: Sequence[Path]) -> Index | None:
    """The index in these files' folder that lists them all, and powers other than 1 W.

    It is put in their order. An .ffd states no power, so without it a gain could be 20 dB out.
    """
    folder = files[0].parent
    if len(files) < 2 or any(f.parent != folder or f.suffix.lower() != ".ffd" for f in files):
        return None
    for path in (each for suffix in SUFFIXES for each in sorted(folder.glob(f"*{suffix}"))):
        try:
            text = read_text(path)
            index = read_metadata(path, text) if is_metadata(text) else None
        except InputError:  # nobody named it, and it may be another export's
            continue
        if index is None or not set(files) <= set(index.files):
            continue
        assert index.incident_w is not None
        assert index.radiated_w is not None
        order = [index.files.index(file) for file in files]
        if any(abs(w - 1) > 1e-3 for i in order for w in index.incident_w[i].values()):
            return index._replace(
                sources=tuple(index.sources[i] for i in order),
                files=tuple(files),
                positions_m=index.positions_m[order],
                incident_w=tuple(index.incident_w[i] for i in order),
                radiated_w=tuple(index.radiated_w[i] for i in order),
            )
    return None


def _from_xml(path: Path, text: str) -> tuple[list[_Source], Any]:
    from xml.etree import ElementTree

    if "<!DOCTYPE" in text:  # the only place where entities can be defined
        raise InputError(f"{path}: has a DOCTYPE, which HFSS never writes; {_AGAIN}")
    try:
        root = ElementTree.fromstring(text.strip())
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: is not valid XML ({error}); {_AGAIN}") from None
    sources = []
    for source in root.iterfind(".//ElementPatterns/Source"):
        incident, radiated = (
            {each.get("Freq"): each.findtext(name) for each in source.iter("Power")}
            for name in ("IncidentPower", "RadiatedPower")
        )
        location = (source.findtext("ReferenceLocation") or "").split(",")
        name = source.get("name", "").strip()
        sources.append(_Source(name, source.findtext("Filename"), location, incident, radiated))
    return sources, root.findtext(".//TouchstoneInfo/Filename")


def _from_json(path: Path, text: str) -> tuple[list[_Source], Any]:
    keys = ("file_name", "location", "incident_power", "radiated_power")
    try:
        # Objects are kept as pairs, so that a source that is listed twice is seen.
        root = dict(json.loads(text, object_pairs_hook=tuple))
        sources = []
        for name, pairs in root["element_pattern"]:
            file, location, *powers = map(dict(pairs).get, keys)
            by_frequency = (dict(each) if isinstance(each, tuple) else each for each in powers)
            sources.append(_Source(name, file, location, *by_frequency))
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise InputError(f"{path}: is not PyAEDT's JSON index ({error}); {_AGAIN}") from None
    return sources, root.get("touchstone_file")


def _file(path: Path, source: _Source) -> Path:
    name = str(source.file or "").strip()
    if not name or not source.name:
        raise InputError(f"{path}: a source has no name, or no file; {_AGAIN}")
    if (found := file_beside(path, name)) is None:
        raise InputError(
            f"{path}: {shown(name)} is not in its folder; keep the index and the files that HFSS "
            "wrote together"
        )
    return found


def _position(path: Path, source: _Source) -> list[float]:
    where = f"{path}, source {shown(source.name)}"
    if not isinstance(source.location, list) or len(source.location) != 3:
        raise InputError(f"{where}: its location is not x, y and z in metres; {_AGAIN}")
    return [finite_number(where, str(each).strip(), _AGAIN) for each in source.location]


def _levelled(positions: Floats) -> Floats:
    """They are printed to a micrometre, and that rounding must not bend a flat array."""
    spans = np.ptp(positions, axis=0)
    return np.where((spans < 1.5e-6) & (spans < 1e-3 * spans.max()), positions[0], positions)


def _powers(path: Path, name: str, stated: Any) -> Powers:
    where, found = f"{path}, source {shown(name)}", Powers()
    for frequency, watts in stated.items() if isinstance(stated, dict) else [(None, stated)]:
        if watts is not None:
            at = 0.0 if frequency is None else hertz(f"{where}: a frequency", frequency)
            found[at] = finite_number(where, str(watts).strip(), _AGAIN)
    return found

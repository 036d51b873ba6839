"""What each column of a design table holds. None is passed over in silence."""

import re
from dataclasses import dataclass, field

import numpy as np

from beamsmith._checks import shown
from beamsmith.errors import InputError
from beamsmith.formats.tables.cell_values import is_value, without_unit
from beamsmith.formats.tables.cells import squash
from beamsmith.formats.tables.table import Table, last_word
from beamsmith.formats.tables.units import (
    AMPERES,
    DEGREES,
    HERTZ,
    METRES,
    VOLTS,
    WATTS,
    symbol,
)

AXES = ("x", "y", "z")
WAVELENGTHS = {"wavelengths": 1.0, "lambda2": 0.5}
SIZES = ("amplitude", "power", "gain", "attenuation")
WEIGHT_PARTS = (*SIZES, "re", "im", "phase", "on", "terminated")

_LENGTHS = {*WAVELENGTHS, *METRES}
_LINEAR = {"linear", "lin", "normalised", "normalized", "norm", "rel", "au", "percent"}
_FIELD = {*_LINEAR, *VOLTS, *AMPERES, "vrms", "vpk", "vv"}
_DECIBELS = {"db", "dbm", "dbw", "dbv"}
_LEAD = "(?:element|elem|antenna|ant|port|source|feed|channel|input|incident|tx|rx|complex|"
_LEAD += "normali[sz]ed|norm|relative|rel|optimi[sz]ed|optimal|linear)*"
_WEIGHT = "(?:weight(?:ing)?|excitation|current|voltage|coeff?(?:icient)?|taper|window|wt)s?"
_OF = f"(?:of)?(?:{_WEIGHT}|[aiw]n?)"
_PLACE = "(?:position|location|coordinate|coord|pos|loc|offset)s?"


def _axis(names: str) -> str:
    return f"(?:{names})|(?:{names}){_PLACE}|{_PLACE}(?:{names})"


def _part(names: str) -> str:
    return f"(?:{names})|(?:{names}){_OF}|{_OF}(?:{names})"


# Each quantity's spellings and units, in the order in which they are tried.
_QUANTITIES: dict[str, tuple[str, set[str]]] = {
    "x": (_axis("x[ni]?|east(?:ing)?") + "|positions?|locations?|pos", _LENGTHS),
    "y": (_axis("y[ni]?|north(?:ing)?"), _LENGTHS),
    "z": (_axis("z[ni]?|height|up|altitude"), _LENGTHS),
    "re": (_part("real(?:part)?|re|inphase"), _FIELD),
    "im": (_part("imag(?:inary)?(?:part)?|im|quadrature"), _FIELD),
    "phase": (_part("phases?(?:shift(?:er)?s?|setting)?|phi?|phs|pha|arg"), set(DEGREES)),
    "angle": (_part("angle|ang"), set(DEGREES)),
    "power": (f"(?:{_WEIGHT})?(?:powers?|pwr|pow|p)(?:{_WEIGHT})?", {*_LINEAR, *_DECIBELS, *WATTS}),
    "gain": (_part("gains?"), {*_LINEAR, "db", "vv"}),
    "attenuation": ("att(?:n|en|enuation|enuator)?s?(?:setting)?|loss", {"db"}),
    "amplitude": (
        _part("amplitudes?|magnitudes?|ampl?|mag|abs|modulus|level")
        + f"|(?:{_WEIGHT})+|[aiw]n|[aw]i?|v",
        {*_FIELD, *_DECIBELS, *WATTS},
    ),
    "frequency": ("frequency|freq|f", set(HERTZ)),
    "on": ("on|onoff|enabled?|(?:is)?active", set()),
    "terminated": ("terminated|disabled|failed", set()),
    "row": ("row(?:index|idx|no|number)?|iy", set()),
    "column": ("col(?:umn)?(?:index|idx|no|number)?|ix", set()),
}
_PATTERNS = {name: re.compile(f"{_LEAD}(?:{words})") for name, (words, _) in _QUANTITIES.items()}
_NAME = re.compile(
    "(?:element|elem|el|antenna|ant|port|source|channel|ch|station|name|label|tag|"
    "index|idx|id|number|num|nr|no|n|i|j|k|m|unnamed0|s)*"
)
_REMARKS = re.compile(
    "(?:notes?|comments?|remarks?|description|serial|date|timestamp|temperature).*"
)
_ROTATION = re.compile("(?:theta|phi|gamma|psi|yaw|pitch|roll|tilt|rot|orient|azim|elev).*")
# A heading with one of these may move an element or change its weight.
_WEIGHTY = re.compile(
    "pos|loc|coord|offset|spac|pitch|dist|radi|rho|height|depth|lat|lon|^d?[xyzr]|[xyz]$|amp|mag|"
    "weight|gain|att|loss|pow|pha|delay|ttd|angle|steer|scan|sign|polar|invert|cal|err|corr|scale|"
    "factor|freq|state|status|mask|real|imag|length|(?:db|dbm|deg|rad|mm|cm|lambda|[pn]s)$"
)
_KNOWN = "x, y, z, amplitude, amplitude_db, power_w, attenuation_db, phase_deg, real or imag"


@dataclass(frozen=True)
class Column:
    """Where a quantity stands, and its unit or ""."""

    index: int
    unit: str


@dataclass
class Columns:
    """The columns of each quantity, and those that name or number the elements."""

    of: dict[str, list[Column]] = field(default_factory=dict)
    names: list[int] = field(default_factory=list)

    def has(self, *quantities: str) -> bool:
        """Whether any of these quantities has a column."""
        return any(quantity in self.of for quantity in quantities)


def meaning(heading: str) -> tuple[str, str] | None:
    """The quantity and unit that a heading names."""
    text = squash(heading)
    if len(text) > 60:
        return None
    if re.fullmatch(r"(?i:amplitude|magnitude)[_(]w\)?", heading):
        return None  # in watts, or of the weight w?
    # Whole names come first, so that "im" is not "i" in metres. But "Mag [W]" is not abs(w).
    in_watts = last_word(heading) == "w" and not re.fullmatch(r"(?i)(abs|mag|amp)[_(]w\)?", heading)
    for cut in [len(text) - 1] * in_watts + list(range(len(text), 0, -1)):
        unit = symbol(text[cut:])
        for quantity, (_, units) in _QUANTITIES.items():
            if (not unit or unit in units) and _PATTERNS[quantity].fullmatch(text[:cut]):
                return quantity, unit
    return None


def is_known(heading: str) -> bool:
    """Whether a heading marks its line as a design's headings."""
    found = meaning(heading)
    if found is None:
        return bool(re.match("position|amplitude|magnitude|phase|q$", squash(heading)))
    return found[0] in (*AXES, *SIZES, "re", "im", "phase")


def is_axis(heading: str) -> bool:
    """Whether a heading marks its line as a layout's headings."""
    found = meaning(heading)
    return found[0] in AXES if found else _is_letter(squash(heading), "e")


def role(heading: str) -> str | None:
    """Whether a heading that has no unit is of a weight's size or of its phase."""
    quantity, unit = meaning(heading) or ("", "")
    return None if unit else {"phase": "phase", **dict.fromkeys(SIZES[:3], "weight")}.get(quantity)


def find_columns(table: Table, notes: list[str], *, weights: bool = True) -> Columns:
    """Every column's meaning. Without `weights`, only the positions will be used."""
    columns = Columns()
    strangers = []
    for index, found in enumerate(_meanings(table)):
        text = squash(table.headings[index])
        if found is not None:
            columns.of.setdefault(found[0], []).append(Column(index, found[1]))
        elif _NAME.fullmatch(text) and _names_elements(table, index):
            columns.names.append(index)
        elif text[:1] == "i" and text[1:] in ("", *AMPERES):  # a current
            columns.of.setdefault("amplitude", []).append(Column(index, text[1:]))
        elif not _REMARKS.fullmatch(text):
            strangers.append(index)
    for quantity, (first, *others) in columns.of.items():
        if others and quantity not in (*SIZES, "phase"):
            both = " and ".join(shown(table.headings[c.index]) for c in (first, others[0]))
            raise InputError(f"{table.path}: both {both} give the {quantity}; keep one")
    if weights:
        whole = (columns.has(*SIZES) and columns.has("phase")) or columns.has("im")
        whole = whole and columns.has(*AXES)
    else:
        whole = all(map(columns.has, AXES))
    for index in strangers:
        _pass_over(table, index, columns, whole, notes)
    return columns


def _meanings(table: Table) -> list[tuple[str, str] | None]:
    """Each heading's meaning, where its neighbours settle it."""
    texts = [squash(heading) for heading in table.headings]
    found = [meaning(heading) for heading in table.headings]
    for letters, quantities in (("iq", ("re", "im")), ("enu", AXES), ("enh", AXES)):
        places = [
            next((i for i, text in enumerate(texts) if _is_letter(text, letter)), None)
            for letter in letters
        ]
        if None not in places[:2]:
            for place, quantity in zip(places, quantities, strict=True):
                if place is not None:
                    found[place] = (quantity, symbol(texts[place][1:]))
    named = {m[0] for m, text in zip(found, texts, strict=True) if m and not _is_phi(text)}
    phi_is_angle = "phase" in named or any(text.startswith("theta") for text in texts)
    for index, (text, item) in enumerate(zip(texts, found, strict=True)):
        if item and item[0] == "angle":  # beside a size it is the phase; alone, perhaps a place
            is_phase = "phase" not in named and named & set(SIZES)
            found[index] = ("phase", item[1]) if is_phase else None
        elif (_is_phi(text) and phi_is_angle) or item == ("frequency", "") or text == "p":
            found[index] = None
    if "terminated" in named:  # HFSS gives the load of a terminated source, which is not fed
        loads = ("resistance", "reactance")
        found = [
            (t[:9], "") if t.startswith(loads) else m for t, m in zip(texts, found, strict=True)
        ]
    return found


def _is_letter(text: str, letter: str) -> bool:
    return text[:1] == letter and symbol(text[1:]) in ("", *_LENGTHS) and text != "im"


def _is_phi(text: str) -> bool:
    return text.startswith("phi")


def _names_elements(table: Table, index: int) -> bool:
    """Whether a column holds names or whole numbers. Under one letter or none, they must count."""
    lone_letter = len(squash(table.headings[index])) <= 1
    cells = table.cells(index)
    # CST's arrays name their elements "2,3".
    if not lone_letter and all(re.fullmatch(r"\d+,\d+", cell) for cell in cells):
        return True
    if not all(map(is_value, cells)):
        return 2 * sum(map(is_value, cells)) <= len(cells) or not lone_letter
    try:
        listed = np.array([float(cell) for cell in cells])
    except ValueError:
        return False
    if not (np.all(np.abs(listed) < 1e15) and np.all(listed == np.round(listed))):
        return False
    values, counts = np.unique(listed, return_counts=True)
    evenly = np.all(np.diff(values) == 1) and np.ptp(counts) == 0  # as a grid's indices do
    distinct = counts.max() == 1 and squash(table.headings[index]) in ("", "n")
    return not lone_letter or bool(evenly or distinct or np.all(np.diff(listed) > 0))


def _pass_over(table: Table, index: int, columns: Columns, whole: bool, notes: list[str]) -> None:
    """Leave out a column that is not understood, unless it could change the answer."""
    heading, cells = table.headings[index], table.cells(index)
    text = squash(heading)
    numeric = [bool(is_value(cell) or re.match(r"[-+(\[]*[.,]?\d", cell)) for cell in cells]
    zero = all(re.fullmatch(r"[-+]?0*[.,]?0*(e[-+]?\d+)?", without_unit(c)[0], re.I) for c in cells)
    varies = len(set(cells)) > 1
    if zero and (_ROTATION.fullmatch(text) or whole):
        return
    if _ROTATION.fullmatch(text):
        raise InputError(
            f"{table.path}: the column {shown(heading)} rotates the elements, or places them by "
            "angle, and neither is read; give places as x, y and z, and remove the column if the "
            "elements all face one way. If it is the phase, head it phase_deg or phase_rad"
        )
    if any(numeric):
        code = whole and text.endswith("code")  # of the hardware, beside the weight it gives
        doubtful = (bool(_WEIGHTY.search(text)) and not code) or (varies and not whole)
    else:
        doubtful = varies and bool(re.search("sign|polar|invert|state|status|unit", text))
        doubtful = doubtful or "unit" in text
    if text in ("package", "footprint", "val", "side") and varies and not any(numeric):
        notes.append(
            f"Every row was taken for an element, though {shown(heading)} holds both "
            f"{' and '.join(map(shown, sorted(set(cells))[:2]))}. Keep only the antennas' rows."
        )
        return
    if doubtful and text in ("attenuatorcode", "phasecode"):
        raise InputError(
            f"{table.path}: holds a chip's codes, and check reads weights; give it the design.csv "
            "that solve writes beside codes.csv"
        )
    if doubtful:
        name = shown(heading) if heading else f"number {index + 1}"
        raise InputError(
            f"{table.path}: the column {name} is not understood, or its unit is not. Head it with "
            f"what it holds ({_KNOWN}); if it has no bearing on the pattern, head it note"
        )
    if not any(numeric) and len(set(cells)) == len(cells):
        columns.names.append(index)
    elif varies or any(numeric):
        notes.append(f"The column {shown(heading)} was not used.")

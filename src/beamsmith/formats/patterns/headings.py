"""What each column of a table of far fields holds."""

import re
from functools import lru_cache
from typing import NamedTuple

from beamsmith.formats.tables.cells import squash
from beamsmith.formats.tables.units import HERTZ

# Each basis has a first and a second component, and the first crossed with the second points out.
BASES = {
    "spherical": ("theta|th|t", "phi|ph|p"),
    "ludwig3": ("horiz(?:ontal)?|l3x|ludwig3x|h|x", "verti(?:cal)?|l3y|ludwig3y|v|y"),
    "circular": ("left|lhcp?", "right|rhcp?"),
    "copolar": ("cross(?:pol(?:ar)?)?|xpol|cx", "co(?:pol(?:ar)?)?"),
    "azimuth": ("azim(?:u|uth)?", "elev(?:a|ation)?"),
    "alpha": ("alpha", "epsil(?:on)?"),
}
_COMPONENTS = {
    (basis, i): re.compile(words) for basis, pair in BASES.items() for i, words in enumerate(pair)
}
_PARTS = {
    "re": "real|re",
    "im": "imaginary|imag|im",
    "phase": "phase|c?angle|c?ang|arg|pha",
    "magnitude": "magnitude|amplitude|mag|abs|amp",
}
_QUANTITIES = {
    "realised": "reali[sz]edgain|rlzdgain|grlz",
    "gain": "gain|directivity|dir|g|d",
    "power": "power|pwr",
    "field": "efield|field|pattern|level|re|e|f",
}
_UNIT = "db(?:i|ic|[mu]?vm|v|wm2|w|m|10|20)?|deg(?:rees?)?|rad(?:ians?)?|[mk]?vm?|wm2|linear|lin"
_ANY_PART = "|".join(_PARTS.values())
_FIELD = re.compile(
    rf"(?P<before>{_ANY_PART})??(?P<scale>db|deg|rad)?(?P<quantity>{'|'.join(_QUANTITIES.values())})?"
    rf"(?P<component>total|tot|{'|'.join(w for pair in BASES.values() for w in pair)})??"
    rf"(?P<after>{_ANY_PART})?(?:in)?(?P<unit>{_UNIT})?"
)
_ANGLES = ("theta", "phi", "elev", "azim", "alpha", "epsi")
_ANGLE = re.compile(rf"({'|'.join(_ANGLES)})(?:in)?(deg|rad|)(?:rees?|ians?)?")
_FREQUENCY = re.compile(rf"freq(?:uency)?(?:in)?({'|'.join(HERTZ)}|)|f({'|'.join(HERTZ)})")
_ELEMENT = re.compile(r"(?:element|elem|port|source|antenna)(?:name|number|index|no|id)?")
_CST_TOTALS = {"v": "absev", "p": "abspower"}


class Meaning(NamedTuple):
    """`role` is an angle's name, `frequency`, `element`, `unused`, or a part of a field."""

    role: str
    unit: str = ""
    quantity: str = ""  # of a field: one of `_QUANTITIES`, or unstated
    component: tuple[str, int] | None = None  # its basis and its place there; None for the total


@lru_cache(maxsize=1024)
def meaning(heading: str) -> Meaning | None:
    """What a heading names, if anything."""
    text = squash(heading.partition(" - ")[0][:80])
    if total := re.match(r"(?i)Abs\(([vp]) *\)", heading):
        text = _CST_TOTALS[total[1].lower()] + "db" * ("db" in text)
    if found := _ANGLE.fullmatch(text):
        return Meaning(found[1], found[2])
    if found := _FREQUENCY.fullmatch(text):
        return Meaning("frequency", found[1] or found[2] or "")
    if _ELEMENT.fullmatch(text):
        return Meaning("element")
    if re.fullmatch(r"(?:axratio|axialratio|tilt|sense|index|unnamed0)(?:db|deg)?", text):
        return Meaning("unused")
    found = _FIELD.fullmatch(text)
    if not found or not (found["before"] or found["after"] or found["quantity"] or "db" in text):
        return None
    unit = found["scale"] or found["unit"] or ""
    unit = next((each for each in ("db", "deg", "rad") if unit.startswith(each)), unit)
    quantity = _named(_QUANTITIES, found["quantity"]) or "gain" * ("dbi" in text)
    part = _named(_PARTS, found["after"] or found["before"])
    if found["quantity"] == "re" and not part and not unit:  # as in re(theta), and not rE
        part, quantity = "re", ""
    part = part or {"db": "magnitude", "deg": "phase", "rad": "phase"}.get(unit, "whole")
    word = found["component"] or ""
    component = next((key for key, words in _COMPONENTS.items() if words.fullmatch(word)), None)
    return Meaning(part, unit, quantity, component)


def role(heading: str) -> str | None:
    """What a heading that has no unit holds, for a unit that is stated above the table."""
    found = meaning(heading)
    if found is None or found.unit:
        return None
    if found.role in ("magnitude", "whole"):
        return "far " + {"realised": "gain", "": "level"}.get(found.quantity, found.quantity)
    if found.role in _ANGLES:
        return "angle"
    return {"phase": "far phase", "frequency": "frequency"}.get(found.role)


def _named(choices: dict[str, str], word: str | None) -> str:
    return next((name for name, words in choices.items() if re.fullmatch(words, word or "")), "")

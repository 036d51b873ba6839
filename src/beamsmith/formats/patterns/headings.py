"""What each column of a table of far fields holds."""

import re
from functools import lru_cache
from typing import NamedTuple

from beamsmith.formats.tables.cells import squash
from beamsmith.formats.tables.units import HERTZ

# In each pair, the first component crossed with the second points out.
BASES = {
    "spherical": ("theta|th|t", "phi|ph|p"),
    "ludwig3": ("l3x|ludwig3x", "l3y|ludwig3y"),
    "upright": ("horiz(?:ontal)?|hor|hpol|h", "verti(?:cal)?|vert|ver|vpol|v"),
    "cartesian": ("x", "y", "z"),
    "circular": ("left|lhcp?", "right|rhcp?"),
    "copolar": ("cross(?:pol(?:ar)?)?|xpol|cx", "co(?:pol(?:ar)?)?"),
    "azimuth": ("azim(?:u|uth)?|az", "elev(?:a|ation)?|el"),
    "alpha": ("alpha", "epsil(?:on)?"),
}
_COMPONENTS = {
    (basis, i): re.compile(words) for basis, pair in BASES.items() for i, words in enumerate(pair)
}
PARTS = ("re", "im", "magnitude", "phase", "whole")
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
    rf"(?P<before>{_ANY_PART})??(?P<scale>db(?:10|20)?|deg|rad)?(?P<quantity>{'|'.join(_QUANTITIES.values())})?"
    rf"(?P<component>total|tot|{'|'.join(w for pair in BASES.values() for w in pair)})??"
    rf"(?P<after>{_ANY_PART})?(?:in)?(?P<unit>{_UNIT})?"
)
_ANGLES = ("theta", "phi", "elev", "azim", "alpha", "epsi")
_ANGLE = re.compile(
    r"(theta|phi|alpha|epsi|el(?:ev(?:ation)?)?|az(?:im(?:uth)?)?)(?:angle)?(?:in)?(deg|rad|)"
    r"(?:rees?|ians?)?"
)
_NORMALISED = re.compile(r"normali[sz]ed?|norm")
_COPY = re.compile(r"(?<=\))_\d+")  # as HFSS names a second trace of one quantity
_FREQUENCY = re.compile(rf"freq(?:uency)?(?:in)?({'|'.join(HERTZ)}|)|f({'|'.join(HERTZ)})")
_ELEMENT = re.compile(r"(?:element|elem|port|source|antenna)(?:name|number|index|no|id)?")
_CST_TOTALS = {"v": "absev", "p": "abspower"}


class Meaning(NamedTuple):
    """`role` is an angle's name, `frequency`, `element`, `unused`, or a part of a field."""

    role: str
    unit: str = ""
    quantity: str = ""  # of a field: one of `_QUANTITIES`, or unstated
    component: tuple[str, int] | None = None  # its basis and its place there; None for the total
    per_decade: int = 0  # the decibels of a factor of 10, if the heading says: 10 or 20
    normalised: bool = False  # to its own peak


@lru_cache(maxsize=1024)
def meaning(heading: str) -> Meaning | None:
    """What a heading names, if anything."""
    text = _COPY.sub("", heading.partition(" - ")[0][:80])
    text = squash(re.sub(r"(?i)az(?=[\W_]+im)", "azimuth", text))  # Eaz_im is not Eazim
    if total := re.match(r"(?i)Abs\(([vp]) *\)", heading):
        text = _CST_TOTALS[total[1].lower()] + "db" * ("db" in text)
    if found := _ANGLE.fullmatch(text):
        return Meaning({"el": "elev", "az": "azim"}.get(found[1][:2], found[1]), found[2])
    if found := _FREQUENCY.fullmatch(text):
        return Meaning("frequency", found[1] or found[2] or "")
    if _ELEMENT.fullmatch(text):
        return Meaning("element")
    if re.fullmatch(r"(?:axratio|axialratio|tilt|sense|index|unnamed0)(?:db|deg)?", text):
        return Meaning("unused")
    text, normalised = _NORMALISED.subn("", text)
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
    per_decade = int((found["scale"] or "")[2:] or 0) if unit == "db" else 0
    return Meaning(part, unit, quantity, component, per_decade, bool(normalised))


def meanings(headings: list[str]) -> list[Meaning | None]:
    """What each heading names, where its neighbours settle it."""
    found = [meaning(heading) for heading in headings]
    horizontal = {
        squash(heading).replace("h", "v")
        for heading, each in zip(headings, found, strict=True)
        if each and each.component == ("upright", 0)
    }
    seen: set[tuple[Meaning, str]] = set()
    for column, (heading, each) in enumerate(zip(headings, found, strict=True)):
        if each is None:
            continue
        # Beside Eh, the V of Ev is no volt.
        if horizontal and not each.component and squash(heading).replace("h", "v") in horizontal:
            found[column] = each._replace(unit="", component=("upright", 1))
        trace = each, heading.partition(" - ")[2]
        if trace in seen and _COPY.search(heading):
            found[column] = None
        seen.add(trace)
    return found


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

"""Names the format of a file that is given to a reader which does not read it."""

import re
from pathlib import Path

from beamsmith.errors import InputError
from beamsmith.formats import nec_listing

# For each format: how its text starts, and the command that reads it, if any.
_FORMATS = {
    "an MDIF file": (r"(?im)^[ \t]*BEGIN[ \t]+ACDATA\b", ""),
    "a Touchstone file": (
        r"(?im)^[ \t]*#[ \t]*[kmg]?hz[ \t]+[syz][ \t]+(?:ri|ma|db)\b",
        "fit-circuit",
    ),
    "a CITIfile": (r"(?im)^[ \t]*CITIFILE A\.\d", "fit-circuit"),
    "NEC-2 output": (rf"(?m)^[ \t|*]*{nec_listing.BANNER}", "fit-circuit fit-dipoles"),
    "a FEKO near field": (r"(?im)^[ \t]*##\s*File Type: *\w+ near field", "fit-dipoles"),
    "an HFSS field export": (r'(?m)^[ \w,]{0,80}(?:Vector|Scalar) data "', "fit-dipoles"),
    "a FEKO far field (.ffe)": (r"(?im)^[ \t]*##\s*File Type: *Far field", ""),
    "a FEKO listing (.out)": (r"(?m)^ *(?:Altair )?F ?E ?K ?O\b.*\bVersion\b", ""),
    "a CST far-field source (.ffs)": (r"(?im)^// *CST Farfield Source File", ""),
    "a CST far-field export": (r"\A\s*Theta \[deg\.\] +Phi +\[deg\.\] +Abs\(", "element"),
    "a curve copied from CST (XY Data Exchange Format)": (r"\A\s*CST XY Data Exchange", ""),
    "a NEC-2 input deck": (r"(?ms)^GW[ \t,]+\d.*^GE\b", ""),
    "an AntScope file (.asd)": (r'(?s)\A\s*\{.*"Measurements".*"fq"', ""),
    "JSON": (r'\A\s*(?:\[\s*)?\{\s*"', ""),
    "XML or HTML": (r"(?i)\A\s*<(?:\?xml|!doctype|html)", ""),
}
_BY_SUFFIX = {".ffd": "an HFSS far field (.ffd)"}
_WANTED = {
    "check": "give a table of positions and weights, such as design.csv",
    "element": "give far fields as .ffd, .ffs, .ffe, NEC-2 output, CST ASCII or a table",
    "fit-circuit": "export the sweep as Touchstone (.s1p), or as CSV",
    "fit-dipoles": "export the complex electric near field as a table, .efe or .fld",
}


def refuse_other_formats(path: Path, text: str, command: str) -> None:
    """Raise an error that names the file's format, if it is known and not this command's."""
    head = text[:20_000]
    named = _BY_SUFFIX.get(path.suffix.lower())
    for name, (start, readers) in _FORMATS.items():
        if re.search(start, head):
            if command in readers:
                return
            readers = readers.replace("element", "`element`")
            named = f"{name}, for {readers.replace(' ', ' or ')}" if readers else name
            break
    if named:
        raise InputError(f"{path}: is {named}, and is not read here; {_WANTED[command]}")

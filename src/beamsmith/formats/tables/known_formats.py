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
    "a CST far-field export": (r"(?m)^ *Theta \[deg\.\] +Phi +\[deg\.\] +Abs\(", "element"),
    "a curve copied from CST (XY Data Exchange Format)": (r"\A\s*CST XY Data Exchange", ""),
    "a NEC-2 input deck": (r"(?ms)^GW[ \t,]+\d.*^GE\b", ""),
    "an AntScope file (.asd)": (r'(?s)\A\s*\{.*"Measurements".*"fq"', ""),
    "JSON": (r'\A\s*(?:\[\s*)?\{\s*"', ""),
    "XML or HTML": (r"(?i)\A\s*<(?:\?xml|!doctype|html)", ""),
}
_BY_SUFFIX = {".ffd": "an HFSS far field (.ffd)", ".cut": "a GRASP cut", ".grd": "a GRASP grid"}
_AS_A_TABLE = (
    "export the far field over the sphere as text, and head its columns theta_deg (or theta_rad), "
    "phi_deg, Etheta_re, Etheta_im, Ephi_re and Ephi_im, with nothing above them"
)
# Patterns that are not read: their suffixes, what marks their text, and what to do.
_PATTERNS = {
    "an MSI Planet file, of only two cuts without phases": (
        (".msi", ".pln"),
        r"(?ims)^\W*HORIZONTAL\W+\d+\W*?$.*^\W*VERTICAL\W+\d+\W*?$",
        "ask its maker for the whole sphere, as .ffd, .ffs, .ffe or a table of theta, phi and gain",
    ),
    "a Satimo (MVG) measurement": (
        (".trx",),
        r"(?i)\bE\(?(?:Theta|Phi)\)? ?\. (?:Real|Imaginary) part",
        f"in SatEnv or WaveStudio, {_AS_A_TABLE}",
    ),
    "an NSI measurement": (
        (".nsi",),
        r"(?m)^NSI2000 V\d|^Measurement date/time:.*Filetype: NSI",
        f"in NSI2000, {_AS_A_TABLE}",
    ),
}
_WANTED = {
    "check": "give a table of positions and weights, such as design.csv",
    "element": "give far fields as .ffd, .ffs, .ffe, .cut, .grd, NEC's or CST's text, or a table",
    "fit-circuit": "export the sweep as Touchstone (.s1p), or as CSV",
    "fit-dipoles": "export the complex electric near field as a table, .efe or .fld",
}


def refuse_by_suffix(path: Path) -> None:
    """Name a pattern's format that is not read, before its file is opened: it may be binary."""
    for name, (suffixes, _, mend) in _PATTERNS.items():
        if path.suffix.lower() in suffixes:
            raise InputError(f"{path}: is {name}, and is not read; {mend}")


def refuse_other_formats(path: Path, text: str, command: str) -> None:
    """Raise an error that names the file's format, if it is known and not this command's."""
    head = text[:20_000]
    for name, (_, marks, mend) in _PATTERNS.items():
        if re.search(marks, head):
            mend = mend if command == "element" else _WANTED[command]
            raise InputError(f"{path}: is {name}, and is not read; {mend}")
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

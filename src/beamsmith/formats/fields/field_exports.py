"""Finds the tables of near fields in what simulators write."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from beamsmith._checks import shown
from beamsmith._limits import MAX_FIELD_BLOCKS, MAX_FIELD_SAMPLES
from beamsmith.errors import InputError
from beamsmith.formats import nec_listing
from beamsmith.formats.fields.blocks import NUMBER, Block, check_block_count, named_table
from beamsmith.formats.fields.field_table import COLUMNS_EXAMPLE, is_field_heading
from beamsmith.formats.fields.nec_output import nec_blocks
from beamsmith.formats.tables.parsing import parse_table
from beamsmith.formats.tables.table import Table
from beamsmith.formats.tables.units import METRES, symbol

_FEKO_HEADER = re.compile(r"(?m)^[ \t]*#(?!#).*\n(?:[ \t]*(?:(?:#|\*\*).*)?\n)*")
_FEKO_KEY = re.compile(r'(?m)^[ \t]*#([^#:"\n]+):(.*)')
# These say where a field was sampled. Any other key may say which field it is.
_FEKO_SAMPLING = re.compile(
    r"request name|frequency|coordinate system|origin|[uv]-vector|no\. of .*|excluded faces key"
    r"|result type|(?:spatial|result) units"
)
_HFSS_HEADING = re.compile(r"(?im)^([ \t\w,]{0,80}?)(Complex +)?(Vector|Scalar) +data +\"(.*)$")


def export_blocks(path: Path, text: str) -> list[Block] | None:
    """The blocks of a simulator's file; None for any other file."""
    head = text[:20_000]
    if re.search(r"(?im)^[ \t]*##\s*File Type:", head):
        return list(_feko(path, text))
    if heading := _HFSS_HEADING.search(head):
        return [_hfss(path, text, heading)]
    if (
        re.search(rf"(?im)^[ \t|*]*{nec_listing.BANNER}", head)
        or "- NEAR ELECTRIC FIELDS -" in text
    ):
        return list(nec_blocks(path, text))
    return None


def _feko(path: Path, text: str) -> Iterator[Block]:
    if not re.search(r"(?i)File Type:\s*Electric near field", text[:20_000]):
        raise InputError(f"{path}: is not an electric near field; export FEKO's .efe file")
    for key, default in (("Origin", [0, 0, 0]), ("U-Vector", [1, 0, 0]), ("V-Vector", [0, 1, 0])):
        for stated in re.findall(rf"(?im)^[ \t]*#{key}:(.*)", text):
            if [float(value) for value in re.findall(NUMBER, stated)] != default:
                raise InputError(
                    f"{path}: the samples are in a local frame (#{key}); export them in global "
                    "coordinates"
                )
    headers = list(islice(_FEKO_HEADER.finditer(text), MAX_FIELD_BLOCKS + 1))
    check_block_count(path, len(headers))
    if not headers:
        raise InputError(f"{path}: has no #Frequency line; export it from FEKO again")
    line, read_to, configuration = 1, 0, dict[str, str]()
    for header, end in zip(headers, [*(h.start() for h in headers[1:]), len(text)], strict=True):
        line, read_to = line + text.count("\n", read_to, header.start()), header.start()
        keys = {k.strip().lower(): " ".join(v.split()) for k, v in _FEKO_KEY.findall(header[0])}
        if not (frequency := re.match(NUMBER, keys.get("frequency", ""))):
            raise InputError(f"{path}, line {line}: has no #Frequency; export it from FEKO again")
        configuration = {
            k: v for k, v in keys.items() if k == "configuration name"
        } or configuration
        which = configuration | {k: v for k, v in keys.items() if not _FEKO_SAMPLING.fullmatch(k)}
        result = keys.get("result type", "electric field values").lower()
        which |= {} if result == "electric field values" else {"result type": result}
        label = ", ".join(f"{key} {shown(value)}" for key, value in which.items())
        block = re.sub(r'(?i)"(Theta|Phi)"', r'"\1_deg"', text[header.start() : end])
        table = partial(_feko_table, path, block, keys, line)
        unit = symbol(keys.get("spatial units", "m").lower())
        yield Block(
            table,
            float(frequency[0]),
            unit if unit in METRES else None,
            source=frozenset(which.items()),
            label=label or f"from line {line}",
        )


def _feko_table(path: Path, block: str, keys: dict[str, str], line: int) -> Table:
    for key, wanted in (("result type", "Electric Field Values"), ("result units", "V/m")):
        if keys.get(key, wanted).lower() != wanted.lower():
            raise InputError(
                f"{path}, line {line}: the {key} is {shown(keys[key])}; request {wanted} in FEKO"
            )
    return parse_table(path, block, is_field_heading, MAX_FIELD_SAMPLES, line)


def _hfss(path: Path, text: str, heading: re.Match[str]) -> Block:
    mend = "in the field calculator, export the complex vector E on a Cartesian grid"
    if not heading[2] or heading[3].lower() != "vector":
        raise InputError(f"{path}: holds real or scalar values, without the phase; {mend}")
    # Along a list of points, HFSS leaves the coordinates out of the heading.
    cartesian = re.findall(r"\w+", heading[1].upper()) in ([], list("XYZ"))
    other = r"(?i)\b[HBD][xyz]?\b|_H\b|\bJ|conj|cross|curl|poynting|[*/]"
    if re.search(other, heading[4]) or not cartesian:
        raise InputError(f"{path}: holds {shown(heading[0])}; {mend}")
    # HFSS writes Nan at points inside metal.
    rows, skipped = re.subn(r"(?im)^[^\n]*\bnan\b[^\n]*$", "", text[heading.end() :])
    notes = [f"Left out {skipped} point(s) at which HFSS gives no field."] if skipped else []
    first_line = text.count("\n", 0, heading.end()) + 1
    table = named_table(path, rows, COLUMNS_EXAMPLE.split(","), first_line)
    return Block(lambda: table, None, _hfss_unit(text[: heading.start()], table), notes)


def _hfss_unit(header: str, table: Table) -> str | None:
    """Rows are in metres unless a line says otherwise, whatever units describe the grid."""
    stated = re.search(r'(?im)^[ \t]*Unit *[:=] *"?(\w+)', header)
    unit = symbol(stated[1].lower()) if stated else "m"
    grid = re.search(r"(?i)Min: *\[(.*?)\] *Max: *\[(.*?)\]", header)
    corners = re.findall(rf"({NUMBER})([a-z]+)", " ".join(grid.groups())) if grid else []
    if len(corners) != 6 or any(symbol(name) not in METRES for _, name in corners):
        return unit if unit in METRES else None
    low, high = np.reshape([float(n) * METRES[symbol(name)] for n, name in corners], (2, 3, 1))
    points = np.array([table.numbers(column) for column in range(3)])
    slack = 0.1 * max(np.abs(low).max(), np.abs(high).max())
    for trial in ("m", unit, symbol(corners[0][1])):
        metres = points * METRES.get(trial, 1.0)
        if np.all((metres >= low - slack) & (metres <= high + slack)):
            return trial
    return None

"""The tables of a near-field file, and the choice of one frequency and one field among them."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from pathlib import Path

from beamsmith._checks import shown
from beamsmith._limits import MAX_FIELD_BLOCKS, MAX_FIELD_SAMPLES
from beamsmith.errors import InputError
from beamsmith.formats.fields.field_table import is_field_heading
from beamsmith.formats.tables.parsing import parse_table
from beamsmith.formats.tables.table import Table

NUMBER = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d{1,3})?"

_SAME_FREQUENCY = 1e-3  # files and users round
_MOST_LISTED = 8


@dataclass(frozen=True)
class Block:
    """One table of a file. It is parsed only if it is wanted."""

    table: Callable[[], Table]
    frequency_hz: float | None = None
    units: str | None = None  # of its lengths, unless the user says otherwise
    notes: list[str] = field(default_factory=list)
    ground: str = ""  # "perfect", "finite" or "none", if the file says
    source: Hashable = ""  # blocks from different sources are different fields
    label: str = ""  # the source, in words
    conjugate: bool = False  # whether its time dependence is exp(-jwt)


def check_block_count(path: Path, count: int) -> None:
    """Refuse a file of too many tables."""
    if count > MAX_FIELD_BLOCKS:
        raise InputError(
            f"{path}: more than the limit of {MAX_FIELD_BLOCKS:,} blocks; export fewer frequencies"
        )


def named_table(path: Path, text: str, headings: list[str], first_line: int = 1) -> Table:
    """A table's first columns, under these headings instead of any of its own."""
    table = parse_table(path, text, is_field_heading, MAX_FIELD_SAMPLES, first_line)
    if table.width < len(headings):
        raise InputError(
            f"{path}, line {table.lines[0]}: {table.width} columns where {len(headings)} are "
            f"expected: {shown(','.join(headings))}"
        )
    table = table.named(headings)
    return replace(table, headings=table.headings + [""] * (table.width - len(headings)))


def at_frequency(
    path: Path, blocks: list[Block], wanted: float | None
) -> tuple[float, list[Block]]:
    """The frequency to fit at, and its blocks."""
    stated = sorted({block.frequency_hz for block in blocks if block.frequency_hz is not None})
    if not stated:
        if wanted is None:
            raise InputError(
                f"{path}: does not state its frequency; give --frequency, such as 2GHz"
            )
        return wanted, blocks
    listed = ", ".join(f"{value:.9g}" for value in stated[:_MOST_LISTED])
    listed += ", ..." * (len(stated) > _MOST_LISTED)
    if wanted is None and len(stated) > 1:
        raise InputError(f"{path}: holds fields at {listed} Hz; choose one with --frequency")
    target = wanted or stated[0]
    nearest = min(stated, key=lambda value: abs(value - target))
    if abs(nearest - target) > _SAME_FREQUENCY * target:
        raise InputError(f"{path}: holds fields at {listed} Hz, not at --frequency {target:.9g}")
    return nearest, [block for block in blocks if block.frequency_hz == nearest]


def chosen_field(path: Path, labels: list[str], wanted: int | None, notes: list[str]) -> int:
    """The index of the field that the user picks among those at one frequency."""
    if len(labels) == 1:
        if wanted not in (None, 1):
            raise InputError(f"{path}: holds one field at this frequency; leave out --field")
        return 0
    if wanted is None or wanted > len(labels):
        listed = "; ".join(
            f"--field {number} ({label})"
            for number, label in enumerate(labels[:_MOST_LISTED], start=1)
        )
        more = f"; and so on to {len(labels)}" * (len(labels) > _MOST_LISTED)
        raise InputError(
            f"{path}: holds {len(labels)} different fields at one frequency; "
            f"choose one: {listed}{more}"
        )
    notes.append(f"Field {wanted} of {len(labels)} was fitted: {labels[wanted - 1]}.")
    return wanted - 1

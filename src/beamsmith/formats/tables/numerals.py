"""Numbers as people and spreadsheets spell them."""

import contextlib
import math
import re
from collections.abc import Iterable

from beamsmith._checks import shown
from beamsmith.errors import InputError

_EXPONENT = r"(?:[eEdD][-+]?\d+)?"
_POINT = re.compile(rf"[-+]?(?:\d+(?:\.\d*)?|\.\d+){_EXPONENT}|[-+]?(?i:nan|inf|infinity)")
_COMMA = re.compile(rf"[-+]?\d*,\d+{_EXPONENT}")
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?P<group>[,.' ])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))[.,]\d+)?"
)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234: a fraction, or over a thousand
_PLAIN_LINES = re.compile(r"(?:[-+]?+(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?+[0-9]++)?+\n)*+")
_TOUCHING = re.compile(r"(?<=\d)-")


def are_plain(cells: Iterable[str]) -> bool:
    """Whether every cell is spelt as programs spell numbers. This is quick on long columns."""
    return _PLAIN_LINES.fullmatch("\n".join(cells) + "\n") is not None


def is_number(cell: str) -> bool:
    """Whether the cell spells one number, with either decimal mark."""
    return bool(_POINT.fullmatch(cell) or _COMMA.fullmatch(cell) or _GROUPED.fullmatch(cell))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that the cells use beyond doubt."""
    marks: set[str] = set()
    for cell in cells:
        for mark in (".", ","):
            last = mark not in marks and cell.count(mark) == 1
            last = last and cell.rpartition(mark)[2].strip("0123456789eEdD+-") == ""
            if last and is_number(cell) and not _EITHER.fullmatch(cell):
                marks.add(mark)
    return marks


def to_number(cell: str, marks: set[str]) -> float:
    """The cell's value in a table with these decimal marks. A ValueError gives the reason."""
    if either := _EITHER.fullmatch(cell):
        if marks != {either[1]}:
            fraction, whole = cell.replace(",", "."), cell.replace(either[1], "")
            raise ValueError(
                f"could mean {fraction} or {whole}; write every number with a decimal point "
                "and no thousands separator"
            )
    elif grouped := _GROUPED.fullmatch(cell):
        cell = cell.replace(grouped["group"], "")
    elif not is_number(cell):
        raise ValueError("is not a number; give a plain number, with its unit in the heading")
    return float(cell.replace(",", ".").lower().replace("d", "e"))


def parted(text: str) -> str:
    """Fixed-width numbers with a space between those that fill their fields, and so touch."""
    return _TOUCHING.sub(" -", text)


def lone_number(word: str) -> float:
    """A number as a program prints it: with either decimal mark, and no thousands grouped."""
    return to_number(word, {"," if "," in word else "."})


def finite_number(where: str, word: str, mend: str = "mend or remove the row") -> float:
    """Such a number, or else an error that says where it stands."""
    with contextlib.suppress(ValueError):
        if math.isfinite(value := lone_number(word)):
            return value
    raise InputError(f"{where}: {shown(word)} is not a finite number; {mend}")

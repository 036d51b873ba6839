"""Cuts the lines of a table into cells."""

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence

from beamsmith.formats.tables.cell_values import closed_up, is_value
from beamsmith.formats.tables.numerals import is_number
from beamsmith.formats.tables.units import cell_unit

SPACES = " "

# Spreadsheets' error values start with # too, and must not vanish as comments.
# Nor may a first cell in Markdown's bold.
_COMMENT = re.compile(
    r'\s*"?(?!\*\*\w[^*]{0,80}\*\*)'
    r"(?:#(?!N/A|DIV/0|VALUE|REF|NAME|NUM|NULL|#{3,}[,;\t])|[%!*]|//)+"
)
_REMARK = re.compile(r"\s[#!]\s.*")
_PAIR = re.compile(r"\([-+\d.eE ]+,[-+\d.eE ]+\)")
_BRACKETED = re.compile(r"\s*(?:\w+\s*=\s*)?(?:(?:np\.)?array\()?\[+([^][]*)\]+\)?[,;]?\s*")
_WRAPPED = re.compile(r"\[([^][;\n]*+\n[^][;]*+)\]([]),]*)")
_UNIT_WORD = re.compile(r"\s[^-+.\d\s]")
_QUOTED = re.compile(r'"[^"]*"')
_FILLER = re.compile(r'[-=_+:|,;"\s\u2500-\u257f]*|```\w*|"?sep=.?"?[,;\t]*|END[,;\s]*')
_WORD = re.compile(r'"[^"]*"|\S+(?:\s+(?:\[[^\]]*\]|\([^)]*\)|/\s+\S+))*')
_SIGNS = {"\u03bb": "lambda", "\u00b0": "deg", "\u03c9": "ohm", "\u03bc": "u", "\u03b8": "theta"}
_SIGNS |= {"\u03c6": "phi", "\u03b3": "gamma", "%": "percent"}


def squash(heading: str) -> str:
    """A heading's letters and digits alone, in lower case: "Phase (°)" gives "phasedeg"."""
    text = unicodedata.normalize("NFKC", heading.replace("\u00ba", "\u00b0")).casefold()
    text = re.sub(r"\|([^|]+)\|", r"mag\1", text)
    return "".join(_SIGNS.get(c, c if c.isalnum() or c in "?\ufffd" else "") for c in text)


def is_comment(line: str) -> bool:
    """Whether the line starts with a comment sign."""
    return _COMMENT.match(line) is not None


def is_filler(line: str) -> bool:
    """Whether the line is blank, a row of empty cells, a rule or a program's marker."""
    return _FILLER.fullmatch(line) is not None and line.strip() not in ("-", '""')


def is_numeric(line: str) -> bool:
    """Whether the line holds numbers alone, whatever separates them."""
    words = _words(re.sub(r'[,;|"]', " ", _PAIR.sub("0", _REMARK.sub("", line))))
    return bool(words) and all(map(is_value, words))


def unwrapped(text: str) -> str:
    """The text with each list that NumPy wrapped on one line. Later lines keep their numbers."""

    def joined(found: re.Match[str]) -> str:
        lines = found[1].split("\n")
        # MATLAB's matrices run over lines too, but theirs are all as long.
        ragged = len({len(closed_up(line).split()) for line in lines if line.strip()}) > 1
        if (ragged or lines[0].endswith(",")) and all(map(is_numeric, lines)):
            return f"[{' '.join(lines)}]{found[2]}" + "\n" * (len(lines) - 1)
        return found[0]

    return _WRAPPED.sub(joined, text) if "[" in text else text


def unbracketed(line: str) -> str:
    """A row of numbers without the brackets in which Python and MATLAB print it."""
    found = _BRACKETED.fullmatch(line) if "]" in line else None
    return found[1] if found and is_numeric(found[1]) else line


def _words(line: str) -> list[str]:
    """The words of a line, a number and its unit counting as one."""
    words = line.split()
    if not _UNIT_WORD.search(line):
        return words
    joined: list[str] = []
    for word in words:
        # A lone A or V may as well be a label.
        if joined and word.lower() not in ("a", "v") and cell_unit(word) and is_number(joined[-1]):
            joined[-1] += word
        else:
            joined.append(word)
    return joined


def find_separator(lines: Sequence[str]) -> str:
    """What separates the cells of these rows."""
    bare = [_PAIR.sub("0", _QUOTED.sub("0", _REMARK.sub("", line))).strip() for line in lines]
    for separator in (";", "|"):
        if 2 * sum(separator in line for line in bare) > len(bare):
            return separator
    if 2 * sum("\t" in line for line in bare) > len(bare):
        cells = [cell.strip() for line in bare for cell in line.split("\t")]
        if not any(is_numeric(cell) and not is_value(cell) for cell in cells):
            return "\t"
    with_comma = [_words(line) for line in bare if "," in line]
    spaced = sum(len(words) > 1 and all(map(is_value, words)) for words in with_comma)
    return "," if 2 * spaced < len(with_comma) else SPACES


def split(line: str, separator: str) -> list[str]:
    """A row's cells, without quotes, padding or a closing remark."""
    if '"' not in line:
        line = _REMARK.sub("", line) if "#" in line or "!" in line else line
        row = _words(line) if separator == SPACES else [c.strip() for c in line.split(separator)]
        return _mend_brackets(row, separator) if _depth(line) == 0 and _has_brackets(line) else row
    line = " ".join(line.split()) if separator == SPACES else line
    try:
        return [
            c.strip() for c in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        ]
    except csv.Error:
        return [line]


def heading_splits(line: str, separator: str) -> Iterator[list[str]]:
    """The ways in which a line may be a row of headings, likeliest first."""
    for text in dict.fromkeys(
        (_COMMENT.sub("", line, count=1) if is_comment(line) else line, line)
    ):
        if separator != SPACES:
            yield _mend_brackets(split(text, separator), separator)
        yield [word.strip('"') for word in _WORD.findall(text)]
        yield re.split(r"\s{2,}|\t", text.strip())
        for other in ",;":  # RigExpert heads rows of commas with semicolons
            yield _mend_brackets(split(text, other), other)


def _has_brackets(text: str) -> bool:
    return "(" in text or "[" in text


def _depth(text: str) -> int:
    return text.count("(") + text.count("[") - text.count(")") - text.count("]")


def _mend_brackets(cells: list[str], separator: str) -> list[str]:
    """Rejoin a cell such as re(Z(1,1)), which was cut at its own comma."""
    groups: list[list[str]] = []
    depth = 0
    for cell in cells:
        if depth > 0:
            groups[-1].append(cell)
        else:
            groups.append([cell])
        depth = max(depth + _depth(cell), 0)
    return [separator.join(group) for group in groups]

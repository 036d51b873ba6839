"""Tables as LaTeX floats that need no package, and fit a page of one column or of two.

Nothing is scaled, so the type is always 8 pt. Columns that do not fit the page go in a further
block below, and rows that do not fit in a further float.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from beamsmith.report.study.latex_text import escaped, paragraph, width, wrapped
from beamsmith.report.study.safe_names import new_name
from beamsmith.report.study.tables import Table

# In points. The article class has the least room of the usual ones, in both its layouts.
_COLUMN, _PAGE, _HEIGHT = 229.0, 345.0, 520.0
_WIDEST_PAGE = 600.0  # with a margin, since widths are reckoned from above
_USUAL_NAME, _WIDEST_NAME, _INDENT, _GAP = 115.0, 170.0, 8.5, 6.0
_LINE, _CAPTION_LINE = 11.0, 14.5
_CAPTION_SCALE = 1.5  # a caption may be set in 12 pt
_MOST_CAPTION_LINES = 12
_MOST_WAITING = 16  # LaTeX gives up when too many floats wait for a place
_PREFACE = "% For \\input into a document of one or two columns. It needs no package.\n"


class _Column(NamedTuple):
    heading: list[str]  # its lines
    cells: list[str]
    width: float


_Block: TypeAlias = list[_Column]


def latex_tables(tables: Iterable[tuple[str, Table]]) -> str:
    """The text of tables.tex. Each table comes with the words that its label is made from."""
    parts, taken = [_PREFACE], set[str]()
    floats = (each for name, table in tables for each in _floats(table, new_name(name, taken)))
    for place, text in enumerate(floats):
        parts += ["\\clearpage\n"] * (place > 0 and place % _MOST_WAITING == 0) + [text]
    return "\n".join(parts)


def _floats(table: Table, label: str) -> Iterator[str]:
    if not table.rows:
        return
    corner, (names, *cells) = table.header[0], map(list, zip(*table.rows, strict=True))
    columns = [_column(*each) for each in zip(table.header[1:], cells, strict=True)]
    lines = _name_lines(names, _COLUMN - _breadth(columns))
    first = max(
        width(line) + _INDENT * bool(place)
        for name in [[corner], *lines]
        for place, line in enumerate(name)
    )
    spans = (
        first + _breadth(columns) > _COLUMN
        or _caption_lines(table.title, _COLUMN) > _MOST_CAPTION_LINES
    )
    blocks = _blocks(columns, _PAGE - first)
    across = math.ceil(first + max(map(_breadth, blocks)))
    environment = "table*" if spans else "table"
    height = _HEIGHT - _CAPTION_LINE * _caption_lines(table.title, _PAGE if spans else _COLUMN)
    for place, (stack, rows) in enumerate(_parts(blocks, list(map(len, lines)), height / _LINE)):
        body = "\n\\par\\medskip\n".join(
            _tabular(corner, lines, block, rows, across) for block in stack
        )
        whole = [column for block in stack for column in block]
        if len(stack) > 1 and first + _breadth(whole) <= _WIDEST_PAGE:
            body = _if_it_fits(_tabular(corner, lines, whole, rows), otherwise=body)
        caption = rf"\caption{{{paragraph(table.title)}{' (continued)' * bool(place)}}}"
        text = [
            rf"\begin{{{environment}}}[{'tp' if spans else 'htbp'}]",
            caption + rf"\label{{tab:{label}}}" * (not place),
            r"\centering\fontsize{8}{11}\selectfont\setlength{\tabcolsep}{3pt}\smallskip",
            body,
            rf"\end{{{environment}}}",
        ]
        yield "\n".join(text) + "\n"


def _name_lines(names: list[str], spare: float) -> list[list[str]]:
    """Each name's lines. One that needs more than the `spare` room is broken between words."""
    word = max(width(word) for name in names for word in name.split())
    room = min(max(spare, _USUAL_NAME, word + _INDENT), _WIDEST_NAME)
    return [
        [name] if width(name) <= room else wrapped(name, room - _INDENT + 1e-6) for name in names
    ]


def _if_it_fits(tabular: str, otherwise: str) -> str:
    """Only LaTeX knows how wide the page is, so it chooses."""
    return "\n".join(
        [
            "% In one piece if the page is wide enough, and otherwise in the blocks that follow.",
            rf"\sbox0{{{tabular}}}",
            r"\ifdim\wd0<\linewidth \usebox0 \else",
            otherwise,
            r"\fi",
        ]
    )


def _breadth(block: _Block) -> float:
    return sum(_GAP + column.width for column in block)


def _caption_lines(title: str, room: float) -> int:
    return 2 + math.ceil(_CAPTION_SCALE * width(title) / room)


def _parts(
    blocks: list[_Block], depths: list[int], room: float
) -> list[tuple[list[_Block], range]]:
    """Each float's blocks and rows. The rows' `depths` and the `room` are in lines."""
    headings = sum(1.5 + max(len(each.heading) for each in block) for block in blocks)
    for_each = max((room - headings) / len(blocks), 1)
    if for_each < max(depths) and len(blocks) > 1:
        return [part for block in blocks for part in _parts([block], depths, room)]
    return [(blocks, rows) for rows in _runs(depths, for_each)]


def _column(heading: str, cells: list[str]) -> _Column:
    widest = max(map(width, [*cells, *heading.split()]))
    return _Column(wrapped(heading, widest), cells, widest)


def _blocks(columns: list[_Column], room: float) -> list[_Block]:
    return [
        [columns[i] for i in run] for run in _runs([each.width + _GAP for each in columns], room)
    ]


def _runs(sizes: Sequence[float], room: float) -> list[range]:
    """The fewest runs of neighbours that each fit the room, and as even as they can be."""

    def filled(limit: float) -> list[range]:
        starts, used = [0], 0.0
        for place, size in enumerate(sizes):
            if used and used + size > limit:
                starts.append(place)
                used = 0.0
            used += size
        return list(map(range, starts, [*starts[1:], len(sizes)]))

    fewest = len(filled(room))
    trials = (filled(room * percent / 100) for percent in range(50, 101))
    return next(runs for runs in trials if len(runs) == fewest)


def _tabular(
    corner: str, names: list[list[str]], block: _Block, rows: range, across: int | None = None
) -> str:
    depth = max(len(column.heading) for column in block)
    headings = [[corner], *(column.heading for column in block)]
    padded = ([""] * (depth - len(lines)) + lines for lines in headings)
    body = []
    for row in rows:
        name, *rest = map(escaped, names[row])
        body.append(_line([name, *(_numeral(column.cells[row]) for column in block)]))
        body += [_line([rf"\quad {more}", *[""] * len(block)]) for more in rest]
    kind, opening = "tabular", "{@{}"
    if across is not None:
        kind, opening = "tabular*", rf"{{{across}pt}}{{@{{\extracolsep{{\fill}}}}"
    lines = [
        rf"\begin{{{kind}}}{opening}l{'r' * len(block)}@{{}}}}",
        r"\hline",
        *(_line(map(escaped, cells)) for cells in zip(*padded, strict=True)),
        r"\hline",
        *body,
        r"\hline",
        rf"\end{{{kind}}}",
    ]
    return "\n".join(lines)


def _line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _numeral(cell: str) -> str:
    return "--" if cell == "-" else escaped(cell).replace("-", "$-$")

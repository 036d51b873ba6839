"""Short tables as plain text."""

import shutil
import sys
from collections.abc import Iterable, Sequence
from typing import Any


def table_text(
    header: Sequence[str], rows: Iterable[Sequence[Any]], title: str | None = None
) -> str:
    """A table that fits the terminal, and ends in a line break. Cells are never markup."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name in header:
        table.add_column(Text(name), overflow="fold")
    for row in rows:
        table.add_row(*(Text(cell_text(cell)) for cell in row))
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 160
    console = Console(width=width, color_system=None, force_jupyter=False)
    with console.capture() as capture:
        if title:
            console.print(Text(title), soft_wrap=True)
        console.print(table)
    return "".join(line.rstrip() + "\n" for line in capture.get().splitlines())


def cell_text(value: Any) -> str:
    """A table cell: three decimals where that shows the number well."""
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value:.3f}" if value == 0 or 0.0995 <= abs(value) < 1e5 else f"{value:.4g}"
    return str(value)

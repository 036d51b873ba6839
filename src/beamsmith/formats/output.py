"""Results as text: strict JSON and inert CSV."""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

_RESULT_FORMAT = 1


def plain(value: Any) -> Any:
    """The value in JSON's own types. NaN and infinities become None."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, complex):
        return [plain(value.real), plain(value.imag)]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if isinstance(value, str | int | float | None) else str(value)


def to_json(value: Any) -> str:
    """Strict JSON text."""
    return json.dumps(plain(value), indent=2, allow_nan=False) + "\n"


def result_json(result: Mapping[str, Any]) -> str:
    """The text of result.json, and of `--json`."""
    return to_json({"format": _RESULT_FORMAT, **result})


def to_csv(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    """CSV text with numbers in full, and words that no spreadsheet takes for a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow(map(_inert, row))
    return text.getvalue()


def _inert(cell: Any) -> Any:
    if type(cell) is float and math.isfinite(cell):  # a pattern has 100,000 of these
        return cell
    cell = plain(cell)
    risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky else cell

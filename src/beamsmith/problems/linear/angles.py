"""Users' angles, checked and turned into degrees from broadside."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith._limits import MAX_SPEC_ROWS
from beamsmith._types import Floats
from beamsmith.errors import InputError

DEEPEST_DB = -250.0  # double precision ends near -300 dB


class Angles:
    """Reads angles measured from `broadside` (-90 to 90) or from the array's `axis` (0 to 180)."""

    def __init__(self, angles_from: str) -> None:
        self.from_axis = _checks.choice("angles_from", angles_from, ("broadside", "axis")) == "axis"

    def one(self, name: str, value: object) -> float:
        """One angle."""
        if self.from_axis:
            return 90.0 - _checks.number(f"{name} (measured from the axis)", value, 0, 180)
        if 90 < _checks.number(name, value) <= 180:
            raise InputError(
                f"{name} must be from -90 to 90 degrees from broadside; got {value}. "
                'If your angles are measured from the array\'s axis, set angles_from = "axis"'
            )
        return _checks.number(name, value, -90, 90)

    def several(self, name: str, values: object) -> Floats:
        """A list of angles. A single angle stands for a list of one."""
        listed = (
            [values]
            if isinstance(values, int | float)
            else _listed(name, values, "angles in brackets, as in [14, 26]")
        )
        return np.array([self.one(name, value) for value in listed], float)

    def rows(self, name: str, rows: object, levels: Sequence[str], highest_db: float) -> Floats:
        """Rows of two angles and their levels in dB, each with its lower angle first.

        One level stands for both of two.
        """
        layout = "[from, to, dB] or " * (len(levels) > 1) + f"[from, to, {', '.join(levels)}]"
        listed = _listed(name, rows, f"rows of {layout}")
        if listed and all(isinstance(cell, int | float) for cell in listed):
            listed = [listed]
        result = np.empty((len(listed), 2 + len(levels)))
        for i, given in enumerate(listed):
            where = f"{name} row {i + 1}"
            row = _listed(where, given, layout)
            row += row[2:] * (len(levels) - 1) if len(row) == 3 else []
            if len(row) != result.shape[1]:
                raise InputError(f"{where} must be {layout}; got {_checks.shown(given)}")
            result[i, :2] = [self.one(f"an angle in {where}", angle) for angle in row[:2]]
            result[i, 2:] = [
                _checks.number(f"a level in {where}", db, DEEPEST_DB, highest_db) for db in row[2:]
            ]
            if row[0] > row[1]:
                raise InputError(
                    f"{where} runs from {row[0]} to {row[1]}; put the lower angle first"
                )
            if self.from_axis:
                result[i] = [*result[i, 1::-1], *result[i, :1:-1]]
        return result


def _listed(name: str, value: object, of: str) -> list[Any]:
    items = value.tolist() if isinstance(value, np.ndarray) else value
    if items is None:
        return []
    if not isinstance(items, list | tuple | range):
        raise InputError(f"{name} must be a list: {of}; got {_checks.shown(value)}")
    if len(items) > MAX_SPEC_ROWS:
        raise InputError(f"{name} has {len(items):,} entries; the limit is {MAX_SPEC_ROWS:,}")
    return list(items)

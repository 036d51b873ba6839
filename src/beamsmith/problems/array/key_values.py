"""The shapes that several of the keys share: lists, rows and directions."""

from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith._limits import MAX_SPEC_ROWS
from beamsmith.errors import InputError

Angles = tuple[float, float]


def listed(value: Any) -> list[Any]:
    """A list as it is, one value as a list of one, and None as no values."""
    items = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if isinstance(items, list | tuple | range):
        return list(items)
    return [] if items is None else [items]


def checked_rows(name: str, value: Any) -> list[Any]:
    """A list that is not too long."""
    rows = listed(value)
    if len(rows) > MAX_SPEC_ROWS:
        raise InputError(f"{name} has {len(rows):,} entries; the limit is {MAX_SPEC_ROWS:,}")
    return rows


def checked_direction(name: str, value: Any) -> Angles:
    """[theta, phi], or one angle from +z toward +x."""
    angles = listed(value)
    if len(angles) not in (1, 2):
        raise InputError(f"{name} must be [theta, phi] or one angle; got {_checks.shown(value)}")
    theta = _checks.number(f"theta in {name}", angles[0], -180, 180)
    return theta, _checks.number(f"phi in {name}", angles[1], -360, 360) if angles[1:] else 0.0


def one_or_pair(edge_deg: Angles) -> float | list[float]:
    """An edge as a user would type it."""
    return edge_deg[0] if edge_deg[0] == edge_deg[1] else list(edge_deg)

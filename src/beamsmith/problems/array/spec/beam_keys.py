"""The `beams` key: a list of directions, or a sweep."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith._limits import MAX_BEAMS
from beamsmith.errors import InputError
from beamsmith.problems.array.key_values import Angles, checked_direction, listed

_SWEEP = "as in beams = { from = -45, to = 45, step = 5, phi = 0 }"


def checked_beams(beams: Any, steer: Any) -> tuple[Angles, ...]:
    """The directions; none without the key."""
    if beams is None:
        return ()
    if steer is not None:
        raise InputError("beams stands in place of steer; keep one of them")
    rows = _swept(beams) if isinstance(beams, Mapping) else listed(beams)
    if not 1 <= len(rows) <= MAX_BEAMS:
        raise InputError(f"beams holds from 1 to {MAX_BEAMS:,} directions; got {len(rows):,}")
    return tuple(checked_direction("beams", each) for each in rows)


def _swept(sweep: Mapping[str, Any]) -> list[list[Any]]:
    """Theta runs from `from` to `to`, in the plane `phi`. With `theta`, phi runs instead."""
    _checks.known_keys("key of a sweep", sweep, ("from", "to", "step", "count", "phi", "theta"))
    if not {"from", "to"} <= sweep.keys() or ("step" in sweep) == ("count" in sweep):
        raise InputError(f"a sweep has from, to, and either step or count, {_SWEEP}")
    if {"phi", "theta"} <= sweep.keys():
        raise InputError(f"a sweep holds either phi or theta fixed, {_SWEEP}")
    first, last = (
        _checks.number(f"the sweep's {end}", sweep[end], -360, 360) for end in ("from", "to")
    )
    if "count" in sweep:
        angles = np.linspace(
            first, last, _checks.integer("the sweep's count", sweep["count"], 2, MAX_BEAMS)
        )
    else:
        step = _checks.number(
            "the sweep's step", sweep["step"], abs(last - first) / MAX_BEAMS, above=True
        )
        angles = first + np.sign(last - first) * step * np.arange(
            int(abs(last - first) / step + 1e-9) + 1
        )
    if "theta" in sweep:
        return [[sweep["theta"], each] for each in angles.round(9).tolist()]
    return [[each, sweep.get("phi", 0.0)] for each in angles.round(9).tolist()]

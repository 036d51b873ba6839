"""Keys that are valid, but were probably meant otherwise."""

from collections.abc import Mapping
from typing import Any

from beamsmith._types import Floats
from beamsmith.formats.tables.units import engineering
from beamsmith.physics.constants import SPEED_OF_LIGHT
from beamsmith.physics.spatial.layouts import smallest_gap
from beamsmith.problems.array.key_values import listed
from beamsmith.problems.array.spec.requirements import Requirements

_TINY_GAP = 0.1  # wavelengths
_USUAL_GAPS = (0.25, 0.95)


def idle_phis(asked: Requirements, steer_was_typed: bool) -> list[str]:
    """A phi at theta 0 turns nothing, and is likely to be an azimuth or an elevation."""
    named = [("steer", asked.steer)] if steer_was_typed else []
    named += [(f"a {z.kind}", z.centre_deg) for each in asked.constraints for z in each.zones()]
    return [
        f"In {name}, [0, {phi:g}] is broadside: phi does nothing at theta 0. A direction is "
        f"[theta from +z, phi from +x], so {abs(phi):g} degrees towards y is "
        f"[{abs(phi):g}, {90 if phi > 0 else 270}], and towards x it is [{phi:g}, 0]."
        for name, (theta, phi) in named
        # A sweep within the yz plane passes through [0, 90].
        if theta == 0 and phi % 180 and not (asked.coverage == "yz" and phi % 90 == 0)
    ]


def lengths_like_metres(spec: Mapping[str, Any], positions: Floats) -> list[str]:
    """A bare spacing that is odd in wavelengths, and would be usual in metres."""
    gap, hertz = smallest_gap(positions), spec.get("frequency")
    typed = [*listed(spec.get("spacing")), *listed(spec.get("radius"))]
    bare = "units" not in spec and not any(isinstance(each, str) for each in typed)
    if hertz and bare and typed and not _USUAL_GAPS[0] <= gap <= _USUAL_GAPS[1]:
        meant = gap * hertz / SPEED_OF_LIGHT
        if _USUAL_GAPS[0] <= meant <= _USUAL_GAPS[1]:
            return [
                f"Elements stand {gap:.3g} wavelengths apart, because bare lengths are "
                f"wavelengths. That looks like metres, which at {engineering(hertz, 'Hz')} would "
                f'be {meant:.2f} wavelengths; if so, add units = "m".'
            ]
    if 0 < gap < _TINY_GAP:
        return [
            f"Elements stand only {gap:.2g} wavelengths apart. Bare lengths are wavelengths; for "
            'metres, give the unit and a frequency, as in "0.015 m".'
        ]
    return []

"""The element that `element`, `element_exponent` and `ground` describe."""

from typing import Any

from beamsmith import _checks
from beamsmith.errors import InputError
from beamsmith.formats.tables.quantities import wavelengths
from beamsmith.physics.spatial.elements import (
    Cosine,
    Dipole,
    Element,
    ElementSet,
    Isotropic,
    facing_outwards,
)
from beamsmith.problems.array.layout_keys import Layout

NAMES = ("isotropic", "cos", "dipole-x", "dipole-y", "dipole-z")
FACING_OUTWARDS = ("ring", "cylinder")


def built_in_element(
    element: Any, exponent: Any, ground: Any, frequency_hz: float | None, layout: Layout
) -> Element | ElementSet:
    """One of NAMES. On a ring or a cylinder a directive one faces outwards."""
    name, outwards = _checks.choice("element", element, NAMES), layout.name in FACING_OUTWARDS
    if exponent is not None and name != "cos":
        raise InputError('element_exponent shapes element = "cos"; set that, or leave it out')
    if ground is not None and not name.startswith("dipole"):
        raise InputError('ground lies behind a dipole; set element = "dipole-x", or leave it out')
    if name == "isotropic":
        return Isotropic()
    if name == "cos":
        cosine = Cosine(
            _checks.number("element_exponent", 1 if exponent is None else exponent, 0, 200)
        )
        return facing_outwards(cosine, layout.positions) if outwards else cosine
    axis = "xyz".index(name[-1])
    if ground is None:
        return Dipole(axis)
    height = wavelengths("ground", ground, frequency_hz, 1e-3, 10)
    if outwards:
        return facing_outwards(Dipole(axis, height, normal=0), layout.positions, boresight_z=False)
    return Dipole(axis, height)

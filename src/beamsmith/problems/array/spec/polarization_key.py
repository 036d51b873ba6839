"""The wanted polarisation: as `polarization` names it, or the elements' own."""

from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith.errors import InputError
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.directions import POLARIZATIONS, direction


def checked_polarization(value: Any, antenna: Antenna, steer: tuple[float, float]) -> str | None:
    """Its name; None for elements that have no polarisation."""
    if value is not None and not antenna.element.polarised:
        raise InputError("this element has no polarisation; leave out polarization")
    strongest = antenna.strongest_polarization(steer)
    name = strongest if value is None else _checks.choice("polarization", value, POLARIZATIONS)
    around = direction(*np.meshgrid(np.arange(5, 180, 17), np.arange(0, 360, 30))).reshape(-1, 3)
    typical = np.linalg.norm(antenna.responses(around), axis=(1, 2)).max()
    if np.linalg.norm(antenna.wanted(steer, strongest)) < 1e-4 * typical:
        raise InputError(
            f"the elements radiate nothing towards steer = {list(steer)}; steer elsewhere. On a "
            "ring or a cylinder they face outwards, as towards steer = [90, 0]"
        )
    if np.linalg.norm(antenna.wanted(steer, name)) < 1e-4 * typical:
        raise InputError(
            f"the elements radiate no {name} polarisation towards the beam; theirs is {strongest}"
        )
    return name

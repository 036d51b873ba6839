"""The wanted polarisation: as `polarization` names it, or the elements' own."""

from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.physics.spatial.antenna import NAMED_WITHIN_DB, Antenna
from beamsmith.physics.spatial.cross_polar import cross_polar_antenna
from beamsmith.physics.spatial.directions import (
    MATCHED,
    POLARIZATIONS,
    SLANTS,
    direction,
    tilted_axes,
)

_NAMES = (*POLARIZATIONS, *SLANTS, MATCHED)
_SYNONYMS = {"slant45": "slant+45"}  # or else the nearest spelling would be its opposite
_LINEAR_DB = 40.0  # an axial ratio


def checked_polarization(value: Any, antenna: Antenna, steer: tuple[float, float]) -> str | None:
    """Its name; None for elements that have no polarisation."""
    if value is not None and not antenna.element.polarised:
        raise InputError("this element has no polarisation; leave out polarization")
    strongest = antenna.strongest_polarization(steer)
    value = _SYNONYMS.get(str(value).strip().lower(), value)
    name = strongest if value is None else _checks.choice("polarization", value, _NAMES)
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
    if value is None and name in POLARIZATIONS:
        return _purest(antenna, steer, name, around[antenna.element.holds(around)])
    return name


def _purest(antenna: Antenna, steer: tuple[float, float], strongest: str, around: Floats) -> str:
    """Several names may agree in the beam and differ around it, as x and theta do at phi 0."""

    def cross_power(name: str) -> float:
        return float(
            np.sum(np.abs(cross_polar_antenna(antenna, name, steer).responses(around)) ** 2)
        )

    sizes = {name: np.linalg.norm(antenna.wanted(steer, name)) for name in POLARIZATIONS}
    tied = [
        name
        for name, size in sizes.items()
        if name != strongest and size > 0.999 * sizes[strongest]
    ]
    other = min(tied, key=cross_power, default=None)
    return other if other and cross_power(other) < 0.1 * cross_power(strongest) else strongest


def polarization_notes(antenna: Antenna, steer: tuple[float, float], name: str | None) -> list[str]:
    """What the matched polarisation is, where no named one could stand for it."""
    if name != MATCHED or antenna.strongest_polarization(steer) != MATCHED:
        return []
    x, y = tilted_axes(*steer) @ antenna.polarisation_vector(steer, MATCHED)
    right, left = x + 1j * y, x - 1j * y
    tilt = np.degrees(np.angle(right * np.conj(left))) / 2
    ratio_db = 20 * np.log10((abs(right) + abs(left)) / max(abs(abs(right) - abs(left)), 1e-9))
    shape = "linear"
    if ratio_db < _LINEAR_DB:
        hand = "right" if abs(right) > abs(left) else "left"
        shape = f"{hand}-handed with an axial ratio of {ratio_db:.1f} dB"
    losses = {each: antenna.polarisation_loss_db(steer, each) for each in _NAMES[:-1]}
    nearest = min(losses, key=lambda each: round(losses[each], 6))
    return [
        f"No named polarisation is within {NAMED_WITHIN_DB:g} dB of the elements' own towards the "
        f'beam, so the figures are for that one, "matched": {shape}, tilted {tilt:z.0f} degrees '
        f'from x towards y. polarization = "{nearest}" would lose {losses[nearest]:.1f} dB.'
    ]

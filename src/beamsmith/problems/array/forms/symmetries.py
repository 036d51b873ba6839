"""The symmetries that an array shares with all that is asked of it."""

import numpy as np

from beamsmith._types import Floats, Ints
from beamsmith.physics.spatial.directions import direction
from beamsmith.physics.spatial.symmetry import images, mirror
from beamsmith.problems.array.meter import ArrayMeter


def mirrors(meter: ArrayMeter) -> list[tuple[Floats, Ints]]:
    """The upright planes through the beam that mirror the whole problem.

    Each is given as its normal, and the image of each live channel in it.
    """
    element, region = meter.antenna.common, meter.region
    if element is None or region.cut:
        return []
    probes, found = direction(np.linspace(1, 179, 97), np.linspace(0, 9001, 97)), []
    for normal in direction(90, [region.steer[1] + 90] if region.beam[:2].any() else [0, 90]):
        matrix = mirror(normal)
        if np.allclose(element.power(probes @ matrix), element.power(probes), 1e-10, 0):
            channels = _channel_images(meter, matrix, matrix)
            found += [] if channels is None else [(normal, channels)]
    return found


def opposites(meter: ArrayMeter) -> Ints | None:
    """Each live channel's opposite, if conjugate values on the two give the same levels."""
    return _channel_images(meter, -np.eye(3), np.eye(3)) if meter.antenna.common else None


def _channel_images(meter: ArrayMeter, of_layout: Floats, of_pattern: Floats) -> Ints | None:
    if not all(each.is_symmetric(meter.beam, of_pattern) for each in meter.asked.constraints):
        return None
    return meter.beam.beamformer.channel_images(images(meter.antenna.centred, of_layout))

"""The symmetries that an array shares with all that is asked of it."""

import numpy as np

from beamsmith._types import Floats, Ints
from beamsmith.physics.spatial.directions import direction
from beamsmith.physics.spatial.regions import SidelobeRegion
from beamsmith.physics.spatial.symmetry import images, mirror
from beamsmith.problems.array.meter import ArrayMeter


def element_images(meter: ArrayMeter, matrix: Floats) -> Ints | None:
    """Each element's image under a map, if that keeps the layout and its dead elements."""
    found, alive = images(meter.antenna.centred, matrix), meter.alive
    return found if found is not None and (alive[found] == alive).all() else None


def mirror_normals(meter: ArrayMeter, region: SidelobeRegion) -> list[Floats]:
    """Those of the upright planes through the beam in which the whole problem is mirrored."""
    asked, element = meter.asked, meter.antenna.common
    upright = not region.beam[:2].any()
    candidates = direction(90, [0, 90] if upright else [asked.steer[1] + 90])
    probes = direction(np.linspace(1, 179, 97), np.linspace(0, 9001, 97))
    spots = [(*direction(*null), -1.0, 0.0) for null in asked.nulls]
    spots += [(*disc.centre, disc.radius_deg, db) for disc, db in asked.notches]

    def keeps(matrix: Floats) -> bool:
        whole = np.eye(5)
        whole[:3, :3] = matrix
        return (
            element is not None
            and np.allclose(element.power(probes @ matrix), element.power(probes), 1e-10, 0)
            and np.allclose(region.reach(probes @ matrix), region.reach(probes), 1e-10, 0)
            and element_images(meter, matrix) is not None
            and (not spots or images(np.array(spots), whole) is not None)
        )

    return [normal for normal in candidates if keeps(mirror(normal))]

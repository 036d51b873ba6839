"""One placed layout's figures, over its scan range, and its limits."""

from functools import cached_property
from typing import Any

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.errors import InputError
from beamsmith.physics.build_errors import Errors
from beamsmith.physics.design import Design
from beamsmith.physics.sparse.aperture import Aperture
from beamsmith.physics.sparse.layout_meter import LayoutMeter
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.layouts import smallest_gap
from beamsmith.physics.spatial.peak_meter import FINE
from beamsmith.problems.array.analysis.measured_design import MeasuredDesign, check_resolvable
from beamsmith.problems.array.analysis.textbook import FIGURES
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.base import Limit, count_limit
from beamsmith.problems.placement.keys import broadside, check_lobes
from beamsmith.problems.placement.site import Site

_USELESS_DB = -3.0


def equally_fed(places: Complexes) -> Design:
    """The design with elements at these places."""
    positions = np.column_stack([places.real, places.imag, np.zeros(len(places))])
    return Design(positions, np.ones(len(places), complex))


class PlacedDesign(MeasuredDesign):
    """Its meter and `figures` are those of the broadside beam. `metrics` holds for every beam."""

    def __init__(self, site: Site, design: Design, errors: Errors | None = None) -> None:
        antenna, self._site = Antenna(design.positions, site.scan.element), site
        check_resolvable(antenna, "front")
        asked = broadside(site.scan)
        super().__init__(ArrayMeter(asked.beam_of(antenna), asked), design, errors)
        self.outline = site.aperture.outline()

    def metrics(self) -> dict[str, Any]:
        """The figures. With a scan range, `sll_db` is that of the worst beam, which is named."""
        figures = super().metrics() | {"min_spacing": smallest_gap(self.design.positions)}
        return figures | self._scanned if self._site.scan.max_scan else figures

    @cached_property
    def _scanned(self) -> dict[str, float]:
        scan, antenna = self._site.scan, self.meter.antenna
        if not antenna.flat or abs(self.design.weights.sum()) < 1e-9 * self.design.amplitudes.max():
            raise InputError(
                "max_scan is measured on a flat layout with a broadside beam; hold this design to "
                'a specification of kind = "array"'
            )
        half_x, half_y = np.maximum(antenna.extents[:2] / 2, 0.25).tolist()
        bounds = Aperture(half_x, half_y, round=False)
        check_lobes(bounds, scan)
        places = np.asarray(antenna.centred[:, :2] @ [1, 1j], complex)
        levels, beams = LayoutMeter(bounds, scan, self.design.weights, FINE).highest(places[None])
        theta, phi = beams[0].round(4).tolist()
        return {
            "sll_db": max(float(levels[0]), self.figures["sll_db"]),
            "broadside_sll_db": self.figures["sll_db"],
            "worst_beam_theta_deg": theta,
            "worst_beam_phi_deg": phi % 360,
        }

    @cached_property
    def textbook(self) -> list[dict[str, Any]]:
        """The same elements, spread evenly over the aperture."""
        figures = PlacedDesign(self._site, equally_fed(self._site.even)).metrics()
        return [{"name": "evenly spread"} | {key: figures[key] for key in FIGURES}]

    def obstacles(self) -> list[str]:
        """What keeps the sidelobes so high that the layout is of no use."""
        scan, level = self._site.scan, self.metrics()["sll_db"]
        if level < _USELESS_DB:
            return []
        return [
            f"The highest sidelobe is at {level:z.1f} dB. Either sidelobes_from lies inside the "
            f"beam{' when that is scanned' * bool(scan.max_scan)}, or the elements are too few or "
            "too crowded to break up their grating lobes. Widen sidelobes_from or the aperture"
            + ", or lower max_scan"
            * bool(scan.max_scan)
        ]

    def cautions(self, capped: bool) -> list[str]:
        """Which beam the figures describe."""
        if not (angle := self._site.scan.max_scan):
            return []
        return [
            f"sll_db holds for every beam out to {angle:g} degrees. The other figures, those as "
            "built and the plots are those of the broadside beam."
        ]

    def geometry_limits(self) -> list[Limit]:
        """The count, the spacing, the aperture and the equal feed."""
        site, design = self._site, self.design
        unequal = np.abs(design.weights / design.weights[design.amplitudes.argmax()] - 1).max()
        length = "wavelengths"
        return [
            count_limit(design, site.count),
            Limit("spacing", smallest_gap(design.positions), site.spacing, length, at_least=True),
            Limit(
                "reach beyond the aperture", _overhang(design.positions, site.aperture), 0, length
            ),
            Limit("height out of the plane", float(np.ptp(design.positions[:, 2])), 0, length),
            Limit("difference between weights", float(unequal), 1e-3),
        ]


def _overhang(positions: Floats, aperture: Aperture) -> float:
    """How far the layout sticks out, when it is centred as well as it can be."""
    from scipy.optimize import minimize

    places = positions[:, :2]
    if not aperture.round:
        excess = np.ptp(places, axis=0) / 2 - [aperture.half_x, aperture.half_y]
        return max(float(excess.max()), 0.0)
    if np.hypot(*places.T).max() <= aperture.half_x:
        return 0.0
    places = places - places.mean(axis=0)
    circle = minimize(
        lambda z: z[2],
        [0, 0, np.hypot(*places.T).max()],
        method="SLSQP",
        constraints={"type": "ineq", "fun": lambda z: z[2] - np.hypot(*(places - z[:2]).T)},
        tol=1e-12,
    )
    return max(float(np.hypot(*(places - circle.x[:2]).T).max()) - aperture.half_x, 0.0)

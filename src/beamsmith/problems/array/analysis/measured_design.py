"""One design's figures and warnings."""

from functools import cached_property
from typing import Any

import numpy as np

from beamsmith._limits import MAX_PATTERN_LOBES
from beamsmith._types import Complexes
from beamsmith.errors import InputError
from beamsmith.physics.build_errors import Errors
from beamsmith.physics.design import Design
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.regions import CUTS
from beamsmith.problems.array.analysis import cautions
from beamsmith.problems.array.analysis.figures import DesignFigures
from beamsmith.problems.array.analysis.hardware_figures import hardware_figures, port_cautions
from beamsmith.problems.array.analysis.textbook import textbook_designs
from beamsmith.problems.array.analysis.tolerances import ToleranceAnalysis
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.as_built import AsBuilt


class MeasuredDesign:
    """One design on one meter. It is measured once."""

    outline: Complexes | None = None  # x + jy around the aperture, if the elements were placed

    def __init__(self, meter: ArrayMeter, design: Design, errors: Errors | None = None) -> None:
        self.meter, self.design, self.errors = meter, design, errors or Errors()
        self.measurement = DesignFigures(meter, design.weights)
        self.figures = self.measurement.as_dict() | hardware_figures(meter.beam, design.weights)

    def metrics(self) -> dict[str, Any]:
        """The figures that a report gives."""
        driven = self.meter.beam.beamformer.driven
        living = Design(self.design.positions[driven], self.design.weights[driven])
        own = self.meter.asked.control.figures(self.design.weights[None])
        return self.figures | {"drr": living.drr} | {name: v[0].item() for name, v in own.items()}

    @cached_property
    def tolerances(self) -> ToleranceAnalysis:
        """The design as it may be built."""
        edge_deg = self.measurement.edge_deg
        return ToleranceAnalysis(self.meter, self.design.weights, edge_deg, self.errors)

    @property
    def as_built(self) -> AsBuilt:
        """What its copies achieve."""
        return self.tolerances.reported

    @cached_property
    def textbook(self) -> list[dict[str, Any]]:
        """The textbook's designs on the same array."""
        return textbook_designs(self.meter)

    def obstacles(self) -> list[str]:
        """What makes it useless, and no weights can mend."""
        return cautions.obstacles(self.meter, self.figures)

    def cautions(self, capped: bool) -> list[str]:
        """What a reader of its figures should know."""
        found = cautions.cautions(self.meter, self.design.weights, self.figures, capped)
        if self.figures["sll_db"] > -0.1 and not capped and not self.obstacles():
            found.append(
                "A second lobe is as high as the beam, as in a difference pattern or a pair of "
                "beams. It counts as the sidelobe level."
            )
        return found + port_cautions(self.meter, self.figures)


def check_resolvable(antenna: Antenna, coverage: str) -> None:
    """Refuse an aperture with more lobes than the meter can sample."""
    lobes = 2 * np.pi / antenna.lobe_width() ** (1 if coverage in CUTS else 2)
    if antenna.flat and antenna.common and coverage == "front":
        lobes = 4 / np.prod([antenna.lobe_width(each) for each in antenna.extents[:2]])
    if lobes * (1 + (coverage == "sphere")) > MAX_PATTERN_LOBES:
        raise InputError(
            f"the array is {antenna.diameter:,.0f} wavelengths across, so its pattern has over "
            f"{MAX_PATTERN_LOBES:,} lobes, which is the limit. Bare lengths are wavelengths: "
            "check the units and the frequency"
        )

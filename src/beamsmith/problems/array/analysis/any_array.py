"""What can be said of an array of any shape that is held to no specification."""

import numpy as np

from beamsmith.physics.build_errors import Errors
from beamsmith.physics.design import Design
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.directions import rounded_angles
from beamsmith.physics.spatial.peak_meter import FINE, PeakMeter
from beamsmith.physics.spatial.regions import SidelobeRegion
from beamsmith.problems.array.analysis.measured_design import MeasuredDesign, check_resolvable
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.likely_slips import lengths_like_metres
from beamsmith.problems.array.spec.requirements import Requirements, default_coverage


class AnyArray:
    """Answers as an `ArrayProblem` does, for isotropic elements and the beam that it finds."""

    def __init__(self, errors: Errors) -> None:
        self._errors = errors
        self._latest: MeasuredDesign | None = None

    def measured(self, design: Design) -> MeasuredDesign:
        """The design, with its beam where the pattern is highest."""
        if self._latest is None or self._latest.design is not design:
            antenna = Antenna(design.positions)
            asked = _found_beam(antenna, design)
            meter = ArrayMeter(asked.beam_of(antenna), asked)
            self._latest = MeasuredDesign(meter, design, self._errors)
        return self._latest

    def measure(self, design: Design) -> dict[str, float]:
        """The design's figures."""
        return self.measured(design).metrics()

    def obstacles_to(self, design: Design) -> list[str]:
        """A copy of the beam that sets the level."""
        return self.measured(design).obstacles()

    def cautions(self, design: Design) -> list[str]:
        """What a reader of the figures should know, and what was assumed."""
        measured = self.measured(design)
        found, coverage = measured.cautions(capped=False), measured.meter.asked.coverage
        where = {"front": "the front", "sphere": "the whole sphere"}.get(coverage, "the horizon")
        return [
            *lengths_like_metres({}, design.positions),
            *found,
            f"This is the pattern of isotropic elements, over {where}. --against a specification "
            "sets another element or coverage.",
        ]


def _found_beam(antenna: Antenna, design: Design) -> Requirements:
    coverage = default_coverage(antenna)
    check_resolvable(antenna, coverage)
    weights = design.weights / design.amplitudes.max()
    peaks = PeakMeter(antenna, SidelobeRegion(coverage, (0.0, 0.0)), FINE).peaks(weights[None])
    highest = peaks.directions[peaks.powers >= peaks.powers.max() * (1 - 1e-4)]
    beam = highest[highest[:, 2].argmax()]
    on_a_ring = (
        antenna.flat and np.linalg.norm(antenna.centred, axis=1).std() < 1e-3 * antenna.diameter
    )
    if on_a_ring and len(antenna) > 4 and beam[2] < 0.5:  # a ring that looks outwards
        coverage = "xy"
        peaks = PeakMeter(antenna, SidelobeRegion("xy", (90.0, 0.0)), FINE).peaks(weights[None])
        beam = peaks.directions[peaks.powers.argmax()]
    return Requirements(rounded_angles(beam), coverage)

"""An array's cone programme at any edge of its beam, and the edge that gives a level."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from beamsmith.physics.spatial.directions import separation
from beamsmith.problems.array.controls.control import Variables
from beamsmith.problems.array.forms.cone_form import ArrayConeForm
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.array.spec.requirements import Angles
from beamsmith.problems.cone_form import ConeAnswer, ConeSolver, ConeSolvers

_SEARCH_TOLERANCE = 3e-4  # of a level: 0.003 dB
_MOST_EDGES = 14


class Trial(NamedTuple):
    """One edge's form, and its solver."""

    edge_deg: Angles
    form: ArrayConeForm
    solver: ConeSolver


Tried = list[tuple[float, Trial, ConeAnswer | None]]  # each edge's scale comes first


class Edges:
    """`spare_grating_lobes` is as in `ArrayConeForm`."""

    def __init__(
        self,
        meter: ArrayMeter,
        variables: Variables,
        solvers: ConeSolvers,
        spare_grating_lobes: bool,
    ) -> None:
        self._meter, self._variables, self._solvers = meter, variables, solvers
        self._sparing = spare_grating_lobes

    def trial(self, edge_deg: Angles) -> Trial:
        """The programme for one edge."""
        form = ArrayConeForm(self._meter, self._variables, edge_deg, self._sparing)
        return Trial(edge_deg, form, self._solvers(form))

    def edge_at(self, scale: float) -> Angles:
        """The edge of the array's proportions that is `scale` degrees along the first axis."""
        return scale, min(scale * self._meter.proportions[1], 179.0)

    def nearer_trials(self, edge_deg: Angles, first_share: float) -> Iterator[Trial]:
        """The programmes for ever nearer edges, from a share of this one inwards."""
        for share in first_share * 0.85 ** np.arange(8):
            yield self.trial((edge_deg[0] * float(share), edge_deg[1] * float(share)))

    def first_scale(self, sll_db: float) -> float:
        """Where a Chebyshev beam as wide as this array's would meet a level."""
        width = self._meter.beamwidth_deg(self._meter.matched)
        return min(1.25 * width * _spread(10 ** (sll_db / 20)) / math.pi, 0.8 * self.widest_scale)

    @property
    def widest_scale(self) -> float:
        """That of an edge which leaves a little of the coverage."""
        region = self._meter.region
        return (
            0.97
            * math.degrees(separation(region.farthest, region.beam))
            / min(self._meter.proportions)
        )

    def reaching(
        self,
        aim_db: float,
        within_db: float,
        tried: Tried,
        tolerance: float = _SEARCH_TOLERANCE,
    ) -> tuple[Trial, ConeAnswer | None]:
        """The edge whose least level is `aim_db`. It goes on from `tried`, and adds to that.

        This is the secant method, in a measure of the level that grows evenly with the edge.
        """
        aim = _spread(10 ** (aim_db / 20))
        for _ in range(_MOST_EDGES):
            scale = self._next_scale([(s, _spread(a.level)) for s, _, a in tried if a], aim, aim_db)
            if any(abs(scale - known) < 1e-7 * scale for known, _, _ in tried):
                break
            trial = self.trial(self.edge_at(scale))
            # Far from the answer, a rough level serves as well.
            answer = trial.solver.lowest(0.02, restricted=True)
            if answer is not None and abs(20 * math.log10(answer.level) - aim_db) < 1.0:
                answer = trial.solver.lowest(tolerance, restricted=True)
            tried.append((scale, trial, answer))
            if answer is None or abs(20 * math.log10(answer.level) - aim_db) <= within_db:
                return trial, answer
        enough = 10 ** ((aim_db + within_db) / 20)
        ranked = [(max(a.level, enough), s, i) for i, (s, _, a) in enumerate(tried) if a]
        return tried[min(ranked)[2]][1:]

    def _next_scale(self, known: list[tuple[float, float]], aim: float, aim_db: float) -> float:
        if not known:
            return self.first_scale(aim_db)
        high = min((s for s, value in known if value >= aim), default=math.inf)
        low = max((s for s, value in known if value < aim and s < high), default=0.0)
        (s0, v0), (s1, v1) = sorted(
            [(0.0, 0.0), *known], key=lambda p: abs(p[1] - aim) + 1e9 * (not p[0])
        )[:2]
        slope = (v1 - v0) / (s1 - s0)
        scale = s0 + (aim - v0) / slope if slope > 0 else math.inf
        if high == math.inf:
            return min(
                max(scale, 1.00001 * low) if scale > low else math.inf, 1.6 * low, self.widest_scale
            )
        return scale if low < scale < high else (low + high) / 2


def _spread(level: float) -> float:
    return math.acosh(max(1 / level, 1.0))

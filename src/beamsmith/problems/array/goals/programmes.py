"""An array's cone programme at any edge of its beam, and the edge at which it reaches a level."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from beamsmith._types import Complexes
from beamsmith.problems.array.constraints.sampler import Incumbent
from beamsmith.problems.array.forms.cone_form import ArrayConeForm
from beamsmith.problems.array.goals.edges import Edges, chebyshev_width
from beamsmith.problems.array.key_values import Angles
from beamsmith.problems.array.meter import ArrayMeter
from beamsmith.problems.cone_form import ConeAnswer, ConeSolver
from beamsmith.problems.methods import Methods
from beamsmith.problems.search_forms import Ranked, Tolerance

_SHOULDER_DB = 1e-4


class Trial(NamedTuple):
    """One edge's programme, and its solver."""

    edge_deg: Angles
    form: ArrayConeForm
    solver: ConeSolver


class Programmes:
    """`assumed` is as in `ArrayConeForm`.

    A programme is *relaxed* if it lets second lobes stand inside the edge. It is then convex, and
    bounds every design.
    """

    def __init__(self, meter: ArrayMeter, methods: Methods, assumed: Complexes | None) -> None:
        self.meter, self.methods, self._assumed = meter, methods, assumed
        self._relaxed: dict[float, tuple[Trial, ConeAnswer | None]] = {}  # by the edge's scale

    @cached_property
    def edges(self) -> Edges:
        """Those that may be tried."""
        return Edges(self.meter)

    def beyond(self, edge_deg: Angles) -> ArrayMeter:
        """The meter of the lowest sidelobes beyond an edge."""
        return self.meter.asking(self.meter.asked.lowest_beyond(edge_deg))

    def trial(self, edge_deg: Angles, incumbent: Incumbent | None = None) -> Trial:
        """The programme for one edge."""
        form = ArrayConeForm(self.beyond(edge_deg), self._assumed, incumbent)
        return Trial(edge_deg, form, self.methods(form))

    def ranked(self, weights: Complexes, edge_deg: Angles) -> Ranked:
        """Any weights, truly measured beyond an edge."""
        return self.beyond(edge_deg).ranked(weights[None])[0]

    def level_db(self, weights: Complexes, edge_deg: Angles) -> float:
        """The sidelobe level of a programme's weights. A shoulder above the beam counts too."""
        meter = self.beyond(edge_deg)
        exact = meter.asked.pointing.is_exact(meter.beam)
        if exact and meter.value("pointing_loss_db", weights) > _SHOULDER_DB:
            return 0.0
        return meter.value("sll_db", weights)

    def reaching(
        self, aim_db: float, within_db: float, tolerance: float = 3e-4
    ) -> tuple[Trial, ConeAnswer | None]:
        """The nearest edge whose relaxed level is `aim_db`; or else that of the lowest level."""

        def level_db(scale: float) -> float:
            if scale not in self._relaxed:
                trial, close = self._trial_after_the_last(scale, aim_db)
                # Far from the answer, a rough level serves as well.
                answer = trial.solver.lowest(tolerance if close else 0.02)
                if answer and not close and abs(answer.level_db - aim_db) < 1 and tolerance < 0.01:
                    answer = trial.solver.lowest(tolerance)
                self._relaxed[scale] = trial, answer
            answer = self._relaxed[scale][1]
            return answer.level_db if answer else 0.0

        known = {0.0: 0.0} | {scale: level_db(scale) for scale in self._relaxed}
        first = next(reversed(self._relaxed), None) or self.edges.likely(aim_db)
        return self._relaxed[self.nearest_scale(level_db, aim_db, within_db, first, known)]

    def _trial_after_the_last(self, scale: float, aim_db: float) -> tuple[Trial, bool]:
        """An edge's programme, and whether the one before was so near the aim that it starts it."""
        edge, (last, answer) = (
            self.edges.at(scale),
            next(reversed(self._relaxed.values()), (None, None)),
        )
        form = ArrayConeForm(self.beyond(edge), self._assumed)
        if close := bool(last and answer and abs(answer.level_db - aim_db) < 1):
            assert last and answer
            form.start_near(last.form.weights(answer.z), answer.level)
        return Trial(edge, form, self.methods(form)), close

    def nearest_scale(
        self,
        level_db: Callable[[float], float],
        aim_db: float,
        within_db: float,
        first: float,
        known: dict[float, float],
        resolution: float = 1e-7,
    ) -> float:
        """The least scale at which a level is as low as the aim. `known` has some levels."""
        enough = chebyshev_width(aim_db + within_db)
        close = Tolerance(chebyshev_width(aim_db - within_db) - enough, resolution * first, 16)
        return self.methods.least_met(
            lambda scale: enough - chebyshev_width(level_db(scale)),
            first,
            0.6 * first,
            (1e-3 * first, self.edges.widest),
            close,
            {scale: enough - chebyshev_width(db) for scale, db in known.items()},
        )


def ratio(level_db: float) -> float:
    """A level as a ratio of fields."""
    return math.pow(10, level_db / 20)

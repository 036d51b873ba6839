"""Sequential convex programming, for ratios whose denominators vary.

Each step solves a convex inner approximation about the last point, until the point settles.
"""

from collections.abc import Callable

import numpy as np

from beamsmith._types import Floats
from beamsmith.problems.cone_form import ConeAnswer, ConeSolver, ConeSolvers
from beamsmith.problems.ratios import RatioForm
from beamsmith.solvers.cones.exchange import TOLERANCE
from beamsmith.solvers.cones.inner_form import GROUP, InnerForm

_ROUGH = 1e-3  # of a level, while the point still moves
_SETTLED = 6e-4  # of a level or a norm: 0.005 dB
_MOST_STEPS = 30
_LEEWAY = 10 ** (0.3 / 20)  # on a limit that cannot be met, whose last part would cost all else


class SequentialConvex:
    """A `ConeSolver`. Its answers are local optima wherever one of the ratios binds."""

    def __init__(self, form: RatioForm, solvers: ConeSolvers) -> None:
        self._form, self._solvers, self._relaxed = form, solvers, solvers(form)
        self._factor = 1.0  # on limits that could not be met
        self._settled: ConeAnswer | None = None

    def lowest(self, tolerance: float = TOLERANCE, restricted: bool = False) -> ConeAnswer | None:
        """The least level."""
        relaxed = self._relaxed.lowest(tolerance, restricted)
        return self._held(relaxed, lambda solver: solver.lowest(tolerance, restricted), tolerance)

    def best(self) -> ConeAnswer | None:
        """The least level, with a little of it spent on a smaller |z|."""
        return self._held(self._relaxed.best(), lambda solver: solver.best(), TOLERANCE)

    def least_norm(self, level: float, tolerance: float = TOLERANCE) -> ConeAnswer | None:
        """The least |z| at a level."""
        relaxed = self._relaxed.least_norm(level, tolerance)
        if relaxed is None or self._meets(relaxed):
            return relaxed
        start, found = self._descended(relaxed, _ROUGH, level), None
        for _ in range(_MOST_STEPS):
            point = found or start
            better = point and self._about(point).least_norm(level, tolerance)
            if not (point and better):
                break
            gain = np.linalg.norm(point.z) / np.linalg.norm(better.z) - 1 if found else np.inf
            found = better
            if gain < _SETTLED:
                break
        return found and self._with_the_proof(found, relaxed)

    def _held(
        self,
        relaxed: ConeAnswer | None,
        finish: Callable[[ConeSolver], ConeAnswer | None],
        tolerance: float,
    ) -> ConeAnswer | None:
        if relaxed is None or self._meets(relaxed):
            return relaxed
        settled = self._descended(relaxed, max(tolerance, _ROUGH))
        if settled is None:
            return relaxed
        last = finish(self._about(settled, settled=True))
        found = settled if last is None or GROUP in last.raised else last
        return self._with_the_proof(found, relaxed)

    def _about(self, point: ConeAnswer, settled: bool = False) -> ConeSolver:
        return self._solvers(InnerForm(self._form, point, self._factor, settled=settled))

    def _descended(
        self, relaxed: ConeAnswer, tolerance: float, enough: float = 0
    ) -> ConeAnswer | None:
        """A point within the limits whose level falls no further, or is low enough."""
        found = self._settled
        for _ in range(_MOST_STEPS):
            point = found or relaxed._replace(z=self._feasible_start(relaxed.z))
            better = self._about(point).lowest(tolerance, restricted=True)
            if better is None or (found and GROUP in better.raised):
                break
            gain = found.level / better.level - 1 if found else np.inf
            self._settled = found = better
            if gain < max(_SETTLED, tolerance / 4) or found.level < enough * (1 - _ROUGH):
                break
        return found

    def _feasible_start(self, z: Floats) -> Floats:
        """A point about which the limits can be met. If there is none, they are raised."""

        def eased(point: Floats, factor: float) -> ConeAnswer | None:
            form = InnerForm(self._form, ConeAnswer(point, 1.0), factor, easing=True)
            return self._solvers(form).lowest(TOLERANCE)

        self._factor = 1.0
        if all(rows.stiff for rows in self._form.first_ratios):
            return z
        if (first := eased(z, 1.0)) is None or first.level < 1 - _ROUGH:
            return z
        shortest = np.linalg.lstsq(self._form.equalities, self._form.values)[0].astype(float)
        z = min(first.z, shortest, key=self._worst)
        for _ in range(3 * _MOST_STEPS):
            worst = self._worst(z)
            if worst < 1 - 10 * _ROUGH:
                return z
            moved = eased(z, worst)
            if moved is None or (self._worst(moved.z) > worst * (1 - _ROUGH) and z is not shortest):
                break
            z = moved.z
        if (worst := self._worst(z)) >= 1 - 3 * _ROUGH:
            self._factor = worst * _LEEWAY
        return z

    def _worst(self, z: Floats, level: float = 1.0, stiff_too: bool = False) -> float:
        """The highest ratio, as a share of its limit."""
        return max(
            float(rows.values(z).max(initial=0.0)) / rows.limit
            for rows in [*self._form.first_ratios, *self._form.ratios_at(z, level)]
            if stiff_too or not rows.stiff
        )

    def _meets(self, point: ConeAnswer) -> bool:
        return self._worst(point.z, point.level, stiff_too=True) <= 1 - TOLERANCE / 2

    def _with_the_proof(self, found: ConeAnswer, relaxed: ConeAnswer) -> ConeAnswer:
        raised = {group: factor for group, factor in found.raised.items() if group != GROUP}
        if self._factor > 1:
            raised[0] = self._factor  # no one limit is to blame
        return found._replace(
            least_level=relaxed.least_level, least_norm=relaxed.least_norm, raised=raised
        )

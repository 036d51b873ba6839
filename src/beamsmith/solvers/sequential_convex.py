"""Meets the limits that are cones only about a design, by moving that design until it settles.

They are the ports' active reflections, and the pointing of a beam with a cross-polar field. Bounds
come from the programme without them, and so hold all the more with them.
"""

from collections.abc import Callable

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.physics.spatial.peak_meter import beam_peaks
from beamsmith.problems.array.forms.cone_form import CEILING, ArrayConeForm
from beamsmith.problems.cone_form import ConeAnswer, ConeForm, ConeSolver, ConeSolvers
from beamsmith.problems.protocols import Findings
from beamsmith.solvers.cones.inner_form import GROUP, AnchoredForm

_TOLERANCE = 1e-4
_ROUGH = 1e-3  # of a level, while the anchor still moves
_SETTLED = 6e-4  # of a level or a norm: 0.005 dB
_MOST_MOVES = 30
_LEEWAY = 10 ** (0.3 / 20)  # on a reflection that cannot be met, whose last part would cost all


def anchoring(solvers: ConeSolvers) -> ConeSolvers:
    """Solvers that also meet those limits, where an array's form has any."""

    def solver(form: ConeForm) -> ConeSolver:
        if isinstance(form, ArrayConeForm) and (form.may_lean or form.limits_ports):
            return AnchoredSolver(form, solvers)
        return solvers(form)

    return solver


class AnchoredSolver:
    """A `ConeSolver`. Its answers are local optima wherever one of those limits binds."""

    def __init__(self, form: ArrayConeForm, solvers: ConeSolvers) -> None:
        self._form, self._solvers, self._free = form, solvers, solvers(form)
        self._ports = form.meter.antenna.ports if form.limits_ports else None
        limit_db = self._ports and self._ports.limit_db
        self._limit = self._ratio = 10 ** ((limit_db or 0.0) / 20)
        self._settled: ConeAnswer | None = None

    def lowest(self, tolerance: float = _TOLERANCE, restricted: bool = False) -> ConeAnswer | None:
        """The least level."""
        free = self._free.lowest(tolerance, restricted)
        return self._held(free, lambda solver: solver.lowest(tolerance, restricted), tolerance)

    def best(self) -> ConeAnswer | None:
        """The least level, with a little of it spent on gain."""
        return self._held(self._free.best(), lambda solver: solver.best(), _TOLERANCE)

    def least_norm(self, level: float, tolerance: float = _TOLERANCE) -> ConeAnswer | None:
        """The least |z| at a level."""
        free = self._free.least_norm(level, tolerance)
        if free is None or self._meets(free.z):
            return free
        start, found = self._descended(free, _ROUGH, level), None
        for _ in range(_MOST_MOVES if start else 0):
            anchor = found or start
            assert anchor is not None
            better = self._about(anchor).least_norm(level, tolerance)
            if better is None:
                break
            gain = np.linalg.norm(anchor.z) / np.linalg.norm(better.z) - 1 if found else np.inf
            found = better
            if gain < _SETTLED:
                break
        return found and _with_the_proof(found, free)

    def _held(
        self,
        free: ConeAnswer | None,
        finish: Callable[[ConeSolver], ConeAnswer | None],
        tolerance: float,
    ) -> ConeAnswer | None:
        if free is None or self._meets(free.z):
            return free
        settled = self._descended(free, max(tolerance, _ROUGH))
        if settled is None:
            return free
        last = finish(self._about(settled, settled=True))
        return _with_the_proof(settled if last is None or GROUP in last.raised else last, free)

    def _about(self, anchor: ConeAnswer, settled: bool = False) -> ConeSolver:
        form = AnchoredForm(self._form, anchor.z, anchor.level, self._ratio, settled=settled)
        return self._solvers(form)

    def _descended(
        self, free: ConeAnswer, tolerance: float, enough: float = 0
    ) -> ConeAnswer | None:
        """A design within the limits whose level falls no further, or is low enough."""
        found = self._settled
        for _ in range(_MOST_MOVES):
            anchor = found or free._replace(z=self._feasible_anchor(free.z))
            better = self._about(anchor).lowest(tolerance, restricted=True)
            if better is None or (found and GROUP in better.raised):
                break
            gain = found.level / better.level - 1 if found else np.inf
            self._settled = found = better
            if gain < max(_SETTLED, tolerance / 4) or found.level < enough * (1 - _ROUGH):
                break
        return found

    def _feasible_anchor(self, z: Floats) -> Floats:
        """One about which the ports' limit can be met. If there is none, the limit is raised."""
        if self._ports is None:
            return z

        def eased(anchor: Floats, ratio: float) -> ConeAnswer | None:
            form = AnchoredForm(self._form, anchor, 1.0, ratio, easing=True)
            return self._solvers(form).lowest(_TOLERANCE)

        self._ratio = self._limit
        if (first := eased(z, self._limit)) is None or first.level < 1 - _ROUGH:
            return z
        plain = np.linalg.lstsq(self._form.equalities, self._form.values)[0].astype(float)
        z = min(first.z, plain, key=self._worst)
        for _ in range(3 * _MOST_MOVES):
            worst = self._worst(z)
            if worst < self._limit * (1 - 10 * _ROUGH):
                return z
            moved = eased(z, worst)
            if moved is None or (self._worst(moved.z) > worst * (1 - _ROUGH) and z is not plain):
                break
            z = moved.z
        worst = self._worst(z)
        self._ratio = self._limit if worst < self._limit * (1 - 3 * _ROUGH) else worst * _LEEWAY
        return z

    def _weights(self, z: Floats) -> Complexes:
        return self._form.weights(z)[None]

    def _worst(self, z: Floats) -> float:
        return float(10 ** (self._ports.worst_db(self._weights(z))[0] / 20)) if self._ports else 0.0

    def _meets(self, z: Floats) -> bool:
        if self._worst(z) > self._limit:
            return False
        if not self._form.may_lean:
            return True
        meter, weights = self._form.meter, self._weights(z)
        top = beam_peaks(meter.antenna, meter.region, weights)[1][0]
        steered = meter.antenna.power(weights[0], meter.region.beam)
        return bool(top <= steered * CEILING**1.9)


def with_port_notes(found: Findings, antenna: Antenna, weights: Complexes) -> Findings:
    """What to know of a search whose best weights reach the limit on reflection, or miss it."""
    if antenna.ports is None or antenna.ports.limit_db is None:
        return found
    worst_db, limit_db = antenna.ports.worst_db(weights).min(), antenna.ports.limit_db
    if worst_db > limit_db:
        note = (
            f"No weights were found that hold every port to {limit_db:g} dB. These reach "
            f"{worst_db:.2f} dB, at the cost of the pattern; raise max_active_reflection_db, or "
            "steer less."
        )
    elif worst_db > limit_db - 0.05:
        note = (
            "The limit on active reflection binds. The bound leaves that limit out, so the gap to "
            "it is what the limit costs."
        )
    else:
        return found
    return found._replace(notes=(*found.notes, note))


def _with_the_proof(found: ConeAnswer, free: ConeAnswer) -> ConeAnswer:
    raised = {group: factor for group, factor in found.raised.items() if group != GROUP}
    return found._replace(least_level=free.least_level, least_norm=free.least_norm, raised=raised)

"""Solves a cone form: adds its tightest cones until all of them hold.

No cone is dropped during a solve: where the optimum is far from unique, that makes it cycle.
"""

from collections.abc import Callable

import numpy as np

from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.problems.cone_form import ConeAnswer, ConeForm, Cones
from beamsmith.solvers.cones.interior_point import InteriorPoint
from beamsmith.solvers.cones.proofs import Planes
from beamsmith.solvers.easing import limits_that_hold

TOLERANCE = 1e-4  # of a level: 0.001 dB
_MOST_ROUNDS = 60
_FIRST_GAP = 0.1
_BINDING = 0.01  # the share of its size within which a cone counts as tight
_LEEWAY = 2**0.5  # on a raised limit, whose last 3 dB would cost all else
_WORTH_SPENDING_DB = 0.05  # of the norm


class Exchange:
    """The `ConeSolver` of one form."""

    def __init__(self, form: ConeForm, on_step: Callable[[], None] = lambda: None) -> None:
        self._form, self._on_step = form, on_step
        self._planes = Planes(form.equalities, form.values)
        self._known, self._restrictions = form.first_cones(), list[Cones]()
        _check(form, self._known)
        self._raised: dict[int, float] = {}  # as in `ConeAnswer`
        self._impossible: frozenset[int] = frozenset()
        room = form.max_norm * (1 - 1e-7) - float(np.linalg.norm(self._planes.nearest))
        self._possible = self._planes.consistent and room > 0

    def lowest(self, tolerance: float = TOLERANCE, restricted: bool = False) -> ConeAnswer | None:
        """The least level. Limits that cannot be met are raised, and the others still hold."""
        found = self._solve(self._with_raised_limits, None, tolerance, restricted)
        if found is None and self._possible and not self._raised:
            self._raise_impossible_limits()
            found = self._solve(self._with_raised_limits, None, tolerance, restricted)
        return found

    def least_norm(self, level: float, tolerance: float = TOLERANCE) -> ConeAnswer | None:
        """The least |z| at a level, under the restrictions too."""
        return self._solve(self._with_raised_limits, level, tolerance, restricted=True)

    def best(self) -> ConeAnswer | None:
        """The least level under the restrictions, with `spend_db` spent where it pays."""
        proof = self.lowest()
        if proof is None:
            return None
        if (found := self._spent(proof)) is None:
            restricted = self.lowest(restricted=True)
            found = proof if restricted is None else self._spent(restricted) or restricted
            return found._replace(least_level=proof.least_level, restricted=True)
        return found._replace(least_level=proof.least_level, restricted=False)

    def _spent(self, lowest: ConeAnswer) -> ConeAnswer | None:
        """A design within `spend_db` of this one that meets the restrictions, if there is one."""
        extra = self._form.restrictions_at(lowest.z, lowest.level)
        usable = extra is None or _excess(extra, lowest.z, lowest.level).max(initial=0) <= TOLERANCE
        if not self._form.spend_db:
            return lowest if usable else None
        level = lowest.level * 10 ** (self._form.spend_db / 20) / (1 + 3 * TOLERANCE)
        lean = self.least_norm(level)
        if lean is None:
            return lowest if usable else None
        gain_db = 20 * np.log10(np.linalg.norm(lowest.z) / np.linalg.norm(lean.z))
        return lowest if usable and gain_db < _WORTH_SPENDING_DB else lean

    def _solve(
        self,
        change: Callable[[Cones], Cones],
        level: float | None,
        tolerance: float,
        restricted: bool,
    ) -> ConeAnswer | None:
        """Solve, with every cone passed through `change`."""
        if not self._possible:
            return None
        form, margin = self._form, 2 * min(tolerance, TOLERANCE)
        aim = None if level is None else level * (1 - margin)
        floor = Cones.of(np.zeros((1, len(self._planes.nearest))), 1.0, -form.lowest_level)

        def prepared(cones: Cones) -> Cones:
            # Limits are tightened, so that the design really meets them.
            cones = change(cones)
            return cones._replace(limit=np.where(cones.slope > 0, 1, 1 - margin) * cones.limit)

        proving = not (restricted and self._restrictions)
        start = [prepared(each) for each in [self._known, *self._restrictions * restricted]]
        method = InteriorPoint(
            Cones.stacked(start + [floor] * (level is None)),
            self._planes,
            form.max_norm * (1 - 1e-7),
            form.non_negative,
            (1.0, 0.0) if level is None else (0.0, 1.0),
            aim,
        )
        gap, least_level, least_norm = _FIRST_GAP, 0.0, 0.0
        for _ in range(_MOST_ROUNDS):
            if not method.run(gap, self._on_step):
                return None
            z, t = method.z, method.level
            if level is None:
                method.steady(0.2 * form.spend_db * np.log(10) / 20)
            if proving:
                # The tightening is taken out again. The floor's cone is empty, and proves nothing.
                held = method.cones
                exact = held._replace(
                    limit=np.where(held.slope > 0, 1, 1 / (1 - margin)) * held.limit
                )
                summed = method.summed(exact)
                least_level = max(least_level, summed.least_level(form.max_norm))
                least_norm = max(least_norm, summed.least_norm(level) if level else 0.0)
            offered = [form.cones_at(z, t), form.restrictions_at(z, t) if restricted else None]
            fresh = [each or floor.only([False]) for each in offered]
            excesses = [_excess(change(each), z, t, margin) for each in fresh]
            worst = max(float(each.max(initial=0.0)) for each in excesses)
            missed = max(
                float(excess[change(each).slope == 0].max(initial=0.0))
                for each, excess in zip(fresh, excesses, strict=True)
            )
            if worst <= tolerance and missed <= margin / 2 and gap <= tolerance:
                level_found = max(
                    t, *(_level(each, z) for each in [method.cones, *map(change, fresh)])
                )
                if change == self._with_raised_limits and tolerance < 0.01:  # a lean next start
                    self._known = self._known.only(
                        (self._known.slope == 0) | (_excess(self._known, z, t) > -0.1)
                    )
                binding = restricted and any(
                    _excess(each, z, t).max() > -_BINDING for each in self._restrictions
                )
                proofs = least_level, least_norm, dict(self._raised), self._impossible
                return ConeAnswer(z, level_found, *proofs, binding)
            if worst > tolerance or missed > margin / 2:
                new = [
                    each.only(excess > -2 * min(worst, 0.3))
                    for each, excess in zip(fresh, excesses, strict=True)
                ]
                self._known = Cones.stacked([self._known, new[0]])
                if len(new[1].slope):
                    self._restrictions.append(new[1])
                    proving = False
                method.add(prepared(Cones.stacked(new)), worst)
            gap = float(np.clip(0.6 * worst, tolerance / 2, _FIRST_GAP))
        return None

    def _with_raised_limits(self, cones: Cones) -> Cones:
        factors = np.ones(len(cones.limit))
        for group, factor in self._raised.items():
            factors[(cones.group == group) & (cones.slope == 0)] = min(_LEEWAY * factor, 1e12)
        return cones._replace(limit=cones.limit * factors)

    def _raise_impossible_limits(self) -> None:
        """Keep as many groups as can hold, in their order, and raise each other one in turn."""
        held: list[int] = []

        def least_factor(tried: list[int]) -> ConeAnswer:
            def change(cones: Cones) -> Cones:
                cones = self._with_raised_limits(cones)
                limits = cones.slope == 0
                scaled, kept = (
                    limits & np.isin(cones.group, tried),
                    limits & np.isin(cones.group, held),
                )
                # The other cones become 0 <= 1, so that rows keep their places.
                return Cones(
                    cones.matrix * (scaled | kept)[:, None, None],
                    np.where(scaled, cones.limit, 0.0),
                    np.where(kept, cones.limit, ~scaled * 1.0),
                    cones.group,
                )

            found = self._solve(change, None, 10 * TOLERANCE, restricted=False)
            return found or ConeAnswer(self._planes.nearest, np.inf)

        def hold(groups: list[int]) -> bool:
            return least_factor(groups).level <= 1 - 10 * TOLERANCE

        groups = np.unique(self._known.group[self._known.slope == 0]).tolist()
        if groups and not hold(groups):
            held += limits_that_hold(groups, hold, most_trials=2 * len(groups))
            for group in [each for each in groups if each not in held]:
                least = least_factor([group])
                self._raised[group] = least.level
                if least.least_level > 1:
                    self._impossible |= {group}
                held.append(group)


class Exchanges:
    """Makes the solvers of one search, and turns their steps into a share done."""

    def __init__(self, on_progress: Callable[[float], None]) -> None:
        self._on_progress, self._steps = on_progress, 0

    def __call__(self, form: ConeForm) -> Exchange:
        """A solver of the form."""
        return Exchange(form, self._count_step)

    def _count_step(self) -> None:
        self._steps += 1
        self._on_progress(self._steps / (self._steps + 60))  # how many it takes is not known


def _level(cones: Cones, z: Floats) -> float:
    """The least level at which z meets the cones that have a slope."""
    needed, sloped = np.linalg.norm(cones.matrix @ z, axis=1) - cones.limit, cones.slope > 0
    return float((needed[sloped] / cones.slope[sloped]).max(initial=0.0))


def _excess(cones: Cones, z: Floats, level: float, margin: float = 0.0) -> Floats:
    """By what share of its size each cone is missed, with the limits tightened by a margin."""
    allowed = cones.slope * level + np.where(cones.slope > 0, 1, 1 - margin) * cones.limit
    sizes = cones.slope * level + np.abs(cones.limit)
    return np.asarray((np.linalg.norm(cones.matrix @ z, axis=1) - allowed) / sizes)


def _check(form: ConeForm, cones: Cones) -> None:
    if not 0 < form.max_norm < np.inf:
        raise InputError("a cone form's max_norm must be finite and above 0")
    if cones.matrix.shape[2:] != np.shape(form.equalities)[1:]:
        raise InputError("a cone form's cones and equalities must have a column for each variable")
    usable = (cones.slope > 0) | ((cones.slope == 0) & (cones.limit > 0))
    if not (usable.all() and np.isfinite(cones.matrix).all()):
        raise InputError(
            "each cone must be finite, with a slope above 0 or else a limit above 0; "
            "state a limit of 0 as equalities"
        )

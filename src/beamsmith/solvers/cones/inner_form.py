"""A convex inner approximation of a `RatioForm`, about one point.

|u| <= ratio |v| is not convex. With the phase of v held at that of the point it is a cone, and
this form takes the ellipsoid inside that cone which touches it at the point's size. So whatever
meets this form meets the ratio.
"""

import numpy as np

from beamsmith._types import Floats
from beamsmith.problems.cone_form import ConeAnswer, ConeForm, Cones
from beamsmith.problems.ratios import RatioForm, Ratios

GROUP = 1_000_000  # of the ellipsoids: they are the last limits to be held

_LONG = 1.1  # an ellipsoid in which v may run from about half the point's to 20 times it
_SHORT = 2.0  # a rounder one, which loses less to the solver's margin


class InnerForm(ConeForm):
    """`factor` multiplies the limits of the ratios that are not stiff.

    With `easing`, the form's own level is left free, and the size of those ratios' ellipsoids is
    minimised in its place. A `settled` point has little further to move.
    """

    def __init__(
        self,
        whole: RatioForm,
        point: ConeAnswer,
        factor: float,
        easing: bool = False,
        settled: bool = False,
    ) -> None:
        self._whole, self._z, self._level = whole, point.z, point.level
        self._factor, self._easing, self._shape = factor, easing, _SHORT if settled else _LONG
        self.equalities, self.values, self.max_norm = whole.equalities, whole.values, whole.max_norm
        self.non_negative, self.lowest_level = whole.non_negative, whole.lowest_level
        self.spend_db = whole.spend_db
        # A row whose product with z is 1 wherever the equalities hold. It shifts an ellipsoid.
        nearest = np.linalg.lstsq(self.equalities, self.values)[0]
        self._one = nearest / (nearest @ nearest)

    def to_x(self, z: Floats) -> Floats:
        return self._whole.to_x(z)

    def first_cones(self) -> Cones:
        """The whole form's first cones and ratios, and those that are tight at the point."""
        first = self._with(self._whole.first_cones(), self._whole.first_ratios)
        return Cones.stacked([first, self.cones_at(self._z, 0.7 * self._level)])

    def cones_at(self, z: Floats, level: float) -> Cones:
        level = 1.0 if self._easing else level
        return self._with(self._whole.cones_at(z, level), self._whole.ratios_at(z, level))

    def restrictions_at(self, z: Floats, level: float) -> Cones | None:
        return None if self._easing else self._whole.restrictions_at(z, level)

    def _with(self, cones: Cones | None, ratios: list[Ratios]) -> Cones:
        cones = cones or Cones.of(np.empty((0, len(self._z))))
        if not self._easing:
            return Cones.stacked([cones, *map(self._ellipsoids, ratios)])
        sized = [self._ellipsoids(each) for each in ratios if not each.stiff]
        sized = [each._replace(slope=each.limit, limit=each.slope) for each in sized]
        return Cones.stacked([cones.only(cones.slope == 0), *sized])

    def _ellipsoids(self, rows: Ratios) -> Cones:
        """|u|^2 <= ratio^2 (p^2 - shape (p - size)^2), where p is v's part along the point's."""
        u = rows.numerators
        v = np.broadcast_to(rows.denominators, (len(u), *rows.denominators.shape[1:]))
        ratio = rows.limit * (1.0 if rows.stiff else self._factor)
        shape = _SHORT if rows.stiff else self._shape
        at_point = v @ self._z
        sizes = np.linalg.norm(at_point, axis=1)
        along = np.where(sizes[:, None] > 0, at_point / sizes[:, None].clip(1e-300), 1.0)
        part = np.einsum("kc,kcn->kn", along.conj(), v).real
        sizes = np.maximum(sizes, np.linalg.norm(u @ self._z, axis=1) / ratio)
        sizes = np.maximum(sizes, 1e-6 * sizes.max(initial=0.0))[:, None]
        stretch = shape / (shape - 1)
        axial = np.sqrt(shape - 1) * (part / sizes - stretch * self._one)
        across = u / (ratio * sizes[:, None])
        matrix = np.concatenate([across.real, across.imag, axial[:, None]], axis=1)
        return Cones.of(matrix / np.sqrt(stretch), 0.0, 1.0, GROUP)

"""The nearest optimum of ratios, in whichever of the magnitudes and phases are continuous.

An augmented Lagrangian holds each row's complex ratio inside a disc, which stays smooth where the
ratio vanishes, and L-BFGS minimises it.
"""

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.solvers.stacked_ratios import StackedRatios

_STIFF = 20.0  # the scale of stiff rows, where that of the level is 1
_NORM_PENALTY = 30.0
_OPTIONS = {"maxiter": 150, "maxfun": 300, "ftol": 1e-9, "gtol": 1e-7, "maxcor": 20}


class AugmentedLagrangian:
    """Moves the phases, the magnitudes from `lowest` to 1, or both.

    It keeps its multipliers, so that it goes on quickly once rows have been added.
    """

    def __init__(self, c: Complexes, phases: bool, lowest: float | None, max_norm: float) -> None:
        self._polar = np.array([np.abs(c) / np.abs(c).max(), np.angle(c)])
        self._free = np.array([lowest is not None, phases])
        bounds = [(lowest, 1.0), (None, None)]
        self._bounds = [bounds[i] for i in np.flatnonzero(self._free) for _ in c]
        self._max_norm = max_norm / 1.0002
        self._multipliers: list[Complexes] = []  # of the rows with a slope, and of the others
        self._norm_multiplier = 0.0

    @property
    def values(self) -> Complexes:
        """The present point."""
        return np.asarray(self._polar[0] * np.exp(1j * self._polar[1]))

    def run(self, rows: StackedRatios, penalties: tuple[float, ...]) -> Complexes:
        """One minimisation at each penalty."""
        from scipy.optimize import minimize

        shape, n_sloped, owners = rows.numerators.shape[:2], rows.n_sloped, rows.owners
        scales = np.where(rows.steady, 1 / rows.level(self.values), 1 / rows.limits.clip(1e-30))
        scales[rows.stiff] = _STIFF
        numerators, radii = rows.numerators * scales[:, None, None], rows.limits * scales
        denominators = _along(rows.denominators, self.values)
        reference = rows.denominators[0, 0]
        multipliers = np.zeros(shape, complex)
        for start, known in zip((0, n_sloped), self._multipliers, strict=False):
            multipliers[start : start + len(known)] = known

        def lagrangian(v: Floats, penalty: float) -> tuple[float, Floats, Complexes, float]:
            """Its value and gradient, and the next multipliers of the rows and of the norm."""
            polar = self._polar.copy()
            polar[self._free] = v.reshape(-1, polar.shape[1])
            phasors = np.exp(1j * polar[1])
            c = polar[0] * phasors
            below = (denominators @ c)[owners, None] + 1e-12  # a magnitude may reach 0
            ratios = (numerators.reshape(-1, len(c)) @ c).reshape(shape) / below
            shifted = ratios + multipliers / penalty
            sizes = np.sqrt(np.sum(shifted.real**2 + shifted.imag**2, axis=1)) + 1e-300
            radii[:n_sloped] = level = _water_level(sizes[:n_sloped], 1 / penalty)
            excess = np.maximum(sizes - radii, 0)
            active = np.flatnonzero(excess)
            updated = np.zeros(shape, complex)
            updated[active] = shifted[active] * (penalty * excess / sizes)[active, None]
            by_field = updated[active].conj() / below[active]
            by_denominator = np.zeros(len(denominators), complex)
            np.add.at(by_denominator, owners[active], np.sum(by_field * ratios[active], axis=1))
            by_c = by_field.ravel() @ numerators[active].reshape(-1, len(c))
            by_c -= by_denominator @ denominators
            gain = reference @ c
            norm_excess = np.log(np.linalg.norm(c) / abs(gain) / self._max_norm)
            by_norm = max(_NORM_PENALTY * penalty * norm_excess + self._norm_multiplier, 0.0)
            by_c += by_norm * (c.conj() / np.vdot(c, c).real - reference / gain)
            value = level + penalty * (excess @ excess) / 2
            value += by_norm**2 / (2 * _NORM_PENALTY * penalty)
            gradient = np.array([(by_c * phasors).real, -(by_c * c).imag])[self._free]
            return float(value), gradient.ravel(), updated, by_norm

        v = self._polar[self._free].ravel()
        for penalty in penalties:
            v = minimize(
                lambda v, penalty: lagrangian(v, penalty)[:2],
                v,
                (penalty,),
                "L-BFGS-B",
                jac=True,
                bounds=self._bounds,
                options=_OPTIONS,
            ).x
            multipliers, self._norm_multiplier = lagrangian(v, penalty)[2:]
        self._polar[self._free] = v.reshape(-1, self._polar.shape[1])
        self._multipliers = [multipliers[:n_sloped], multipliers[n_sloped:]]
        return self.values


def _along(denominators: Complexes, c: Complexes) -> Complexes:
    """Each as one component: its part along its value at c, which is never more than the whole."""
    at_c = denominators @ c
    # The phase is left out, so that the multipliers keep their meaning from one run to the next.
    at_c *= np.exp(-1j * np.angle(at_c[:, :1]))
    units = at_c.conj() / np.linalg.norm(at_c, axis=1, keepdims=True)
    return np.asarray(np.einsum("kc,kcn->kn", units, denominators))


def _water_level(sizes: Floats, volume: float) -> float:
    """The level above which the sizes sum to a volume: the best t for the present point."""
    ordered = -np.sort(-sizes)
    return max(float(((np.cumsum(ordered) - volume) / np.arange(1, len(sizes) + 1)).max()), 0.0)

"""The nearest optimum in whichever of the amplitudes and phases are continuous.

An augmented Lagrangian holds each row's field inside its disc, which stays smooth at the bottom of
a null, and L-BFGS minimises it.
"""

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.problems.array.forms.setting_form import PatternRows


class SmoothDescent:
    """Moves the living elements' phases, their amplitudes from `lowest` to 1, or both.

    It keeps its multipliers, so that it goes on quickly once rows have been added.
    """

    def __init__(
        self, weights: Complexes, phases: bool, lowest: float | None, max_taper_loss: float
    ) -> None:
        self._parts = np.array([np.abs(weights) / np.abs(weights).max(), np.angle(weights)])
        self._free = np.array([lowest is not None, phases])
        bounds = [(lowest, 1.0), (None, None)]
        self._bounds = [bounds[i] for i in np.flatnonzero(self._free) for _ in weights]
        self._least_gain = 1.0002 / max_taper_loss
        self._pulls: list[Complexes] = []
        self._loss_pull = 0.0

    @property
    def weights(self) -> Complexes:
        """The present point."""
        return np.asarray(self._parts[0] * np.exp(1j * self._parts[1]))

    def run(
        self, rows: PatternRows, wanted_norm: float, stiffnesses: tuple[float, ...], steps: int
    ) -> Complexes:
        """One minimisation at each stiffness, of at most so many steps."""
        from scipy.optimize import minimize

        fields = np.concatenate([rows.sidelobes, rows.limited])
        shape, count = fields.shape[:2], len(rows.sidelobes)
        beam = abs(rows.wanted @ self.weights)
        unit = float(np.linalg.norm(rows.sidelobes @ self.weights, axis=1).max() / beam)
        # A crown's level moves little for what a squint gains, so its rows are made stiffer.
        scales = np.append(np.full(count, 1 / unit), np.where(rows.shares > 0, 1 / unit, 20.0))
        matrix = (fields * scales[:, None, None]).reshape(-1, fields.shape[2])
        radii = np.append(np.zeros(count), rows.limits) * scales
        pulls = np.zeros(shape, complex)
        for start, known in zip((0, count), self._pulls, strict=False):
            pulls[start : start + len(known)] = known

        def pushed(v: Floats, stiffness: float) -> tuple[float, Floats, Complexes, float]:
            parts = self._parts.copy()
            parts[self._free] = v.reshape(-1, parts.shape[1])
            turned = np.exp(1j * parts[1])
            w = parts[0] * turned
            beam = rows.wanted @ w
            levels = (matrix @ w).reshape(shape) / beam
            shifted = levels + pulls / stiffness
            sizes = np.sqrt(np.sum(shifted.real**2 + shifted.imag**2, axis=1)) + 1e-300
            radii[:count] = level = _water_level(sizes[:count], 1 / stiffness)
            over = np.maximum(sizes - radii, 0)
            active = np.flatnonzero(over)
            force = np.zeros(shape, complex)
            force[active] = shifted[active] * (stiffness * over / sizes)[active, None]
            held = matrix.reshape(*shape, -1)[active].reshape(-1, len(w))
            by_w = (
                force[active].conj().ravel() @ held - np.vdot(force, levels) * rows.wanted
            ) / beam
            loss = np.log(self._least_gain * wanted_norm * np.linalg.norm(w) / abs(beam))
            loss_force = max(30 * stiffness * loss + self._loss_pull, 0.0)
            by_w = by_w + loss_force * (w.conj() / np.vdot(w, w).real - rows.wanted / beam)
            value = level + stiffness * (over @ over) / 2 + loss_force**2 / (60 * stiffness)
            gradient = np.array([(by_w * turned).real, -(by_w * w).imag])[self._free]
            return float(value), gradient.ravel(), force, loss_force

        v = self._parts[self._free].ravel()
        for stiffness in stiffnesses:
            options = {
                "maxiter": steps,
                "maxfun": 2 * steps,
                "ftol": 1e-9,
                "gtol": 1e-7,
                "maxcor": 20,
            }
            v = minimize(
                lambda v, k: pushed(v, k)[:2],
                v,
                (stiffness,),
                "L-BFGS-B",
                True,
                bounds=self._bounds,
                options=options,
            ).x
            pulls, self._loss_pull = pushed(v, stiffness)[2:]
        self._parts[self._free] = v.reshape(-1, self._parts.shape[1])
        self._pulls = [pulls[:count], pulls[count:]]
        return self.weights


def _water_level(sizes: Floats, volume: float) -> float:
    """The level above which the sizes sum to a volume: the best t for the present point."""
    ordered = -np.sort(-sizes)
    return max(float(((np.cumsum(ordered) - volume) / np.arange(1, len(sizes) + 1)).max()), 0.0)

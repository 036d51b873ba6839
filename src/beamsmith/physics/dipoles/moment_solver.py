"""The best moments for given positions, so that a search need only move the dipoles."""

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.dipoles.field_kernels import unit_fields
from beamsmith.physics.dipoles.near_field import NearField

_STEP = 1e-7  # wavelengths, for derivatives


class MomentSolver:
    """Minimises |E - samples|^2 + (ridge s)^2 |moments|^2, both over |samples|^2.

    s is the norm of the sampled field of a unit dipole at `centre`, which frees the ridge of units.
    """

    def __init__(self, samples: NearField, ground: bool, centre: Floats, ridge: float) -> None:
        self.samples, self.ground, self.ridge = samples, ground, ridge
        norm = max(float(np.linalg.norm(samples.values)), 1e-150)
        self._target = samples.values.ravel() / norm
        self._per_unit = 1.0
        unit_norm = float(np.linalg.norm(self._fields(centre[None])) / np.sqrt(3))
        self._per_unit = 1 / max(unit_norm, 1e-150)
        self.typical_moment = norm * self._per_unit  # of one dipole that makes the whole field

    def moments(self, positions: Floats) -> Complexes:
        """The moments (dipoles, 3) in ampere metres."""
        return self._solve(self._fields(positions))[0].reshape(-1, 3) * self.typical_moment

    def error(self, positions: Floats) -> float:
        """The relative misfit alone, without the ridge's term."""
        fields = self._fields(positions)
        return float(np.linalg.norm(self._solve(fields)[0] @ fields - self._target))

    def residuals(self, positions: Floats) -> Floats:
        """The real numbers whose squares add up to what is minimised."""
        fields = self._fields(positions)
        moments, _ = self._solve(fields)
        misfit = moments @ fields - self._target
        return np.concatenate([misfit, self.ridge * moments]).view(np.float64)

    def jacobian(self, positions: Floats) -> Floats:
        """The residuals' derivatives by position, in Kaufman's (1975) variable projection."""
        fields = self._fields(positions)
        moments, gram = self._solve(fields)
        count, step = len(positions), _STEP * self.samples.wavelength
        rows = moments.reshape(count, 1, 3)
        here = (rows @ fields.reshape(count, 3, -1))[:, 0]
        slopes = np.empty((count, 3, fields.shape[1]), dtype=complex)
        for axis, shift in enumerate(step * np.eye(3)):  # no dipole's field depends on another's
            moved = self._fields(positions + shift).reshape(count, 3, -1)
            slopes[:, axis] = ((rows @ moved)[:, 0] - here) / step
        moving = slopes.reshape(3 * count, -1)
        absorbed = np.linalg.solve(gram, fields.conj() @ moving.T).T
        return np.hstack([moving - absorbed @ fields, -self.ridge * absorbed]).view(np.float64).T

    def pick(self, candidates: Floats, count: int, kept: Floats | None = None) -> Floats:
        """`kept`, and `count` more positions: each the candidate that most lowers the misfit."""
        chosen = np.empty((0, 3)) if kept is None else kept
        trial = self._fields(candidates)
        damping = max(self.ridge, 1e-5) ** 2
        blocks = trial.reshape(len(candidates), 3, -1)
        own = blocks.conj() @ blocks.transpose(0, 2, 1) + damping * np.eye(3)
        fields = self._fields(chosen)
        overlap, reach = fields.conj() @ trial.T, trial.conj() @ self._target
        for _ in range(count):
            gram = fields.conj() @ fields.T + damping * np.eye(len(fields))
            shadow = np.linalg.solve(gram, overlap)
            # What each candidate adds once the chosen dipoles have adjusted: a Schur complement.
            shape = (len(fields), len(candidates), 3)
            novel = own - np.einsum(
                "nci,ncj->cij", overlap.conj().reshape(shape), shadow.reshape(shape)
            )
            pull = (reach - shadow.conj().T @ (fields.conj() @ self._target)).reshape(-1, 3, 1)
            best = np.sum(pull.conj() * np.linalg.solve(novel, pull), axis=(1, 2)).real.argmax()
            chosen, fields = (
                np.vstack([chosen, candidates[best]]),
                np.vstack([fields, blocks[best]]),
            )
            overlap = np.vstack([overlap, blocks[best].conj() @ trial.T])
        return chosen

    def least_needed(self, positions: Floats) -> list[int]:
        """The dipoles in the order in which they would least be missed."""
        moments, gram = self._solve(self._fields(positions))
        inverse = np.linalg.inv(gram)
        blocks = [slice(3 * i, 3 * i + 3) for i in range(len(positions))]
        losses = [np.vdot(moments[b], np.linalg.solve(inverse[b, b], moments[b])) for b in blocks]
        return [int(i) for i in np.argsort(np.real(losses))]

    def _fields(self, positions: Floats) -> Complexes:
        samples = self.samples
        fields = unit_fields(
            samples.points,
            samples.axes,
            np.ascontiguousarray(positions),
            samples.wavelength,
            self.ground,
        )
        parts = fields.view(np.float64)
        parts *= self._per_unit
        return fields

    def _solve(self, fields: Complexes) -> tuple[Complexes, Complexes]:
        adjoint = fields.conj()
        gram = adjoint @ fields.T
        # The second term keeps coincident dipoles solvable when one lies close to a sample.
        gram.flat[:: len(gram) + 1] += self.ridge**2 + 1e-14 * gram.diagonal().real
        return np.asarray(np.linalg.solve(gram, adjoint @ self._target)), gram

"""The waves that coupled ports send back."""

from dataclasses import dataclass

import numpy as np

from beamsmith._types import Complexes, Floats

_OFF = 1e-9  # of the largest weight: a port that is only terminated


@dataclass(frozen=True, eq=False)
class Ports:
    """Matrices from the weights to each port's incident and reflected waves."""

    incident: Complexes
    reflected: Complexes

    @classmethod
    def of(
        cls,
        scattering: Complexes,
        mismatch: Complexes | None = None,
        *,
        waves: Floats | None = None,
    ) -> "Ports":
        """For sources that reflect `mismatch`. Matched ones make the weights the incident waves.

        `waves` is what a weight of 1 sends from each port's source if it is matched.
        """
        incident = np.eye(len(scattering), dtype=complex)
        if mismatch is not None:
            incident = np.linalg.solve(
                incident - mismatch[:, None] * scattering, np.diag(1 - mismatch)
            ).astype(complex)
        if waves is not None:
            incident = incident * waves
        return cls(incident, scattering @ incident)

    def reflections(self, weights: Complexes) -> Complexes:
        """The active reflection of each port, for rows of weights. NaN at one that is not fed."""
        sent, back = weights @ self.incident.T, weights @ self.reflected.T
        fed = np.abs(weights) > _OFF * np.abs(weights).max(axis=1, keepdims=True)
        return np.where(fed, back / np.where(fed, sent, 1), np.nan)

    def worst_db(self, weights: Complexes) -> Floats:
        """The highest active reflection of each row of weights."""
        sizes = np.nan_to_num(np.abs(self.reflections(weights)))
        return np.asarray(20 * np.log10(sizes.max(axis=1).clip(1e-15)))

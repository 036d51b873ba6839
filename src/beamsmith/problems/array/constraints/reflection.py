"""`max_active_reflection_db`: the wave that each fed port gets back from all the others."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from beamsmith import _checks
from beamsmith._types import Floats, Ints
from beamsmith.errors import InputError
from beamsmith.physics.spatial.antenna import Antenna
from beamsmith.problems.array.beam import Beam
from beamsmith.problems.array.constraints.constraint import Constraint
from beamsmith.problems.array.constraints.sampler import Sampler
from beamsmith.problems.array.patterns import Patterns
from beamsmith.problems.ratios import Ratios

_KEY = "max_active_reflection_db"


@dataclass(frozen=True)
class ActiveReflection(Constraint):
    """The worst port, at any frequency of the band at which the ports are known."""

    limit_db: float = math.inf

    figure = "active_reflection_db"
    built_words = "active reflection", _KEY + " = {:g}"

    @classmethod
    def from_keys(cls, keys: Mapping[str, Any], antenna: Antenna, coverage: str) -> Self | None:
        """Wherever the ports are known, even without a limit."""
        if keys.get(_KEY) is None:
            return None if antenna.ports is None else cls()
        if antenna.ports is None:
            raise InputError(
                f"{_KEY} needs the ports' coupling; add s_parameters, a Touchstone file of them"
            )
        limit_db = _checks.number(_KEY, keys[_KEY], -60, 60)
        if limit_db > 0:
            raise InputError(
                f"{_KEY} is in dB below the incident wave, so it is negative; write {-limit_db:g}"
            )
        return cls(limit_db)

    def as_spec(self) -> dict[str, Any]:
        return {} if self.limit_db == math.inf else {_KEY: self.limit_db}

    @property
    def limits(self) -> list[tuple[str, float]]:
        return [("active reflection", self.limit_db)]

    def values(self, patterns: Patterns) -> Floats:
        each = [ports.worst_db(patterns.weights) for ports in patterns.beam.ports]
        return np.asarray(np.max(each, axis=0)[:, None])

    def rows(self, beam: Beam, sampler: Sampler) -> list[Ratios]:
        """Each port, at the design's frequency and at the ends of the band."""
        last, count = len(beam.ports) - 1, len(beam.antenna)
        places = sorted({0, min(1, last), last})
        return [rows for at in places for rows in self._rows(beam, sampler, np.full(count, at))]

    def rows_at(self, patterns: Patterns, sampler: Sampler) -> list[Ratios]:
        """Each port, at its worst frequency."""
        if len(patterns.beam.ports) <= 3:
            return []
        sizes = [np.abs(ports.reflections(patterns.weights)[0]) for ports in patterns.beam.ports]
        return self._rows(patterns.beam, sampler, np.nan_to_num(sizes).argmax(axis=0))

    def tightened(self, beam: Beam, spread: float) -> Self:
        """Errors move a port's reflection through its coupling to the others."""
        if self.limit_db == math.inf:
            return self
        coupled = beam.ports[0].reflected * np.exp(1j * np.angle(beam.matched))
        np.fill_diagonal(coupled, 0)
        # The others' errors add at random, and its own scales their sum. Half of it is in phase.
        variances = np.sum(np.abs(coupled) ** 2, axis=1) + np.abs(coupled.sum(axis=1)) ** 2
        limit = 10 ** (self.limit_db / 20)
        left = max(limit - spread * math.sqrt(variances.max() / 2), limit / 10)
        return replace(self, limit_db=20 * math.log10(left))

    def is_symmetric(self, beam: Beam, matrix: Floats) -> bool:
        """Coupled ports keep none of a layout's symmetries."""
        return self.limit_db == math.inf

    def remarks(self, values: Floats) -> list[str]:
        """That the limit is out of reach, or that it binds."""
        if values[0] > self.limit_db:
            return [
                f"No weights were found that hold every port to {self.limit_db:g} dB. These reach "
                f"{values[0]:.2f} dB, at the cost of the pattern; raise {_KEY}, or steer less."
            ]
        if values[0] > self.limit_db - 0.05:
            return [
                "The limit on active reflection binds. The bound leaves that limit out, so the "
                "gap to it is what the limit costs."
            ]
        return []

    def _rows(self, beam: Beam, sampler: Sampler, frequencies: Ints) -> list[Ratios]:
        """`frequencies` has each port's place in `beam.ports`."""
        if self.limit_db == math.inf:
            return []
        ports, fed = beam.ports, np.flatnonzero(beam.beamformer.driven)
        back = np.array([ports[frequencies[n]].reflected[n] for n in fed])
        sent = np.array([ports[frequencies[n]].incident[n] for n in fed])
        limit = sampler.limit(self.limit_db, 0.1)  # nothing lies between these rows
        return [Ratios(back[:, None], sent[:, None], limit=limit, steady=False)]

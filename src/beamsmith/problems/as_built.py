"""What built copies of a design achieve: the `errors` key, and the figures of a Monte Carlo run."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from beamsmith import _checks
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.tables.quantities import wavelengths
from beamsmith.physics.build_errors import Copies, Errors
from beamsmith.physics.decibels import power_db

COPIES = 1000
REPORT_SEED = 20_240  # fixed, so that `solve` and `check` say the same of one design
_USUAL = Errors()
_WIPED_OUT_DB = 10.0  # the errors' field is then over twice that of the design's sidelobes
_HIGHEST = {"amplitude_db": 6.0, "phase_deg": 90.0, "position": 0.5, "failure_rate": 0.9}


def checked_errors(
    given: object, known: Errors = _USUAL, frequency_hz: float | None = None
) -> Errors:
    """The known errors, changed by a user's table."""
    if given is None:
        return known
    if not isinstance(given, Mapping):
        raise InputError(
            "errors must be a table, as in errors = { amplitude_db = 0.5, phase_deg = 3 }; "
            f"got {_checks.shown(given)}"
        )
    _checks.known_keys("error", given, _HIGHEST)
    checked = {
        name: wavelengths("the position error", value, frequency_hz, 0, _HIGHEST[name])
        if name == "position"
        else _checks.number(f"the error {name}", value, 0, _HIGHEST[name])
        for name, value in given.items()
    }
    return replace(known, **checked)


def copy_count(affordable: float, fewest: int) -> int:
    """How many copies a report measures, if there is time for so many."""
    return int(np.clip(affordable, fewest, COPIES))


def reported_copies(errors: Errors, count: int, n_elements: int) -> Copies:
    """The copies that every report draws."""
    return errors.copies(count, n_elements, np.random.default_rng(REPORT_SEED))


def spread_db(powers: Floats) -> Floats:
    """From a row of relative powers for each copy, the levels between which eight in ten lie."""
    return power_db(np.quantile(powers, (0.1, 0.9), axis=0))


@dataclass(frozen=True, eq=False)
class AsBuilt:
    """Each copy's levels, by the name of the figure, and how far it is over each limit."""

    errors: Errors
    levels_db: dict[str, Floats]
    excess_db: Floats  # (copies, limits)

    @property
    def share_met(self) -> float:
        """The share that meets every limit on the pattern; 1 if there is none."""
        return float((self.excess_db <= 1e-6).all(axis=1).mean())

    def percentile(self, name: str, share: float) -> float:
        """The level that this share of the copies meet."""
        return float(np.quantile(self.levels_db[name], share))

    def as_dict(self) -> dict[str, Any]:
        """As result.json holds it."""
        figures = {
            f"{name}_{word}": self.percentile(name, share)
            for name in self.levels_db
            for word, share in (("median", 0.5), ("p90", 0.9))
        }
        return (
            asdict(self.errors) | figures | {"yield": self.share_met, "copies": len(self.excess_db)}
        )

    def cautions(self, nominal_db: float) -> list[str]:
        """Say so if the errors leave little of the sidelobe level that was designed."""
        built = self.percentile("sll_db", 0.5)
        if built - nominal_db < _WIPED_OUT_DB:
            return []
        return [
            f"Errors wipe out the level: {nominal_db:.1f} dB as designed is {built:.1f} dB as "
            "built, in the median. The beamwidth and gain spent on it buy little: design for "
            f"about {built - 6:.0f} dB, or state the hardware's own errors with --error."
        ]

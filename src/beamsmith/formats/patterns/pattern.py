"""One far-field pattern at one frequency, whatever format held it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from beamsmith._limits import MAX_PATTERN_ROWS
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.physics.constants import FREE_SPACE_OHMS
from beamsmith.physics.spatial.sample_grid import MissingDirection, SampleGrid, Samples, gridded

_CONFLICT = 0.05  # of the peak


class _ConflictingSamples(InputError):
    """Two fields for one direction."""


class Rows(NamedTuple):
    """Directions in degrees, each with its theta and phi components, or with one scalar."""

    theta: Floats
    phi: Floats
    values: NDArray[Any]


@dataclass(frozen=True, eq=False)
class Pattern:
    """Samples on a grid. Times `scale`, they are the field of a unit of drive."""

    path: Path
    grid: SampleGrid
    samples: Samples  # without `has_phase`, powers
    program: str
    part: str = ""  # which of the file's patterns it is
    frequency_hz: float | None = None
    has_phase: bool = True
    scale: complex = 1.0
    gives_gain: bool = False  # whether the scaled power is the realised gain
    normalised: bool = False  # to its own power, so that its size beside the others is lost
    ground: bool = False  # nothing is radiated below the horizon
    rounding: float = 0.0  # the relative error of a printed sample
    port: str | None = None  # what the program calls its source
    feed_m: tuple[float, ...] | None = None  # where that source is
    source_ohms: float | None = None  # its resistance; None if it is matched to its line
    notes: tuple[str, ...] = ()
    label: str | None = None  # what a table calls its element
    headed_hz: float | None = None  # the one frequency of a report, which binds no specification
    efficiency: float | None = None  # radiated over incident power, as the file states them
    fed_ports: tuple[str, ...] = ()  # NEC's
    idle_volts: Mapping[str, complex] | None = None  # at NEC's other ports, for one volt of drive

    @property
    def name(self) -> str:
        """For messages."""
        return f"{self.path} ({self.part})" if self.part else str(self.path)

    @property
    def incident_w(self) -> float:
        """The power that `fed_with` was given."""
        return 2 * math.pi / (FREE_SPACE_OHMS * abs(self.scale) ** 2)

    def noting(self, *notes: str) -> "Pattern":
        """With more for the user to know."""
        return replace(self, notes=(*self.notes, *notes))

    def fed_with(self, incident_w: float, radiated_w: float | None = None) -> "Pattern":
        """Knowing that the samples are r E in peak volts, for this power towards the port."""
        factor = math.sqrt(2 * math.pi / (FREE_SPACE_OHMS * incident_w))
        efficiency = radiated_w / incident_w if radiated_w and radiated_w > 0 else None
        return replace(self, scale=self.scale * factor, gives_gain=True, efficiency=efficiency)


def pattern_of(path: Path, rows: Rows, program: str, pole: str = "z", **known: Any) -> Pattern:
    """The pattern in these rows. The keywords are fields of `Pattern`."""
    name = f"{path} ({known['part']})" if known.get("part") else path
    check_rows(path, len(rows.theta))
    if len(rows.theta) < 3:
        raise InputError(f"{name}: has {len(rows.theta)} direction(s), which is no pattern")
    if max(np.abs(rows.theta).max(), np.abs(rows.phi).max()) > 1080:
        raise InputError(f"{name}: has angles beyond 1080 degrees; check the order of its columns")
    sizes = np.abs(rows.values).max(axis=1)
    if not 1e-30 < sizes.max() < 1e30:
        raise InputError(
            f"{name}: its largest field is {sizes.max():g}; drive the port, and export it again"
        )
    # Over an infinite ground, programs print zeros below the horizon.
    below = (np.cos(np.radians(rows.theta)) < -1e-6) & (pole == "z")
    nothing = 1e-9 if known.get("has_phase", True) else 1e-18
    if below.any() and (known.get("ground") or sizes[below].max() <= nothing * sizes.max()):
        rows, known = Rows(*(each[~below] for each in rows)), known | {"ground": True}
        if len(rows.theta) < 3:
            raise InputError(f"{name}: has too few directions above its ground")
    try:
        grid, samples, conflict = gridded(*rows, pole)
    except MissingDirection as lacking:
        raise InputError(
            f"{name}: has no sample for {lacking}. Directions are missing; export the pattern "
            "again, with every theta at every phi"
        ) from None
    if grid.shape == (1, 1):
        raise InputError(f"{name}: has one direction, which is no pattern")
    if conflict > _CONFLICT:
        raise _ConflictingSamples(
            f"{name}: gives one direction twice, with fields that differ by {conflict:.0%} of the "
            "peak. Keep one pattern, or add a column of frequency or element; and where theta is "
            "negative, the components must run on smoothly through the pole"
        )
    return Pattern(path, grid, samples, program, **known)


def joined_pattern(path: Path, pieces: Sequence[Rows], program: str, **known: Any) -> Pattern:
    """One source's tables as one pattern or, if they fill no grid, the largest of them."""
    try:
        whole = Rows(*map(np.concatenate, zip(*pieces, strict=True)))
        return pattern_of(path, whole, program, **known)
    except InputError as error:
        if len(pieces) == 1 or isinstance(error, _ConflictingSamples):
            raise
    largest = pattern_of(path, max(pieces, key=lambda rows: len(rows.theta)), program, **known)
    return largest.noting(
        f"{path.name} has {len(pieces)} tables for one source, which fill no one grid. Only the "
        f"largest was used: {largest.grid}."
    )


def turned_note(path: Path, axes: Floats, usual: tuple[int, ...]) -> tuple[str, ...]:
    """What to say of a pattern whose angles are in axes of its own."""
    if len(axes) == len(usual) and np.allclose(axes, usual, atol=1e-4):
        return ()
    return (
        f"The axes of {path.name} are turned from the model's. Its angles were taken as they "
        "stand, so the layout and every other pattern must be in those same axes.",
    )


def check_rows(path: Path, count: int) -> None:
    """Refuse a pattern of too many directions."""
    if count > MAX_PATTERN_ROWS:
        raise InputError(
            f"{path}: a pattern of {count:,} directions is over the limit of "
            f"{MAX_PATTERN_ROWS:,}; export it with a wider step"
        )

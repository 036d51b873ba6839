"""Built copies of a linear design, measured by the linear kinds' own definitions."""

from collections.abc import Sequence

import numpy as np

from beamsmith._types import Complexes, Floats
from beamsmith.physics.build_errors import Copies, Errors
from beamsmith.physics.decibels import power_db
from beamsmith.physics.design import Design
from beamsmith.problems.as_built import AsBuilt, copy_count, reported_copies, spread_db
from beamsmith.problems.linear.linear_problem import Outline

_PER_LOBE = 16
_WORK = 1e9  # multiply-adds, past which there are fewer copies
_FEWEST = 40


class BuiltLines:
    """The beams of one design. All of them share each copy's errors."""

    def __init__(self, outlines: Sequence[Outline], errors: Errors) -> None:
        self._outlines, self._errors = outlines, errors
        positions = outlines[0].design.positions
        self._u = np.linspace(-1, 1, 2 * int(_PER_LOBE * (np.ptp(positions) + 2)) + 1)
        work = len(self._u) * len(positions) * (20 if errors.position else 1)
        self._copies = reported_copies(errors, copy_count(_WORK / work, _FEWEST), len(positions))

    def as_built(self) -> AsBuilt:
        """The worst beam's sidelobes, the nulls and notches, and every limit that is drawn."""
        levels: dict[str, list[Floats]] = {"sll_db": [], "null_db": [], "notch_db": []}
        excess = [np.empty((len(self._copies.factors), 0))]
        for outline in self._outlines:
            powers = _with_crests(self._on_the_grid(outline.design))
            peaks = powers.max(axis=1, keepdims=True)

            def between(start: float, stop: float) -> tuple[Floats, Floats]:
                return self._between(outline.design, powers, peaks, start, stop)  # noqa: B023

            beyond = [
                between(*sorted((e, np.copysign(90, e - outline.steer))))
                for e in outline.sidelobe_edges
            ]
            sidelobes = power_db(self._highest_sidelobes(powers, outline) / peaks[:, 0])
            levels["sll_db"] += [sidelobes, *(db.max(axis=1) for _, db in beyond)]
            for angle, limit in outline.nulls:
                levels["null_db"].append(between(angle, angle)[1][:, 0])
                excess.append(levels["null_db"][-1] - limit)
            for sign, rows in ((1, outline.ceilings), (-1, outline.floors)):
                for row in rows:
                    angles, db = between(*row[:2])
                    excess.append((sign * (db - np.interp(angles, row[:2], row[2:]))).max(axis=1))
                    levels["notch_db"] += [db.max(axis=1)] * (sign > 0 and outline.notched)
        worst = {name: np.max(each, axis=0) for name, each in levels.items() if each}
        return AsBuilt(self._errors, worst, np.column_stack(excess))

    def band_db(self, outline: Outline) -> tuple[Floats, Floats]:
        """Angles, and the levels between which eight copies in ten lie at each."""
        copies = self._copies.first(200)
        angles = np.linspace(-90, 90, int(np.clip(3 * len(self._u), 721, 3601)))
        powers = _powers(outline.design, copies, np.sin(np.radians(angles)))
        return angles, spread_db(powers / powers.max(axis=1, keepdims=True))

    def _on_the_grid(self, design: Design) -> Floats:
        if self._copies.shifts is not None:
            return _powers(design, self._copies, self._u)
        # One table serves every stretch of the grid, once the weights are steered to its start.
        x, built = design.positions - design.positions.mean(), self._copies.factors * design.weights
        table = np.exp(2j * np.pi * np.outer(x, self._u[:256] + 1))
        stretches = [
            np.abs((built * np.exp(2j * np.pi * x * u)) @ table) ** 2 for u in self._u[::256]
        ]
        return np.hstack(stretches)[:, : len(self._u)]

    def _between(
        self, design: Design, powers: Floats, peaks: Floats, start: float, stop: float
    ) -> tuple[Floats, Floats]:
        """Both ends and the samples between them: their angles, and each copy's levels."""
        ends = np.sin(np.radians([start, stop]))
        inside = (ends[0] < self._u) & (self._u < ends[1])
        both = np.hstack([_powers(design, self._copies, ends), powers[:, inside]])
        return np.append([start, stop], np.degrees(np.arcsin(self._u[inside]))), power_db(
            both / peaks
        )

    def _highest_sidelobes(self, powers: Floats, outline: Outline) -> Floats:
        null_deg = outline.null_deg
        split = 0 if null_deg is None else np.searchsorted(self._u, np.sin(np.radians(null_deg)))
        right = _past_the_lobe(powers[:, split:])
        left = _past_the_lobe(powers[:, : split or None][:, ::-1])
        farther = np.where(2 * powers.argmax(axis=1) > len(self._u), powers[:, 0], powers[:, -1])
        return np.where(np.maximum(left, right) > 0, np.maximum(left, right), farther)


def _past_the_lobe(powers: Floats) -> Floats:
    """The highest power after the first minimum below half power, on from the top; else 0."""
    rising = (powers[:, 1:] > powers[:, :-1]) & (
        powers[:, :-1] < 0.5 * powers.max(axis=1, keepdims=True)
    )
    rising &= np.arange(rising.shape[1]) > powers.argmax(axis=1)[:, None]
    return np.asarray(
        (powers[:, 1:] * np.maximum.accumulate(rising, axis=1)).max(axis=1, initial=0.0)
    )


def _with_crests(powers: Floats) -> Floats:
    """Each lobe's highest sample is raised to the top of the parabola through its field."""
    rows, columns = np.nonzero(
        (powers[:, 1:-1] > powers[:, :-2]) & (powers[:, 1:-1] >= powers[:, 2:])
    )
    left, here, right = (np.sqrt(powers[rows, columns + k]) for k in range(3))
    powers[rows, columns + 1] = (
        here + (right - left) ** 2 / (8 * (2 * here - left - right) + 1e-300)
    ) ** 2
    return powers


def _powers(design: Design, copies: Copies, u: Floats) -> Floats:
    def responses(points: Floats) -> Complexes:
        return np.asarray(np.exp(2j * np.pi * np.outer(points[:, 0], design.positions))[:, None])

    directions = np.column_stack([u, 0 * u, np.sqrt(np.maximum(1 - u * u, 0))])
    return copies.powers(design.weights, responses, directions)

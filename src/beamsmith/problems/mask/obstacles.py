"""Masks whose excess no weights can move: the cause, in words."""

import math

import numpy as np

from beamsmith.physics.design import Design
from beamsmith.physics.linear.difference import difference_pattern
from beamsmith.physics.linear.pattern import HALF_POWER_DB, Pattern, array_factor
from beamsmith.problems.linear.cautions import second_lobe_text, superdirective_cautions
from beamsmith.problems.linear.grating_lobes import POOR_DB, Grid, grating_obstacles
from beamsmith.problems.mask.masked_array import MaskedArray, envelope_db
from beamsmith.problems.shared_cautions import USELESS_DB


def mask_obstacles(array: MaskedArray, design: Design) -> list[str]:
    """Why the design is useless, or cannot be brought nearer its mask."""
    pattern = Pattern(design, array.aim_deg)
    # Two lobes may be what is meant, unless one beam is steered.
    twins = array.steer is None and difference_pattern(design, pattern) is not None
    found = _grating_texts(array, design, pattern) + _beam_texts(array, pattern)
    if not len(array.shape):
        if array.complex and _at_the_cap(design, pattern.beam_deg):
            found.append(
                "the cap on the weights binds: `solve` lets no weight's real or imaginary part "
                "exceed the peak field. Larger weights could do better on paper, but not when built"
            )
        if not found and not twins and pattern.has_sidelobe_above(USELESS_DB):
            found.append(
                f"{second_lobe_text(pattern)}: let the mask cover that direction, and leave the "
                "beam a gap that is centred on it and no narrower than the array can make"
            )
    return found + superdirective_cautions(design, pattern)


def _grating_texts(array: MaskedArray, design: Design, pattern: Pattern) -> list[str]:
    """A grating lobe that is in view, or whose flank tops the mask."""
    u = math.sin(math.radians(pattern.beam_deg))
    low = array.limiting[array.limiting[:, 2:].min(axis=1) <= POOR_DB]
    # A free beam leans away from its grating lobe. The mend must leave it room where it belongs.
    aim = math.sin(math.radians(array.aim_deg))
    gaps = np.abs(np.sin(np.radians(low[:, :2])) - aim) + max(abs(aim) - abs(u), 0)
    at_far_end = envelope_db(array.limiting, np.array([-90.0 if u > 0 else 90.0]))[0]
    half_width = min(float(gaps.min()), 0.5) if len(low) else None
    return grating_obstacles(design, pattern, half_width, min(at_far_end + 1e-3, USELESS_DB))


def _beam_texts(array: MaskedArray, pattern: Pattern) -> list[str]:
    """A mask that lies over the beam's peak, or too near it."""
    if not len(array.limiting) or pattern.mask_excess_db(array.limiting) <= 0:
        return []
    beam = pattern.beam_deg if array.complex else 0.0
    room = float(envelope_db(array.limiting, np.array([beam]))[0])
    if room < 0:
        mend = "leave a wide enough gap for the beam, or give its row 0 dB"
        if not array.complex:
            mend += ". Real amplitudes always peak at broadside: set complex = true to steer"
        return [
            f"the mask is at {room:.3g} dB where the beam peaks, at {round(beam, 1) + 0:g} "
            "degrees. Levels are relative to that peak, so it tops the mask whatever the weights: "
            f"{mend}"
        ]
    grid = Grid(array.n_elements, array.spacing, math.sin(math.radians(beam)))
    for row in array.limiting:
        end = int(abs(row[1] - beam) < abs(row[0] - beam))
        gap = abs(math.sin(math.radians(row[end])) - grid.u)
        if row[2 + end] < HALF_POWER_DB and gap < grid.edge(max(row[2 + end], USELESS_DB)):
            u = grid.u + math.copysign(grid.edge(row[2 + end]), row[end] - beam)
            mend = "lengthen the array"
            if abs(u) < 1:
                angle = math.ceil(10 * abs(math.degrees(math.asin(u)) - beam)) / 10
                mend = f"keep the mask {angle:g} degrees off the beam on each side, or {mend}"
            return [
                f"the mask is at {row[2 + end]:g} dB by {row[end]:g} degrees, which is inside the "
                f"main lobe of an array this short: {mend}"
            ]
    return []


def _at_the_cap(design: Design, beam_deg: float) -> bool:
    relative = design.weights / array_factor(design, beam_deg)[0]
    largest = np.abs([relative.real, relative.imag]).max()
    return bool(abs(largest - 1) < 0.01 and np.abs(relative).sum() > 1.5)

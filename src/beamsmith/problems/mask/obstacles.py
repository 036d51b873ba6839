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

OFF_SHAPE_DB = 3.0  # the most by which a pattern that follows a shape departs from it


def mask_obstacles(array: MaskedArray, design: Design) -> list[str]:
    """Why the design is useless, or cannot be brought nearer its mask."""
    pattern = Pattern(design, array.aim_deg)
    # Two lobes may be what is meant, unless one beam is steered.
    twins = difference_pattern(design, pattern) if array.steer is None else None
    found = _grating_texts(array, design, pattern) + _beam_texts(array, pattern)
    if not found and twins is None:
        found += _stray_lobe_texts(array, pattern)
    if array.complex and not len(array.shape) and _at_the_cap(design, pattern.beam_deg):
        found.append(
            "the cap on the weights binds: `solve` lets no weight's real or imaginary part "
            "exceed the peak field. Larger weights could do better on paper, but not when built"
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


def _stray_lobe_texts(array: MaskedArray, pattern: Pattern) -> list[str]:
    """The highest of the lobes that rival the beam, other than those that the shape asks for."""
    if not pattern.has_sidelobe_above(USELESS_DB):
        return []
    angles, levels = pattern.peaks_over([-90, 90, 0, 0])
    left, right = pattern.main_lobe_deg
    stray = (levels > USELESS_DB) & ((angles < left) | (angles > right))
    half_lobe = 0.5 / (array.n_elements * array.spacing)
    u = np.sin(np.radians(angles))
    for row in array.shape:
        # A lobe that follows a row may peak just outside it.
        start, stop = np.sin(np.radians(row[:2]))
        near = (start - half_lobe <= u) & (u <= stop + half_lobe)
        stray &= ~(near & (levels < np.interp(angles, row[:2], row[2:]) + OFF_SHAPE_DB))
    if not stray.any():
        return []
    highest = np.where(stray, levels, -np.inf).argmax()
    return [
        f"{second_lobe_text(angles[highest], levels[highest])}: let the mask cover that direction, "
        "and leave the beam a gap that is centred on it and no narrower than the array can make"
    ]


def _at_the_cap(design: Design, beam_deg: float) -> bool:
    relative = design.weights / array_factor(design, beam_deg)[0]
    largest = np.abs([relative.real, relative.imag]).max()
    return bool(abs(largest - 1) < 0.01 and np.abs(relative).sum() > 1.5)

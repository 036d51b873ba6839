"""The samples and the box of a `dipoles` specification, checked."""

from typing import Any

import numpy as np

from beamsmith._checks import shown
from beamsmith._limits import MAX_SAMPLE_DIPOLE_PAIRS
from beamsmith._types import Floats
from beamsmith.errors import InputError
from beamsmith.formats.tables.quantities import metres
from beamsmith.physics.dipoles.near_field import NearField
from beamsmith.physics.dipoles.sampled_directions import box_inside


def check_samples(source: str, samples: NearField, n_dipoles: int, ground: bool) -> None:
    """Refuse too few samples, too many, and any below the ground."""
    # Each dipole has nine real unknowns, and a fifth of the samples may be held out.
    most = samples.values.size // 6
    if len(samples) < 5 or most < 1:
        raise InputError(f"{source}: {len(samples)} sample(s) are too few for a fit")
    if n_dipoles > most:
        raise InputError(
            f"{source}: {len(samples):,} samples can fix at most {most} dipoles; "
            "give fewer --dipoles"
        )
    if n_dipoles * len(samples) > MAX_SAMPLE_DIPOLE_PAIRS:
        raise InputError(
            f"{source}: {len(samples):,} samples times {n_dipoles} dipoles is over the limit of "
            f"{MAX_SAMPLE_DIPOLE_PAIRS:,}; use fewer of either"
        )
    if ground and samples.points[2].min() < -1e-9 * samples.wavelength:
        raise InputError(f"{source}: has samples below the ground at z = 0; leave out --ground")


def checked_box(source: str, box: Any, samples: NearField, ground: bool) -> Floats:
    """The low and high corners, in metres: as given, or chosen from where the samples lie."""
    if box is None:
        corners = box_inside(samples, ground)
        if corners is None:
            raise InputError(
                f"{source}: the samples do not show where the antenna is; check the frequency and "
                "the units, and give --box X0 X1 Y0 Y1 Z0 Z1 in metres"
            )
    elif isinstance(box, list | tuple | np.ndarray) and len(box) == 6:
        ends = [metres("each end of box", end, samples.frequency_hz) for end in box]
        corners = np.array([ends[0::2], ends[1::2]])
    else:
        raise InputError(f"box must be X0, X1, Y0, Y1, Z0, Z1 in metres; got {shown(box)}")
    if np.any(corners[0] > corners[1]):
        raise InputError(f"box is X0, X1, Y0, Y1, Z0, Z1, each low end first; got {shown(box)}")
    if ground:
        if corners[1, 2] < 0:
            raise InputError("box lies below the ground at z = 0; raise Z1")
        corners[0, 2] = max(corners[0, 2], 0)
    margin = 1e-6 * samples.wavelength
    points = samples.points.T
    inside = np.all((points >= corners[0] - margin) & (points <= corners[1] + margin), axis=1)
    if inside.any():
        raise InputError(
            f"{source}: {inside.sum():,} of the samples lie inside the box, where a dipole's field "
            "could be infinite; give a smaller --box, in metres, or remove those samples"
        )
    return corners

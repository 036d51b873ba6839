"""The ways in which a dipole model can mislead, in words."""

import numpy as np

from beamsmith._types import Floats
from beamsmith.physics.dipoles.dipole_model import DipoleModel, relative_error
from beamsmith.physics.dipoles.near_field import NearField, spherical_axes
from beamsmith.physics.dipoles.sampled_directions import Coverage

_POOR_ERROR = 0.05
_MUCH_CANCELLATION = 100
_AXES = {
    "+x": (1, 0, 0),
    "-x": (-1, 0, 0),
    "+y": (0, 1, 0),
    "-y": (0, -1, 0),
    "+z": (0, 0, 1),
    "-z": (0, 0, -1),
}


def dipole_warnings(
    model: DipoleModel, samples: NearField, box: Floats, coverage: Coverage
) -> list[str]:
    """Warnings about coverage, a poor fit and cancelling moments."""
    found = []
    if coverage.share < 0.99:
        found.append(_uncovered(coverage, model))
    if len(samples.names) == 1:
        found.append(f"Only {samples.names[0]} was sampled; the other polarisation is a guess.")
    error = relative_error(model, samples)
    if error > _POOR_ERROR:
        walls = (np.abs(model.positions[:, None] - box) < 1e-4 * np.ptp(box, axis=0)).any(
            axis=(1, 2)
        )
        found.append(
            f"The fit is poor: it misses the near field by {error:.1%}. Unless that is the noise, "
            "try more --dipoles, more --evals with an algorithm,"
            + (f" or a larger --box ({walls.sum()} lie on its walls)," if walls.any() else "")
            + " and check the frequency, the units, --ground, and that phases are for exp(+jwt)."
        )
    if model.cancellation > _MUCH_CANCELLATION:
        found.append(
            f"The moments cancel by a factor of {model.cancellation:.3g}. Fields nearer to the "
            "dipoles than the samples are unreliable, and the moments are not physical currents."
        )
    return found


def _uncovered(coverage: Coverage, model: DipoleModel) -> str:
    missed = [
        name
        for name, axis in _AXES.items()
        if not coverage.covers(np.array(axis, dtype=float)) and not (model.ground and name == "-z")
    ]
    gap = coverage.directions[~coverage.covered]
    middle = gap[np.argmax(gap @ gap.mean(axis=0))]
    theta, phi = np.degrees([np.arccos(middle[2]), np.arctan2(middle[1], middle[0]) % (2 * np.pi)])
    where = ", ".join(missed) or f"those near theta = {theta:.0f}, phi = {phi:.0f} degrees"
    share = f"{coverage.share:.0%}" if coverage.share >= 0.01 else "under 1%"
    beam = spherical_axes(*np.radians(model.peak[1:]))[0]
    return (
        f"The samples cover {share} of the directions"
        f"{' above the ground' * model.ground}. Not covered: {where}. The far field there, and so "
        "the directivity, can be wholly wrong however small the near-field error."
        + ("" if coverage.covers(beam) else " The model's beam points where there are no samples.")
    )

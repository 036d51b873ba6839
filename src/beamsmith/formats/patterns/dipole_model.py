"""The far field of a model that fit-dipoles wrote, sampled finely enough to be exact."""

from pathlib import Path

import numpy as np

from beamsmith.formats.fields.dipole_model_file import load_dipoles
from beamsmith.formats.patterns.pattern import Pattern, Rows, pattern_of
from beamsmith.physics.constants import SPEED_OF_LIGHT

DIPOLES = "fit-dipoles"


def read_model(path: Path) -> Pattern:
    """Its pattern, with the phase referred to the model's origin."""
    model = load_dipoles(path)
    size = np.linalg.norm(np.ptp(model.positions, axis=0))
    size += 2 * model.ground * np.abs(model.positions[:, 2]).max()
    # In a quarter turn: 20 samples for each cycle of the fastest part, within reason.
    count = int(np.clip(16 * size * model.frequency_hz / SPEED_OF_LIGHT, 45, 360))
    down = np.arange(count * (1 if model.ground else 2) + 1) * 90 / count
    theta, phi = (each.ravel() for each in np.meshgrid(down, np.arange(4 * count) * 90 / count))
    rows = Rows(theta, phi, np.column_stack(model.far_field(theta, phi)))
    return pattern_of(path, rows, DIPOLES, frequency_hz=model.frequency_hz, ground=model.ground)

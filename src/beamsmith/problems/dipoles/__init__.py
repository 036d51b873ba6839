"""The `dipoles` kind of problem."""

from beamsmith.formats.fields.dipole_model_file import load_dipoles
from beamsmith.physics.dipoles.dipole_model import DipoleModel
from beamsmith.problems.dipoles.problem import DipolesProblem

__all__ = ["DipoleModel", "DipolesProblem", "load_dipoles"]

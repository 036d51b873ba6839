"""Infinitesimal dipoles, and the near fields that they are fitted to."""

from beamsmith.physics.dipoles.dipole_model import DipoleModel

__all__ = ["DipoleModel"]  # pickles of 0.1.0 look for it here

"""Near fields, and fitted dipole models."""

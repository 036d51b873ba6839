"""Plots of the circuit and dipole fits."""

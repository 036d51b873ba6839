"""Plots of arrays."""

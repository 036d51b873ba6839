"""Impedance sweeps, and fitted circuits."""

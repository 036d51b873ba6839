"""Simulated annealing of complex variables on a lattice."""

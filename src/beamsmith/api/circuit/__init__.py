"""`fit_circuit`, and what it returns."""

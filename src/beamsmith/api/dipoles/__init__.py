"""`fit_dipoles`, and what it returns."""

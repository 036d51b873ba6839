"""`solve` for a table of beams, and what it returns."""

"""Where element patterns come from: formulas, or a simulator's files."""

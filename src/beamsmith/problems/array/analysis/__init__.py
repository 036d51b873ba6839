"""What is reported of one design: figures, warnings and tolerances."""

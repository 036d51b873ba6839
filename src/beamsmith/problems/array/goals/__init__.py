"""What `solve` seeks, and the sequence of solves that finds it."""

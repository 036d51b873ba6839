"""Equally fed sparse arrays: which elements to switch on, and where to place them."""

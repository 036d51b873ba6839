"""Array designs: positions and weights."""

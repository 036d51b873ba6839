"""What `beamsmith list` shows."""

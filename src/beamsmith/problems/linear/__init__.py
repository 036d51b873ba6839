"""What the linear kinds share."""

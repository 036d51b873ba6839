"""What a pattern and its weights are held to."""

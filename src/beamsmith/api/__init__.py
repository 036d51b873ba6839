"""The public calls. Each command is a thin shell over one of them."""

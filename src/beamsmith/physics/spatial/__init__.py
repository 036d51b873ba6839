"""Arrays of any shape: their elements, patterns and true peaks."""

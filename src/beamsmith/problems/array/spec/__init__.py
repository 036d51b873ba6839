"""The keys of an `array` specification, checked."""

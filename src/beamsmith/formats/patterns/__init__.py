"""Far-field patterns of elements, as simulators and ranges write them."""

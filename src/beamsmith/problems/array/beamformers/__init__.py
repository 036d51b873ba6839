"""What lies between the channels that are set and the elements that radiate."""

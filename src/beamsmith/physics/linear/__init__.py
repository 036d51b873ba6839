"""Linear arrays: their patterns, true peaks and gradients."""

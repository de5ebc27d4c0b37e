"""Many runs at once: comparisons, sweeps and the papers' reproductions."""

"""The plain FMPy loop: the reference that the kernel must match, and its fall-back."""

"""Tuned kernels. The tests hold each to its reference, and neither side imports the other."""

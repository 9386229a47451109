"""Long-range solvers."""

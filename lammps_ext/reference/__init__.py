"""Plain NumPy answers, written from formulas. Nothing here imports LAMMPS or the tuned kernels."""

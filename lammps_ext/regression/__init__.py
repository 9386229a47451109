"""Regression tests: recorded baselines, LAMMPS's published logs and force-style cases, and the pytest plugin."""

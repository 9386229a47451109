"""Comparisons of LAMMPS with the references and with itself, and their reports."""

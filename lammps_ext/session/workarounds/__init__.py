"""Layers that make LAMMPS do what its manual promises."""

"""Typed wrappers for LAMMPS's styles, one file a style. No LAMMPS is needed to build, render or parse them."""

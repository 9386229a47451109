"""The only code that imports `lammps` or `mpi4py`.

An `Engine` runs a function on every rank, and each rank passes it its own `Instance`.
"""

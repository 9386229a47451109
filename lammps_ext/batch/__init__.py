"""Sweeps of jobs that survive crashes and resume, on this machine, under `mpiexec` or on an executor."""

"""Commands on their way to an engine: control flow, variables, workarounds for LAMMPS's faults, and the record."""

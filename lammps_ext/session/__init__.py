"""Commands on their way to an engine: control flow, variables, remedies for LAMMPS's faults, and the record."""

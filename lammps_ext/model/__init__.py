"""Plain data: boxes, snapshots, thermo tables and commands. Nothing here needs LAMMPS."""

"""`python -m lammps_ext`."""

from lammps_ext.cli import main

if __name__ == "__main__":
    main()

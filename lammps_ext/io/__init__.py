"""File formats. Every reader goes through `text`, so each takes files as people save them."""

from lammps_ext.io.data import read_data, write_data
from lammps_ext.io.log import read_log
from lammps_ext.io.potential import find_potential

__all__ = ["find_potential", "read_data", "read_log", "write_data"]

"""File formats. Every reader goes through `text`, so each takes files as people save them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lammps_ext.lazy import lazy_names

if TYPE_CHECKING:
    from lammps_ext.io.data import read_data as read_data
    from lammps_ext.io.data import write_data as write_data
    from lammps_ext.io.dump_writer import write_dump as write_dump
    from lammps_ext.io.force_table import ForceTable as ForceTable
    from lammps_ext.io.force_table import read_force_table as read_force_table
    from lammps_ext.io.locations import find_potential as find_potential
    from lammps_ext.io.log import read_log as read_log
    from lammps_ext.io.molecule import read_molecule as read_molecule
    from lammps_ext.io.molecule import write_molecule as write_molecule
    from lammps_ext.io.snapshots import read_frames as read_frames
    from lammps_ext.io.snapshots import read_snapshot as read_snapshot
    from lammps_ext.io.vtk import read_vtk as read_vtk
    from lammps_ext.io.vtk import write_vtk as write_vtk

_PLACES = {
    "read_vtk": "vtk",
    "write_vtk": "vtk",
    "read_frames": "snapshots",
    "read_snapshot": "snapshots",
    "find_potential": "locations",
    "read_data": "data",
    "ForceTable": "force_table",
    "read_force_table": "force_table",
    "read_log": "log",
    "read_molecule": "molecule",
    "write_data": "data",
    "write_dump": "dump_writer",
    "write_molecule": "molecule",
}
__all__ = list(_PLACES)
__getattr__ = lazy_names(__name__, _PLACES)


def __dir__() -> list[str]:
    return __all__

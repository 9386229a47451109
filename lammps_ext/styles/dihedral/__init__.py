"""Dihedral styles."""

from lammps_ext.styles.bonded import ByType
from lammps_ext.styles.dihedral.base import DihedralStyle, Raw
from lammps_ext.styles.dihedral.charmm import Charmm
from lammps_ext.styles.dihedral.class2 import Class2
from lammps_ext.styles.dihedral.harmonic import Harmonic
from lammps_ext.styles.dihedral.opls import Opls

__all__ = [
    "ByType",
    "Charmm",
    "Class2",
    "DihedralStyle",
    "Harmonic",
    "Opls",
    "Raw",
]
from lammps_ext.styles.dihedral.charmmfsw import Charmmfsw

__all__ = ["ByType", "Charmm", "Charmmfsw", "DihedralStyle", "Harmonic", "Opls", "Raw"]

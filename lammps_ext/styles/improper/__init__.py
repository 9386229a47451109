"""Improper styles."""

from lammps_ext.styles.bonded import ByType
from lammps_ext.styles.improper.base import ImproperStyle, Raw
from lammps_ext.styles.improper.class2 import Class2
from lammps_ext.styles.improper.cvff import Cvff
from lammps_ext.styles.improper.harmonic import Harmonic

__all__ = [
    "ByType",
    "Class2",
    "Cvff",
    "Harmonic",
    "ImproperStyle",
    "Raw",
]

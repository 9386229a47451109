"""Improper styles."""

from lammps_ext.styles.bonded import ByType
from lammps_ext.styles.improper.base import ImproperStyle, Raw
from lammps_ext.styles.improper.cvff import Cvff
from lammps_ext.styles.improper.harmonic import Harmonic

__all__ = ["ByType", "Cvff", "Harmonic", "ImproperStyle", "Raw"]

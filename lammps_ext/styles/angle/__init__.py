"""Angle styles."""

from lammps_ext.styles.angle.base import AngleStyle, Raw
from lammps_ext.styles.angle.mesocnt import Mesocnt
from lammps_ext.styles.bonded import ByType

__all__ = ["AngleStyle", "ByType", "Mesocnt", "Raw"]

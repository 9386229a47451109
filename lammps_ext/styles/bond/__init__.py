"""Bond styles."""

from lammps_ext.styles.bond.base import BondStyle, Raw
from lammps_ext.styles.bond.mesocnt import Mesocnt
from lammps_ext.styles.bonded import ByType

__all__ = ["BondStyle", "ByType", "Mesocnt", "Raw"]

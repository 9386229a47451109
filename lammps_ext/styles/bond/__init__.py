"""Bond styles."""

from lammps_ext.styles.bond.base import BondStyle, Raw
from lammps_ext.styles.bond.class2 import Class2
from lammps_ext.styles.bond.fene import Fene
from lammps_ext.styles.bond.fene_expand import FeneExpand
from lammps_ext.styles.bond.fene_nm import FeneNm
from lammps_ext.styles.bond.gaussian import Gaussian
from lammps_ext.styles.bond.gromos import Gromos
from lammps_ext.styles.bond.harmonic import Harmonic
from lammps_ext.styles.bond.harmonic_shift import HarmonicShift
from lammps_ext.styles.bond.harmonic_shift_cut import HarmonicShiftCut
from lammps_ext.styles.bond.mesocnt import Mesocnt
from lammps_ext.styles.bond.mm3 import Mm3
from lammps_ext.styles.bond.morse import Morse
from lammps_ext.styles.bond.nonlinear import Nonlinear
from lammps_ext.styles.bond.quartic import Quartic
from lammps_ext.styles.bond.table import Table
from lammps_ext.styles.bonded import ByType

__all__ = [
    "BondStyle",
    "ByType",
    "Class2",
    "Fene",
    "FeneExpand",
    "FeneNm",
    "Gaussian",
    "Gromos",
    "Harmonic",
    "HarmonicShift",
    "HarmonicShiftCut",
    "Mesocnt",
    "Mm3",
    "Morse",
    "Nonlinear",
    "Quartic",
    "Raw",
    "Table",
]

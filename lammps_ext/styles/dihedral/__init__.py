"""Dihedral styles."""

from lammps_ext.styles.bonded import ByType
from lammps_ext.styles.dihedral.base import DihedralStyle, Raw
from lammps_ext.styles.dihedral.charmm import Charmm
from lammps_ext.styles.dihedral.class2 import Class2
from lammps_ext.styles.dihedral.cosine_shift_exp import CosineShiftExp
from lammps_ext.styles.dihedral.cosine_squared_restricted import CosineSquaredRestricted
from lammps_ext.styles.dihedral.fourier import Fourier
from lammps_ext.styles.dihedral.harmonic import Harmonic
from lammps_ext.styles.dihedral.helix import Helix
from lammps_ext.styles.dihedral.multi_harmonic import MultiHarmonic
from lammps_ext.styles.dihedral.nharmonic import Nharmonic
from lammps_ext.styles.dihedral.opls import Opls
from lammps_ext.styles.dihedral.quadratic import Quadratic
from lammps_ext.styles.dihedral.spherical import Spherical
from lammps_ext.styles.dihedral.table import Table
from lammps_ext.styles.dihedral.table_cut import TableCut

__all__ = [
    "ByType",
    "Charmm",
    "Class2",
    "CosineShiftExp",
    "CosineSquaredRestricted",
    "DihedralStyle",
    "Fourier",
    "Harmonic",
    "Helix",
    "MultiHarmonic",
    "Nharmonic",
    "Opls",
    "Quadratic",
    "Raw",
    "Spherical",
    "Table",
    "TableCut",
]
from lammps_ext.styles.dihedral.charmmfsw import Charmmfsw

__all__ = ["ByType", "Charmm", "Charmmfsw", "DihedralStyle", "Harmonic", "Opls", "Raw"]

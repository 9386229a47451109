"""Long-range solvers."""

from lammps_ext.reference.water import Water
from lammps_ext.styles.kspace.ewald import Ewald
from lammps_ext.styles.kspace.ewald_disp import EwaldDisp
from lammps_ext.styles.kspace.pppm import Pppm
from lammps_ext.styles.kspace.pppm_cg import PppmCg
from lammps_ext.styles.kspace.pppm_stagger import PppmStagger
from lammps_ext.styles.kspace.pppm_tip4p import PppmTip4p
from lammps_ext.styles.kspace.solver import KspaceStyle, MethodError

__all__ = [
    "Ewald",
    "EwaldDisp",
    "KspaceStyle",
    "MethodError",
    "Pppm",
    "PppmCg",
    "PppmStagger",
    "PppmTip4p",
    "Water",
]

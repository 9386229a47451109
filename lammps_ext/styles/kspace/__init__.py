"""Long-range solvers."""

from lammps_ext.styles.kspace.ewald import Ewald as Ewald
from lammps_ext.styles.kspace.pppm import Pppm as Pppm
from lammps_ext.styles.kspace.pppm_cg import PppmCg as PppmCg
from lammps_ext.styles.kspace.pppm_stagger import PppmStagger as PppmStagger
from lammps_ext.styles.kspace.solver import KspaceStyle as KspaceStyle
from lammps_ext.styles.kspace.solver import MethodError as MethodError

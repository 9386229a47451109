"""Angle styles."""

from lammps_ext.styles.angle.amoeba import Amoeba
from lammps_ext.styles.angle.base import AngleStyle, Raw
from lammps_ext.styles.angle.charmm import Charmm
from lammps_ext.styles.angle.class2 import Class2
from lammps_ext.styles.angle.class2_p6 import Class2P6
from lammps_ext.styles.angle.cosine import Cosine
from lammps_ext.styles.angle.cosine_delta import CosineDelta
from lammps_ext.styles.angle.cosine_periodic import CosinePeriodic
from lammps_ext.styles.angle.cosine_shift import CosineShift
from lammps_ext.styles.angle.cosine_shift_exp import CosineShiftExp
from lammps_ext.styles.angle.cosine_squared import CosineSquared
from lammps_ext.styles.angle.cosine_squared_restricted import CosineSquaredRestricted
from lammps_ext.styles.angle.cross import Cross
from lammps_ext.styles.angle.dipole import Dipole
from lammps_ext.styles.angle.fourier import Fourier
from lammps_ext.styles.angle.fourier_simple import FourierSimple
from lammps_ext.styles.angle.gaussian import Gaussian
from lammps_ext.styles.angle.harmonic import Harmonic
from lammps_ext.styles.angle.mesocnt import Mesocnt
from lammps_ext.styles.angle.mm3 import Mm3
from lammps_ext.styles.angle.mwlc import Mwlc
from lammps_ext.styles.angle.quartic import Quartic
from lammps_ext.styles.angle.spica import Spica
from lammps_ext.styles.angle.table import Table
from lammps_ext.styles.bonded import ByType

__all__ = [
    "Amoeba",
    "AngleStyle",
    "ByType",
    "Charmm",
    "Class2",
    "Class2P6",
    "Cosine",
    "CosineDelta",
    "CosinePeriodic",
    "CosineShift",
    "CosineShiftExp",
    "CosineSquared",
    "CosineSquaredRestricted",
    "Cross",
    "Dipole",
    "Fourier",
    "FourierSimple",
    "Gaussian",
    "Harmonic",
    "Mesocnt",
    "Mm3",
    "Mwlc",
    "Quartic",
    "Raw",
    "Spica",
    "Table",
]

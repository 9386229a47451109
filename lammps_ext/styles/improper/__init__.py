"""Improper styles."""

from lammps_ext.styles.bonded import ByType
from lammps_ext.styles.improper.base import ImproperStyle, Raw
from lammps_ext.styles.improper.class2 import Class2
from lammps_ext.styles.improper.cossq import Cossq
from lammps_ext.styles.improper.cvff import Cvff
from lammps_ext.styles.improper.distance import Distance
from lammps_ext.styles.improper.distharm import Distharm
from lammps_ext.styles.improper.fourier import Fourier
from lammps_ext.styles.improper.harmonic import Harmonic
from lammps_ext.styles.improper.inversion_harmonic import InversionHarmonic
from lammps_ext.styles.improper.ring import Ring
from lammps_ext.styles.improper.sqdistharm import Sqdistharm
from lammps_ext.styles.improper.umbrella import Umbrella

__all__ = [
    "ByType",
    "Class2",
    "Cossq",
    "Cvff",
    "Distance",
    "Distharm",
    "Fourier",
    "Harmonic",
    "ImproperStyle",
    "InversionHarmonic",
    "Raw",
    "Ring",
    "Sqdistharm",
    "Umbrella",
]

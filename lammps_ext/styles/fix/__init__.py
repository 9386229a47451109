"""Fixes."""

from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.enforce2d import Enforce2d
from lammps_ext.styles.fix.nose_hoover import Nph, Npt, Nvt
from lammps_ext.styles.fix.nve import Nve
from lammps_ext.styles.fix.viscous import Viscous

__all__ = [
    "Action",
    "Enforce2d",
    "Fix",
    "Nph",
    "Npt",
    "Nve",
    "Nvt",
    "Viscous",
]

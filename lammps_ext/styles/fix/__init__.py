"""Fixes."""

from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.addforce import AddForce
from lammps_ext.styles.fix.aveforce import AveForce
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.drag import Drag
from lammps_ext.styles.fix.efield import Efield
from lammps_ext.styles.fix.enforce2d import Enforce2d
from lammps_ext.styles.fix.gravity import Gravity
from lammps_ext.styles.fix.nose_hoover import Nph, Npt, Nvt
from lammps_ext.styles.fix.nve import Nve
from lammps_ext.styles.fix.projections import LineForce, PlaneForce
from lammps_ext.styles.fix.setforce import SetForce
from lammps_ext.styles.fix.spring import Spring
from lammps_ext.styles.fix.spring_self import SpringSelf
from lammps_ext.styles.fix.viscous import Viscous

__all__ = [
    "Action",
    "AddForce",
    "AveForce",
    "Drag",
    "Efield",
    "Enforce2d",
    "Fix",
    "Gravity",
    "LineForce",
    "Nph",
    "Npt",
    "Nve",
    "Nvt",
    "PlaneForce",
    "SetForce",
    "Spring",
    "SpringSelf",
    "Viscous",
]

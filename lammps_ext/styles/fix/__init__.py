"""Fixes."""

from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.addforce import AddForce
from lammps_ext.styles.fix.ave_atom import AveAtom
from lammps_ext.styles.fix.ave_chunk import AveChunk
from lammps_ext.styles.fix.ave_time import AveTime
from lammps_ext.styles.fix.aveforce import AveForce
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.deform import Deform
from lammps_ext.styles.fix.drag import Drag
from lammps_ext.styles.fix.efield import Efield
from lammps_ext.styles.fix.enforce2d import Enforce2d
from lammps_ext.styles.fix.gravity import Gravity
from lammps_ext.styles.fix.indent import Indent
from lammps_ext.styles.fix.langevin import Langevin
from lammps_ext.styles.fix.momentum import Momentum
from lammps_ext.styles.fix.nose_hoover import Nph, Npt, Nvt
from lammps_ext.styles.fix.nve import Nve
from lammps_ext.styles.fix.nve_limit import NveLimit
from lammps_ext.styles.fix.nve_sphere import NveSphere
from lammps_ext.styles.fix.press_berendsen import PressBerendsen
from lammps_ext.styles.fix.projections import LineForce, PlaneForce
from lammps_ext.styles.fix.python_force import PythonForce
from lammps_ext.styles.fix.recenter import Recenter
from lammps_ext.styles.fix.rigid import Rigid, RigidNve, RigidNveSmall, RigidNvt, RigidNvtSmall, RigidSmall
from lammps_ext.styles.fix.setforce import SetForce
from lammps_ext.styles.fix.shake import Rattle, Shake
from lammps_ext.styles.fix.spring import Spring
from lammps_ext.styles.fix.spring_self import SpringSelf
from lammps_ext.styles.fix.temp_berendsen import TempBerendsen
from lammps_ext.styles.fix.temp_rescale import TempRescale
from lammps_ext.styles.fix.viscous import Viscous
from lammps_ext.styles.fix.wall_harmonic import WallHarmonic
from lammps_ext.styles.fix.wall_lj93 import WallLj93
from lammps_ext.styles.fix.wall_lj126 import WallLj126
from lammps_ext.styles.fix.wall_lj1043 import WallLj1043
from lammps_ext.styles.fix.wall_morse import WallMorse
from lammps_ext.styles.fix.wall_reflect import WallReflect
from lammps_ext.styles.fix.wall_region import WallRegion

__all__ = [
    "Action",
    "AddForce",
    "AveAtom",
    "AveChunk",
    "AveForce",
    "AveTime",
    "Deform",
    "Drag",
    "Efield",
    "Enforce2d",
    "Fix",
    "Gravity",
    "Indent",
    "Langevin",
    "LineForce",
    "Momentum",
    "Nph",
    "Npt",
    "Nve",
    "NveLimit",
    "NveSphere",
    "Nvt",
    "PlaneForce",
    "PressBerendsen",
    "PythonForce",
    "Rattle",
    "Recenter",
    "Rigid",
    "RigidNve",
    "RigidNveSmall",
    "RigidNvt",
    "RigidNvtSmall",
    "RigidSmall",
    "SetForce",
    "Shake",
    "Spring",
    "SpringSelf",
    "TempBerendsen",
    "TempRescale",
    "Viscous",
    "WallHarmonic",
    "WallLj93",
    "WallLj126",
    "WallLj1043",
    "WallMorse",
    "WallReflect",
    "WallRegion",
]

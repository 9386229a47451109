"""Computes. Each takes its settings when it is built, and a snapshot when it is called."""

from lammps_ext.model.pattern import Pattern
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.compute.angle_local import AngleLocal
from lammps_ext.styles.compute.base import Compute
from lammps_ext.styles.compute.com import CentreOfMass, Com
from lammps_ext.styles.compute.coord import Coord
from lammps_ext.styles.compute.hexorder import HexOrder
from lammps_ext.styles.compute.hexorder_result import HexOrderResult
from lammps_ext.styles.compute.saed import Saed

__all__ = [
    "Analysis",
    "AngleLocal",
    "CentreOfMass",
    "Com",
    "Compute",
    "Coord",
    "HexOrder",
    "HexOrderResult",
    "Pattern",
    "Saed",
]

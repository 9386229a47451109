"""Figures. Each function returns a Matplotlib `Figure`, which a notebook shows and `save` writes."""

from lammps_ext.plot.figures import save
from lammps_ext.plot.hexorder import correlations, hexorder_map
from lammps_ext.plot.msd import msd
from lammps_ext.plot.radial_distribution import rdf
from lammps_ext.plot.saed import draw_pattern, pattern, radial_profile
from lammps_ext.plot.sweeps import sweep
from lammps_ext.plot.thermo import thermo
from lammps_ext.plot.xrd import draw_powder, powder

__all__ = [
    "correlations",
    "draw_pattern",
    "draw_powder",
    "hexorder_map",
    "msd",
    "pattern",
    "powder",
    "radial_profile",
    "rdf",
    "save",
    "sweep",
    "thermo",
]

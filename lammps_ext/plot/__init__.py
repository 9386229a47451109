"""Figures. Each function returns a Matplotlib `Figure`, which a notebook shows and `save` writes."""

from lammps_ext.plot.figures import save
from lammps_ext.plot.hexorder import correlations, hexorder_map

__all__ = ["correlations", "hexorder_map", "save"]

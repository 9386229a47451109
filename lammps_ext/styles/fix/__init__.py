"""Fixes."""

from lammps_ext.styles.fix.base import Fix

__all__ = [
    "Fix",
]

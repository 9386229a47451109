"""Pair styles."""

from lammps_ext.styles.pair.base import PairStyle
from lammps_ext.styles.pair.hybrid import Hybrid, Raw
from lammps_ext.styles.pair.mesocnt import Mesocnt
from lammps_ext.styles.pair.nb3b_harmonic import Nb3bHarmonic

__all__ = ["Hybrid", "Mesocnt", "Nb3bHarmonic", "PairStyle", "Raw"]

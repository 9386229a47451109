"""pair_style tersoff/mod/c."""

from __future__ import annotations

from typing import Self

import numpy as np

from lammps_ext.model.arrays import Array
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.bond_order import switched
from lammps_ext.styles.pair.many_body import Entry, Tables
from lammps_ext.styles.pair.tersoff_mod import TersoffMod, murty_taper


@register("tersoff/mod/c")
class TersoffModC(TersoffMod):
    """E = tersoff/mod + c0 f_C(r) / 2 for each i and j

    `TersoffModC.read("Si.tersoff.modc", ["Si"])` takes the entries from a file.

    Parameters
    ----------
    entries
        For each triplet of elements: the values of `TersoffMod`, then c0 (energy).
    elements
        The element of each atom type, or None.
    units
        The units of the entries. By default they are the simulation's.
    shift
        A distance that is added to every r. The default is 0.
    """

    columns = (*TersoffMod.columns, "c0")
    energies = ("A", "B", "c0")

    def bond(self, r: Array, zeta: Array, p: Entry | Tables) -> Array:
        return np.asarray(super().bond(r, zeta, p) + p["c0"] * switched(r, p, murty_taper))

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls.read("Si.tersoff.modc", ["Si"] * 3)]

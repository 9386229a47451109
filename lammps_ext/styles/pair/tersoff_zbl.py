"""pair_style tersoff/zbl."""

from __future__ import annotations

from typing import Self

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.styles.base import register
from lammps_ext.styles.pair.many_body import Entry, Tables
from lammps_ext.styles.pair.tersoff import Tersoff

_SCREENING = ((0.1818, 3.2), (0.5099, 0.9423), (0.2802, 0.4029), (0.02817, 0.2016))
#: The permittivity of the vacuum as this style has it in LAMMPS. The manual gives no value.
_EPSILON_0 = {"metal": 0.00552635, "real": 0.00552635 * 0.043365121}


@register("tersoff/zbl")
class TersoffZbl(Tersoff):
    """E = (1 - f) ZBL + f tersoff, with the Fermi function f = 1 / (1 + exp(-ZBLexpscale (r - ZBLcut)))

    ZBL is the screened Coulomb repulsion of two nuclei. `TersoffZbl.read("SiC.tersoff.zbl", ["Si", "C"])` takes the
    entries from a file.

    Parameters
    ----------
    entries
        For each triplet of elements: the values of `Tersoff`, then the atomic numbers Zi and Zj, ZBLcut (distance)
        and ZBLexpscale (1/distance).
    elements
        The element of each atom type, or None.
    units
        The units of the entries. By default they are the simulation's.
    shift
        A distance that is added to every r. The default is 0.
    """

    columns = (*Tersoff.columns, "Zi", "Zj", "ZBLcut", "ZBLexpscale")

    def bond(self, r: Array, zeta: Array, p: Entry | Tables) -> Array:
        x = r * (p["Zi"] ** 0.23 + p["Zj"] ** 0.23) / (0.8854 * 0.529)
        nuclear = p["charges"] / r * sum(weight * np.exp(-decay * x) for weight, decay in _SCREENING)
        fermi = 1 / (1 + np.exp(-p["ZBLexpscale"] * (r - p["ZBLcut"])))
        return np.asarray((1 - fermi) * nuclear + fermi * super().bond(r, zeta, p))

    def tables(self, atoms: Snapshot) -> Tables:
        if atoms.units not in _EPSILON_0:
            raise InputError(f"pair tersoff/zbl needs metal or real units, not {atoms.units}")
        tables = super().tables(atoms)
        return tables | {"charges": tables["Zi"] * tables["Zj"] / (4 * np.pi * _EPSILON_0[atoms.units])}

    def notes(self, tables: Tables) -> list[str]:
        return ["LAMMPS has its own epsilon_0 in this style, 2e-5 too large in real units; the reference follows it"]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls.read("SiC.tersoff.zbl", ["Si", "C", "Si"])]

"""compute stress/atom."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Floats, Ints
from lammps_ext.model.command import Word, identifier
from lammps_ext.model.units import THERMAL_UNITS
from lammps_ext.styles.base import register, settle
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.compute.atom_shares import KINDS, AtomShares, chosen_terms
from lammps_ext.styles.compute.tallied import VIRIALS, lammps_share, require_tallied
from lammps_ext.styles.freedom import masses_of
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.thermal import bias, temperature_compute, velocities_of
from lammps_ext.styles.traits import Trait
from lammps_ext.styles.view import Expected, View

_TERMS = ("ke", *KINDS)


@dataclass(frozen=True, eq=False)
class AtomStresses:
    """`stresses` has xx, yy, zz, xy, xz and yz for each of `ids`, and is 0 outside the group.

    It is in the pressure times the volume of the unit system `units`: divide it by a volume to get a stress.
    """

    ids: Ints
    stresses: Floats
    units: str | None


@register("stress/atom")
@dataclass(frozen=True)
class StressAtom(Analysis[AtomStresses]):
    """Each atom's stress times volume, S_ab = -m v_a v_b - W_ab, where W is its equal share of each term's virial

    Parameters
    ----------
    terms : list of str, default all
        Some of "ke", "pair", "bond", "angle", "dihedral", "improper", "kspace" and "fix". "virial" is all but "ke".
    temperature : str, optional
        The ID of a compute `temp` or `temp/partial`, whose bias is taken off the velocities.
    """

    needs_shares = True
    example_needs = "compute flat all temp/partial 1 1 0\n"
    traits = (Trait.NEEDS_ATOM_VIRIALS,)

    terms: Sequence[str] = _TERMS
    temperature: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        terms = chosen_terms(self.name, self.terms, (*_TERMS, "virial"))
        settle(self, terms=tuple(term for term in _TERMS if term in terms or (term != "ke" and "virial" in terms)))
        if self.temperature is not None:
            identifier("the ID of a temperature compute", self.temperature)

    def words(self) -> tuple[Word, ...]:
        return self.temperature or "NULL", *self.terms

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if not words:
            raise InputError("compute stress/atom needs the ID of a temperature compute, or NULL")
        return cls(tuple(words[1:]), None if words[0] == "NULL" else words[0], id=id, group=group)

    def _virials(self, view: View) -> AtomShares:
        return AtomShares(view, "virial", [term for term in self.terms if term != "ke"])

    def _kinetic(self, view: View) -> Floats:
        """Each atom's m v_a v_b in energy units, or zeros if that is not among the terms."""
        if "ke" not in self.terms:
            return np.zeros((len(view.atoms), 6))
        v = velocities_of(view.atoms)
        masses = THERMAL_UNITS[view.units].kinetic * masses_of(view.atoms)
        if compute := self.biasing_compute(view):
            v = v - bias(compute, masses, v)
        return np.asarray(masses[:, None] * v[:, [0, 1, 2, 0, 0, 1]] * v[:, [0, 1, 2, 1, 2, 2]])

    def biasing_compute(self, view: View) -> Definition | None:
        """The compute whose bias is taken off. LAMMPS takes most of them off in place, which rounds the velocities."""
        if self.temperature is None or "ke" not in self.terms:
            return None
        compute = temperature_compute(view, self.temperature)
        if compute.style not in ("temp", "temp/partial"):
            raise NotModelledError(f"taking off the bias of compute {compute.style} could change the trajectory")
        return compute

    def measure(self, view: View) -> AtomStresses:
        if self.terms != ("ke",):
            view.sub_styles("pair")  # a snapshot has no force field, and says so
        stresses = -THERMAL_UNITS[view.units].pressure * (self._kinetic(view) + self._virials(view).reference())
        return AtomStresses(view.atoms.ids, np.where(view.group(self.group)[:, None], stresses, 0.0), view.units)

    def read(self, view: View) -> AtomStresses:
        self.biasing_compute(view)
        require_tallied(view, VIRIALS)
        return AtomStresses(view.atoms.ids, view.output("compute", self.id, "atom"), view.units)

    def expected(self, view: View) -> list[Expected]:
        kinetic, factor = self._kinetic(view), -THERMAL_UNITS[view.units].pressure
        require_tallied(view, VIRIALS)
        rows = self._virials(view).expected(
            self.group,
            lambda: self.read(view).stresses / factor,
            lambda kind: lammps_share(view, self.name, "NULL", kind) / factor,
            kinetic,
        )
        return [
            replace(
                row,
                values=factor * np.asarray(row.values),
                lammps=factor * np.asarray(row.lammps),
                scale=abs(factor) * row.scale,
            )
            for row in rows
        ]

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(group="some"), cls(["ke", "pair"], "flat")]

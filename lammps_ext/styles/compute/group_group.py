"""compute group/group."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word, identifier
from lammps_ext.reference.evaluation import TOLERANCE
from lammps_ext.reference.force_settings import Exclusion, ForceSettings
from lammps_ext.styles.base import flag, register
from lammps_ext.styles.compute.analysis import Analysis
from lammps_ext.styles.compute.between_groups import Between, kspace_part, pair_part
from lammps_ext.styles.compute.tallied import (
    agrees,
    require_no_doubt,
    with_current_values,
)
from lammps_ext.styles.pair.table import Table
from lammps_ext.styles.pair.tip4p import Tip4p
from lammps_ext.styles.pair.two_body import TwoBody
from lammps_ext.styles.registry import plain_name
from lammps_ext.styles.view import KNOWN_FAULT, Expected, KspaceShare, View

_SWITCHES = ("pair", "kspace", "boundary")
_MOLECULE = ("off", "inter", "intra")
#: Which pairs it loses depends on LAMMPS's neighbour list, so no reference can follow it.
_SPICA_FAULT = "for a single pair, lj/spica lacks the coefficients if the first atom has the higher type"


@dataclass(frozen=True, eq=False)
class GroupInteraction:
    """The `energy` between the groups, and the `force` on the first (x, y, z), in those of the unit system `units`."""

    energy: float
    force: Floats
    units: str | None


@register("group/group")
@dataclass(frozen=True)
class GroupGroup(Analysis[GroupInteraction]):
    """The energy of the pairs between its group and `other`, and the force of `other` on its group

    Parameters
    ----------
    other : str
        The second group. The two may overlap.
    pair : bool, default True
        Whether the pair style counts, without its tail correction.
    kspace : bool, default False
        Whether the long-range part of the Coulomb sum counts.
    boundary : bool, default True
        Whether that part has the energy of the background which makes charged groups neutral.
    molecule : {"off", "inter", "intra"}, default "off"
        Whether the pair style's part has all pairs, those between molecules, or those within one.
    """

    needs_shares = True

    other: str
    pair: bool = True
    kspace: bool = False
    boundary: bool = True
    molecule: str = "off"

    def __post_init__(self) -> None:
        super().__post_init__()
        identifier("the name of a group", self.other)
        if self.molecule not in _MOLECULE:
            raise InputError(f"molecule must be one of {', '.join(_MOLECULE)}, not {self.molecule!r}")

    def words(self) -> tuple[Word, ...]:
        switches = (word for name in _SWITCHES for word in (name, "yes" if getattr(self, name) else "no"))
        return self.other, *switches, "molecule", self.molecule

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        given = dict(zip(words[1::2], words[2::2], strict=False))
        if len(words) % 2 == 0 or not given.keys() <= {*_SWITCHES, "molecule"}:
            raise InputError(f"expected a group, then pair, kspace, boundary or molecule, not {' '.join(words)!r}")
        pair, kspace, boundary = (
            flag(name, given[name]) if name in given else getattr(cls, name) for name in _SWITCHES
        )
        return cls(words[0], pair, kspace, boundary, given.get("molecule", "off"), id=id, group=group)

    def _pair_styles(self, view: View) -> list[tuple[TwoBody | Table, ForceSettings]]:
        """Each with settings that leave out the pairs which `molecule` does."""
        view.sub_styles("pair")  # a snapshot has no force field, and says so
        styles, everyone = [], view.group("all")
        for share in view.shares:
            if share.kind != "pair" or not self.pair:
                continue
            around = share.settings
            if share.sub_style is None or around is None or not (share.reference or share.left_out):
                raise NotModelledError(f"pair {share.name} is unchecked")
            style = share.sub_style.interaction()
            if not isinstance(style, TwoBody | Table) or isinstance(style, Tip4p):
                raise NotModelledError(f"the share that pair {share.name} gives to a single pair is not modelled")
            if "special" in share.sub_style.modifiers:
                raise NotModelledError("LAMMPS cannot evaluate single pairs with pair_modify special")
            if self.molecule != "off":
                if view.atoms.molecules is None:
                    raise InputError(f"molecule {self.molecule} needs atoms with molecule IDs")
                unwanted = Exclusion(everyone, everyone, same_molecule=self.molecule == "inter")
                around = replace(around, exclusions=(*around.exclusions, unwanted))
            styles.append((style, around))
        return styles

    def _pair_part(self, view: View, faulty: bool = False) -> Between:
        atoms, styles = view.atoms, self._pair_styles(view)
        first, second = view.group(self.group), view.group(self.other)

        def add_up() -> Between:
            total = Between()
            for style, around in styles:
                total += pair_part(style, atoms, around, first, second, faulty and bool(_fault_of(style)))
            return total

        return view.once(add_up)

    def _kspace_part(self, view: View) -> Between:
        if not self.kspace:
            return Between()
        share = next((share for share in view.shares if isinstance(share, KspaceShare)), None)
        if share is None or plain_name(share.name) not in ("ewald", "pppm"):
            raise NotModelledError("its kspace part needs a checked kspace style ewald or pppm")
        if not all(view.atoms.box.periodic):
            raise NotModelledError("the slab correction between two groups is not modelled")
        return kspace_part(share, view.atoms, view.group(self.group), view.group(self.other), self.boundary)

    def _require_readable(self, view: View) -> None:
        if self.kspace and plain_name(view.script.latest.get("kspace_style", ("",))[0]).startswith("pppm"):
            if view.atoms.box.tilt:
                raise NotModelledError("in a triclinic box, PPPM would move the last digit of the positions")
            methods = [word for words in view.script.kept.get("kspace_modify", []) for word in words.after("diff")]
            if methods[-1:] == ["ad"]:
                raise NotModelledError("LAMMPS has no kspace part with kspace_modify diff ad")

    def measure(self, view: View) -> GroupInteraction:
        total = self._pair_part(view) + self._kspace_part(view)
        return GroupInteraction(total.energy, total.force, view.units)

    def read(self, view: View) -> GroupInteraction:
        self._require_readable(view)
        energy, force = view.output("compute", self.id, "scalar"), view.output("compute", self.id, "vector")
        return GroupInteraction(float(energy), force, view.units)

    def _rows(self, total: Between, lammps: GroupInteraction) -> list[Expected]:
        note = "the tolerance allows for the error of the kspace method" if self.kspace else ""
        tolerances = TOLERANCE + total.slack / np.where(total.scales > 0, total.scales, np.inf)
        scales, tolerances = total.scales.tolist(), tolerances.tolist()
        return [
            Expected(total.energy, scales[0], "scalar", "energy", tolerances[0], lammps=lammps.energy, note=note),
            Expected(total.force, scales[1], "vector", "force", tolerances[1], lammps=lammps.force, note=note),
        ]

    def expected(self, view: View) -> list[Expected]:
        self._require_readable(view)
        long_range = self._kspace_part(view)
        total = self._pair_part(view) + long_range
        rows = with_current_values(view, lambda: self._rows(total, self.read(view)))
        if all(map(agrees, rows)):
            return rows
        require_no_doubt(view)
        faults = [fault for style, _ in self._pair_styles(view) if (fault := _fault_of(style))]
        if faults and all(map(agrees, self._rows(self._pair_part(view, faulty=True) + long_range, self.read(view)))):
            return [replace(row, cause=KNOWN_FAULT + faults[0]) for row in rows]
        types = view.atoms.types[view.group(self.group) | view.group(self.other)]
        if len(np.unique(types)) > 1 and any(style.name == "lj/spica" for style, _ in self._pair_styles(view)):
            return [replace(row, cause=KNOWN_FAULT + _SPICA_FAULT) for row in rows]
        return rows

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls("others", group="some"), cls("all", molecule="inter", group="some")]


def _fault_of(style: TwoBody | Table) -> str:
    return (style.single_pair_fault or style.fault) if isinstance(style, TwoBody) else ""

"""The potential energy and the pressure as sums over the kinds of style, for thermo output and computes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.switches import YES
from lammps_ext.model.units import THERMAL_UNITS
from lammps_ext.reference.evaluation import TOLERANCE, Evaluation
from lammps_ext.styles import thermal
from lammps_ext.styles.traits import Trait
from lammps_ext.styles.view import Share, View

BONDED = {"ebond": "bond", "eangle": "angle", "edihed": "dihedral", "eimp": "improper"}
KINDS = ("pair", *BONDED.values(), "kspace", "fix")
TENSOR = ("pxx", "pyy", "pzz", "pxy", "pxz", "pyz")
#: Fixes that add to neither sum, unless `fix_modify` tells them to.
_NEUTRAL_FIXES = ("nve", "nvt", "npt", "nph", "langevin", "temp", "press", "ave", "deform", "momentum", "enforce2d")


@dataclass(frozen=True)
class Amount:
    """A sum of terms, with their size and the `slack` of their approximations.

    `borrowed` names the kinds whose share is LAMMPS's own number, and `own` says whether any term is not.
    """

    value: float = 0.0
    scale: float = 0.0
    slack: float = 0.0
    borrowed: tuple[str, ...] = ()
    own: bool = False

    @classmethod
    def exact(cls, value: float) -> Amount:
        return cls(value, abs(value), own=True)

    @classmethod
    def taken(cls, value: float, kind: str, scale: float = 0.0) -> Amount:
        return cls(value, max(abs(value), scale), borrowed=(kind,) if value or kind != "fix" else ())

    @classmethod
    def part(cls, value: float, reference: Evaluation, quantity: str) -> Amount:
        return cls(value, reference.scales[quantity], reference.slack[quantity], own=True)

    def __add__(self, other: Amount) -> Amount:
        borrowed = tuple(dict.fromkeys(self.borrowed + other.borrowed))
        sums = self.value + other.value, self.scale + other.scale, self.slack + other.slack
        return Amount(*sums, borrowed, self.own or other.own)

    def __mul__(self, factor: float) -> Amount:
        return Amount(self.value * factor, self.scale * factor, self.slack * factor, self.borrowed, self.own)

    @property
    def tolerance(self) -> float:
        return TOLERANCE + (self.slack / self.scale if self.scale > 0 else 0)

    @property
    def note(self) -> str:
        return f"the share of {', '.join(self.borrowed)} is taken from LAMMPS" if self.borrowed else ""

    def require_own(self) -> None:
        """LAMMPS's number would be compared with itself if no term were a reference's."""
        if self.borrowed and not self.own:
            raise NotModelledError(f"{self.note}, and there is no other")


def _is_confirmed(share: Share) -> bool:
    """Whether a style agrees with its reference. If not, its own rows say so, and thermo output is not to blame."""
    ours, theirs = share.reference, share.lammps
    if ours is None or theirs is None:
        return False
    gaps = {"virial": np.abs(ours.virial - theirs.virial).max(), "energy": abs(ours.energy - theirs.energy)}
    return all(gap <= TOLERANCE * ours.scales[name] + ours.slack[name] for name, gap in gaps.items())


def confirmed_references(view: View) -> dict[str, list[Evaluation]]:
    """The references of each kind of style whose share need not be taken from LAMMPS."""
    borrowed = {"fix"} | {s.kind for s in view.shares if s.kind == "kspace" or not _is_confirmed(s)}
    subtracts_pairs = view.script.having(Trait.BOOKS_PAIR_ENERGY, "bond")  # which no reference accounts for
    if view.script.forces["pair"].inherits or subtracts_pairs:
        borrowed.add("pair")
    together = {"pair", *(kind for kind in BONDED.values() if view.script.having(Trait.BOOKS_PAIR_ENERGY, kind))}
    if borrowed & together:
        borrowed |= together
    kinds = [kind for kind in KINDS if kind not in borrowed]
    return {kind: [s.reference for s in view.shares if s.kind == kind and s.reference] for kind in kinds}


@dataclass
class Totals:
    """The references of each kind of style, and LAMMPS's `energies` and `virials` for the kinds that have none."""

    view: View
    references: dict[str, list[Evaluation]]
    energies: dict[str, float]
    virials: dict[str, Floats]
    _motions: dict[str, thermal.Motion] = field(default_factory=dict, init=False)

    @classmethod
    def of_references(cls, view: View) -> Totals:
        """With no number of LAMMPS's. A sum that needs one raises `NotModelledError`."""
        if not view.shares:
            return cls(view, {}, {}, {})
        references = confirmed_references(view)
        if not any(share.kind == "kspace" for share in view.shares):
            references["kspace"] = []
        if all(
            fix.style.split("/")[0] in _NEUTRAL_FIXES and not {fix.modified("energy"), fix.modified("virial")} & {*YES}
            for fix in view.script.fixes.values()
        ):
            references["fix"] = []
        return cls(view, references, {}, {})

    def energy(self, *kinds: str) -> Amount:
        total = Amount()
        for kind in kinds:
            if kind in self.energies:
                total += Amount.taken(self.energies[kind], kind)
            elif kind not in self.references:
                raise NotModelledError(f"no reference accounts for the {kind} energy")
            elif kind == "pair":
                total += self.pair_part("evdwl") + self.pair_part("ecoul")
            else:
                for one in self.references[kind]:
                    total += Amount.part(one.energy - one.unbooked_energy, one, "energy")
        return total

    def pair_part(self, keyword: str) -> Amount:
        """The tail correction counts as van der Waals energy, and the 1-4 terms of a dihedral as pair energy."""
        if "pair" not in self.references:
            raise NotModelledError("the pair style was not confirmed by a reference")
        total = Amount()
        for kind, references in self.references.items():
            for one in references:
                if kind == "pair" or (one.unbooked_energy and keyword != "etail"):
                    energy = one.energy if kind == "pair" else one.unbooked_energy
                    parts = {"evdwl": energy - one.coulomb_energy, "ecoul": one.coulomb_energy}
                    total += Amount.part(parts.get(keyword, one.unbooked_energy), one, "energy")
        return total

    def pressure(self, keyword: str, name: str, temperature: str, terms: Sequence[str]) -> Amount:
        """The scalar "press", or one of `TENSOR`, of `compute name all pressure temperature terms`."""
        view = self.view
        kinds = (*terms, *(KINDS if "virial" in terms else ())) or ("ke", *KINDS)
        motion = self._motion(name, temperature) if "ke" in kinds else thermal.Motion(np.zeros(6), 0, 0, 0, 0)
        unit = THERMAL_UNITS[view.units].pressure / thermal.volume(view)

        def column(virial: Floats, energy: float = 0.0, tensor: Floats | float = 0.0) -> float:
            if keyword == "press":
                return thermal.pressure(view, energy, virial) / unit
            return float(thermal.pressure_tensor(view, virial + tensor)[TENSOR.index(keyword)]) / unit

        kinetic = column(np.zeros(6), motion.energy, motion.tensor)
        total = Amount(kinetic, motion.scale, own=bool(motion.tensor.any()))
        if not {"pair", "dihedral"} <= {*kinds} and any(r.unbooked_energy for r in self.references.get("dihedral", [])):
            raise NotModelledError("the virial of the 1-4 terms is not told from that of their dihedrals")
        for kind in (kind for kind in KINDS if kind in kinds):
            if kind in self.references:
                for one in self.references[kind]:
                    total += Amount.part(column(one.virial), one, "virial")
            elif kind in self.virials and np.isfinite(virial := self.virials[kind]).all():
                total += Amount.taken(column(virial), kind, float(np.abs(virial).max()))
            elif not self.virials:
                raise NotModelledError(f"no reference accounts for the {kind} virial")
            else:
                raise NotModelledError(f"LAMMPS does not tell the {kind} virial")
        return total * unit

    def _motion(self, pressure: str, temperature: str) -> thermal.Motion:
        """That of the temperature compute which a pressure compute has now."""
        script = self.view.script
        temperature = script.pressure_temperatures.get(pressure, temperature)
        for fix in script.fixes.values():
            if fix.modified("press") == pressure and fix.modified("temp") not in ("", temperature):
                raise NotModelledError(f"fix_modify {fix.id} may have given compute {pressure} another temperature")
        if temperature not in self._motions:
            self._motions[temperature] = thermal.motion(self.view, thermal.temperature_compute(self.view, temperature))
        return self._motions[temperature]

"""What each column of thermo output should be."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.switches import YES
from lammps_ext.model.units import THERMAL_UNITS
from lammps_ext.reference.evaluation import TOLERANCE, Evaluation
from lammps_ext.styles import thermal
from lammps_ext.styles.freedom import masses_of
from lammps_ext.styles.view import View

BONDED = {"ebond": "bond", "eangle": "angle", "edihed": "dihedral", "eimp": "improper"}
KINDS = ("pair", *BONDED.values(), "kspace", "fix")
TENSOR = ("pxx", "pyy", "pzz", "pxy", "pxz", "pyz")
_INTENSIVE = ("temp", "press", "vol", "density", *TENSOR)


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


@dataclass
class Columns:
    """The references of each kind of style, and LAMMPS's `energies` and `virials` for the kinds that have none."""

    view: View
    references: dict[str, list[Evaluation]]
    energies: dict[str, float]
    virials: dict[str, Floats]

    def expected(self, keyword: str) -> Amount:
        """A column as it is printed."""
        per_atom = self.is_per_atom and keyword not in _INTENSIVE
        return self._whole(keyword) * (1 / len(self.view.atoms) if per_atom else 1)

    @property
    def is_per_atom(self) -> bool:
        """Whether extensive values are divided by the number of atoms."""
        norm = self.modified("norm")
        return norm in YES if norm else self.view.units == "lj"

    def modified(self, keyword: str) -> str:
        """The latest value that `thermo_modify` gave a keyword, or ""."""
        values = [value for words in self.view.script.kept.get("thermo_modify", []) for value in words.after(keyword)]
        return values[-1] if values else ""

    def _whole(self, keyword: str) -> Amount:
        view, units = self.view, THERMAL_UNITS[self.view.units]
        match keyword:
            case "vol":
                return Amount.exact(thermal.volume(view))
            case "density":
                return Amount.exact(float(masses_of(view.atoms).sum()) * units.density / thermal.volume(view))
            case "temp" | "ke":
                motion = thermal.motion(view, thermal.temperature_compute(view, self.modified("temp") or "thermo_temp"))
                return Amount.exact(motion.temperature if keyword == "temp" else motion.energy)
            case "etotal":
                return self._whole("pe") + self._whole("ke")
            case "enthalpy":
                return self._whole("etotal") + self._pressure("press") * (thermal.volume(view) / units.pressure)
            case "pe":
                return self._energy(*KINDS)
            case "epair":
                return self._energy("pair", "kspace")
            case "emol":
                return self._energy(*BONDED.values())
            case "elong":
                return self._energy("kspace")
            case "evdwl" | "ecoul" | "etail":
                return self._pair_part(keyword)
        return self._energy(BONDED[keyword]) if keyword in BONDED else self._pressure(keyword)

    def _energy(self, *kinds: str) -> Amount:
        total = Amount()
        for kind in kinds:
            if kind in self.energies:
                total += Amount.taken(self.energies[kind], kind)
            elif kind == "pair":
                total += self._pair_part("evdwl") + self._pair_part("ecoul")
            else:
                for one in self.references[kind]:
                    total += Amount.part(one.energy - one.unbooked_energy, one, "energy")
        return total

    def _pair_part(self, keyword: str) -> Amount:
        """The tail correction counts as van der Waals energy, and the 1-4 terms of a dihedral as pair energy."""
        if "pair" in self.energies:
            raise NotModelledError("the pair style was not confirmed by a reference")
        total = Amount()
        for kind, references in self.references.items():
            for one in references:
                if kind == "pair" or (one.unbooked_energy and keyword != "etail"):
                    energy = one.energy if kind == "pair" else one.unbooked_energy
                    parts = {"evdwl": energy - one.coulomb_energy, "ecoul": one.coulomb_energy}
                    total += Amount.part(parts.get(keyword, one.unbooked_energy), one, "energy")
        return total

    def _pressure_terms(self) -> tuple[thermal.Motion, tuple[str, ...]]:
        """The motion that the pressure compute counts, and the kinds of its virial."""
        script, name = self.view.script, self.modified("press") or "thermo_press"
        temperature, kinds = "thermo_temp", ("ke", *KINDS)
        if compute := script.computes.get(name):
            temperature, *words = compute.arguments or ("",)
            if compute.style != "pressure" or not {*words} <= {"ke", "virial", *KINDS}:
                raise NotModelledError(f"the pressure of compute {name} is not modelled")
            kinds = (*words, *(KINDS if "virial" in words else ())) or kinds
        elif name != "thermo_press":
            raise NotModelledError(f"the pressure compute {name} belongs to a fix, and is not modelled")
        if "ke" not in kinds:
            return thermal.Motion(np.zeros(6), 0, 0, 0), kinds
        temperature = script.pressure_temperatures.get(name, temperature)
        return thermal.motion(self.view, thermal.temperature_compute(self.view, temperature)), kinds

    def _pressure(self, keyword: str) -> Amount:
        if keyword != "press" and self.modified("triclinic/general") in YES:
            raise NotModelledError("the pressure tensor of a general triclinic box is not modelled")
        view, (motion, kinds) = self.view, self._pressure_terms()
        unit = THERMAL_UNITS[view.units].pressure / thermal.volume(view)

        def column(virial: Floats, energy: float = 0.0, tensor: Floats | float = 0.0) -> float:
            if keyword == "press":
                return thermal.pressure(view, energy, virial) / unit
            return float(thermal.pressure_tensor(view, virial + tensor)[TENSOR.index(keyword)]) / unit

        kinetic = column(np.zeros(6), motion.energy, motion.tensor)
        total = Amount(kinetic, float(motion.tensor[:3].sum()), own=bool(motion.tensor.any()))
        if not {"pair", "dihedral"} <= {*kinds} and any(r.unbooked_energy for r in self.references.get("dihedral", [])):
            raise NotModelledError("the virial of the 1-4 terms is not told from that of their dihedrals")
        for kind in (kind for kind in KINDS if kind in kinds):
            if kind in self.references:
                for one in self.references[kind]:
                    total += Amount.part(column(one.virial), one, "virial")
            elif kind in self.virials and np.isfinite(virial := self.virials[kind]).all():
                total += Amount.taken(column(virial), kind, float(np.abs(virial).max()))
            else:
                raise NotModelledError(f"LAMMPS does not tell the {kind} virial")
        return total * unit

"""What the rules about long-range Coulomb sums share."""

from __future__ import annotations

from dataclasses import dataclass

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Floats
from lammps_ext.model.units import coulomb_constant
from lammps_ext.styles.kspace.solver import KspaceStyle
from lammps_ext.styles.recorded import Recorded
from lammps_ext.styles.registry import find_style, plain_name
from lammps_ext.styles.view import View

#: These fixes set the charges once the run has begun.
_SETS_CHARGES = ("qeq", "acks2", "qtpie", "electrode", "polarize")
_FORCE_UNITS = {"real": "kcal/mol/Å", "metal": "eV/Å", "si": "N", "cgs": "dyn", "electron": "Hartree/Bohr"}
_ENERGY_UNITS = {"real": "kcal/mol", "metal": "eV", "si": "J", "cgs": "erg", "electron": "Hartree"}

#: Rock salt with its ions off their sites, for the rules' examples.
SALT = """
        units real
        atom_style charge
        lattice fcc 5.64 origin 0.25 0.25 0.25
        region box block 0 2 0 2 0 2
        create_box 2 box
        create_atoms 1 box
        lattice fcc 5.64 origin 0.75 0.25 0.25
        create_atoms 2 box
        displace_atoms all random 0.2 0.2 0.2 1 units box
        mass * 30
        pair_style lj/cut/coul/long 6
        pair_coeff * * 0.1 2.5
        set type 1 charge 1"""


@dataclass(frozen=True, eq=False)
class CoulombSum:
    """The long-range sum of a simulation.

    `command` has the words of `kspace_style`, and `constant` is 1 / (4 pi epsilon) with the dielectric constant.
    """

    view: View
    command: Recorded
    charges: Floats
    constant: float

    @classmethod
    def of(cls, view: View) -> CoulombSum:
        """Raises `NotModelledError` unless a kspace style sums charges that are known before the run."""
        script = view.script
        command = script.latest.get("kspace_style", Recorded(["none"]))
        name = command[0]
        if name in ("none", "zero") or any(part in name for part in ("dipole", "dielectric", "electrode")):
            raise NotModelledError("there is no long-range sum of plain charges")
        pair_words = script.style_names("pair")
        if "disp" in name and (
            not any("coul" in word or "tip4p" in word for word in pair_words)
            or script.forces["pair"].arguments[1:2] == ("off",)
        ):
            raise NotModelledError("only dispersion is summed")
        if setting(view, "compute")[0] in ("no", "off", "false", "0"):
            raise NotModelledError("the sum is switched off")
        if any(style.startswith(_SETS_CHARGES) for style in script.style_names("fix")):
            raise NotModelledError("a fix sets the charges")
        charges = view.atoms.charges
        if charges is None or not charges.any():
            raise NotModelledError("there are no charges")
        dielectric = to_float(script.latest.get("dielectric", ("1",))[0])
        return cls(view, command, charges, coulomb_constant(view.units) / dielectric)

    @property
    def name(self) -> str:
        return plain_name(self.command[0])

    @property
    def angstrom(self) -> float:
        """In the simulation's units. It is 1 in lj units."""
        return float(self.view.setting("angstrom"))

    @property
    def noticeable_force(self) -> float:
        """A thousandth of the force between two unit charges 1 Å apart, or 0.1 in lj units.

        Either is about 1% of the force on an atom in a liquid.
        """
        if self.view.units == "lj":
            return 0.1
        return float(1e-3 * coulomb_constant(self.view.units) * (self.view.setting("qelectron") / self.angstrom) ** 2)

    def sites(self) -> Floats:
        """Where the charges are, which for TIP4P is not on the atoms."""
        style, atoms = find_style("kspace", self.name), self.view.atoms
        try:
            atoms.require_finite()
            if style is not None and issubclass(style, KspaceStyle):
                solver: KspaceStyle = style.of_view(self.view)
                return solver.sites(atoms)
        except InputError as error:
            raise NotModelledError(str(error)) from None
        return atoms.positions

    def force_text(self, force: float) -> str:
        return f"{force:.3g} {_FORCE_UNITS.get(self.view.units, '')}".strip()

    def energy_text(self, energy: float) -> str:
        return f"{energy:.3g} {_ENERGY_UNITS.get(self.view.units, '')}".strip()


def setting(view: View, keyword: str) -> tuple[str, str]:
    """The word that `kspace_modify` last put after a keyword, and that command's origin. Both are "" if none did."""
    for words in reversed(view.script.kept.get("kspace_modify", [])):
        if value := words.after(keyword):
            return value[0], words.origin
    return "", ""

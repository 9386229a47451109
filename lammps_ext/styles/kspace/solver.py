"""What all kspace styles share: their settings, and the sum that they approximate."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.io.text import PathLike
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word, render
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import coulomb_constant
from lammps_ext.reference.evaluation import Evaluation
from lammps_ext.reference.ewald_sum import Charges, EwaldSum, Split, unsplit
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.styles.base import Style, Wrapper, flag, real, settle, settle_flags, whole
from lammps_ext.styles.from_ase import takes_ase
from lammps_ext.styles.registry import find_style
from lammps_ext.styles.script_state import ScriptState
from lammps_ext.styles.view import View

#: How many values follow a keyword of `kspace_modify`, where that is not one.
_WIDTHS = {"mesh": 3, "mesh/disp": 3, "kmax/ewald": 3, "scafacos": 2}
_FIELDS = {"gewald": "g_ewald", "kmax/ewald": "kmax", "minorder": "min_order"}
#: The waves beyond a Gaussian factor f add less than this times f times a quantity's scale, Bragg peaks included.
_TAIL = {"energy": 100, "energy/atom": 100, "forces": 1000, "virial": 4000}


@dataclass(frozen=True, eq=False)
class MethodError:
    """What a method gets wrong: the size of the error in the energy of each wave, and the error of each force."""

    energies: Floats
    forces: Floats


@dataclass(frozen=True)
class KspaceStyle(Style, Wrapper):
    """A solver for the long-range part of the Coulomb sum.

    Parameters
    ----------
    accuracy
        The RMS force error to aim for, as a fraction of the force between two unit charges 1 Å apart.
    g_ewald
        The splitting parameter, in 1/distance. By default LAMMPS chooses it.
    force
        An absolute accuracy in force units, which overrides `accuracy`. None by default.
    slab
        For `boundary p p f`: the factor by which the box is extended along z. By default there is no slab correction.
    z_force
        False for `slab nozforce`: no force along z, and no slab correction. True by default.
    compute
        False switches the solver off. True by default.
    """

    kind: ClassVar[str] = "kspace"
    #: The kinds of bonded term, such as "bond", whose types LAMMPS needs to run this style alone.
    kept_terms: ClassVar[tuple[str, ...]] = ()
    #: What to say if LAMMPS's energy lacks just the slab correction, for a style in which some releases leave it out.
    slab_fault: ClassVar[str] = ""

    accuracy: float
    _: KW_ONLY
    g_ewald: float | None = None
    force: float | None = None
    slab: float | None = None
    z_force: bool = True
    compute: bool = True

    def __post_init__(self) -> None:
        settle_flags(self)
        settle(self, accuracy=real("accuracy", self.accuracy, 0))
        for name, least in (("g_ewald", 0), ("force", 0), ("slab", 1)):
            if (value := getattr(self, name)) is not None:
                settle(self, **{name: real(name, value, least, strict=name != "slab")})

    def arguments(self) -> list[Word]:
        """The words after the style's name."""
        return [self.accuracy]

    def keywords(self) -> list[Word]:
        """The words of `kspace_modify`."""
        words: list[Word] = ["gewald", self.g_ewald or 0.0, "force", self.force or -1.0]
        if self.slab is not None:
            words += ["slab", self.slab]
        if not self.z_force:
            words += ["slab", "nozforce"]
        return [*words, "compute", "yes" if self.compute else "no"]

    def commands(self, directory: PathLike = "") -> list[str]:
        return [render("kspace_style", self.name, *self.arguments()), render("kspace_modify", *self.keywords())]

    @classmethod
    def parse(cls, commands: str | Iterable[str]) -> KspaceStyle:
        """The wrapper that a `kspace_style` command and the `kspace_modify` commands after it describe."""
        script = ScriptState.of(commands)
        name = script.latest.get("kspace_style", ("none",))[0]
        style = find_style("kspace", name)
        if style is None or not issubclass(style, cls):
            raise InputError(f"the commands set kspace_style {name}, which is no {cls.__name__}")
        found: KspaceStyle = style.of_script(script)
        return found

    @classmethod
    def of_script(cls, script: ScriptState) -> Self:
        """The style as a script has set it. Keywords that mean nothing to it are left out, as LAMMPS leaves them."""
        settings: dict[str, Any] = {}
        for words in script.kept.get("kspace_modify", []):
            start = 0
            while start < len(words):
                end = start + 1 + _WIDTHS.get(words[start], 1)
                if end > len(words):
                    raise InputError(f"kspace_modify {words[start]} lacks a value")
                settings |= _setting(words[start], words[start + 1 : end])
                start = end
        names = {field.name for field in fields(cls)}
        arguments = [abs(to_float(word)) for word in script.latest["kspace_style"][1:]]
        if not 0 < len(arguments) <= sum(not field.kw_only for field in fields(cls)):
            raise InputError(f"kspace_style {cls.name} cannot have {len(arguments)} arguments")
        return cls(*arguments, **{name: value for name, value in settings.items() if name in names})

    @classmethod
    def of_view(cls, view: View) -> Self:
        """The style of a live simulation. A subclass adds here what it takes from the other styles."""
        return cls.of_script(view.script)

    def as_chosen(self, screen: str) -> Self:
        """This style with what LAMMPS chose for it, which is on the `screen`, as fixed settings."""
        return self

    def companions(self, cutoff: float) -> list[str]:
        """The commands for the other styles that LAMMPS needs to run this one alone. They must add no force."""
        return [render("pair_style", "coul/long", cutoff), "pair_coeff * *", "pair_modify compute no table 0"]

    def caveat(self, atoms: Snapshot) -> str:
        """What LAMMPS does here that makes the forces worse than the method need be, if anything."""
        return ""

    def sites(self, atoms: Snapshot) -> Floats:
        """Where each atom's charge is. A subclass that moves charges overrides this and `spread`."""
        return atoms.positions

    def spread(self, atoms: Snapshot, values: Floats) -> Floats:
        """The forces (or energies) of the atoms, given those of the `sites`, a row for each."""
        return values

    def method_error(self, exact: EwaldSum, forces: Floats, screen: str) -> MethodError:
        """What the method gets wrong in the `exact` sum, whose `forces` are given. The `screen` has its set-up."""
        raise NotModelledError("there is no reference for this style")

    @takes_ase
    def reference(self, atoms: Snapshot, around: ForceSettings | None = None) -> Evaluation:
        """The converged Ewald sum without its real-space part.

        Parameters
        ----------
        atoms
            The system, with charges.
        around
            Gives the dielectric constant (default 1), and the splitting parameter if `g_ewald` is not set.
        """
        return Converged(self, atoms, around or ForceSettings()).evaluation


class Converged:
    """The sum that a style approximates, in the simulation's units, down to a Gaussian factor of `smallest`.

    `slab_energy` is the part of the energy that is the slab correction.
    """

    def __init__(
        self,
        style: KspaceStyle,
        atoms: Snapshot,
        around: ForceSettings,
        smallest: float = 1e-16,
        split: Split = unsplit,
    ) -> None:
        if atoms.charges is None:
            raise InputError("a kspace style needs atoms with charges")
        if not (g := style.g_ewald or around.g_ewald):
            raise InputError("the reference needs the splitting parameter: give g_ewald")
        slab = style.slab is not None or not style.z_force
        if atoms.box.dimension != 3 or atoms.box.periodic != (True, True, not slab):
            raise InputError("a kspace style needs boundary p p p, or p p f with the slab setting")
        atoms.require_finite()
        self._style, self._atoms, self._as_lammps, self._smallest = style, atoms, around.as_lammps, smallest
        self._constant = coulomb_constant(atoms.units) / around.dielectric
        edges = atoms.box.vectors * [[1], [1], [style.slab or 1]]
        self._positions = style.sites(atoms) - atoms.box.lo
        charges = Charges(edges, self._positions @ np.linalg.inv(edges), atoms.charges, atoms.box.lo)
        self._sum = EwaldSum(charges, g, smallest, split)
        self._energies, self._forces = self._sum.on_atoms()
        self.evaluation = self._with_corrections()

    def explained(self, screen: str) -> dict[str, float]:
        """The errors that the method makes here: bounds for the energy and the virial, and the RMS for the forces."""
        error = self._style.method_error(self._sum, self._forces, screen)
        levers = 1 + self._sum.squares / (2 * self._sum.g**2)
        return {
            "energy": self._constant * float(error.energies.sum()),
            "forces": rms(self._on_atoms(error.forces)),
            "virial": self._constant * float(error.energies @ levers),
        }

    def _on_atoms(self, forces: Floats) -> Floats:
        return self._constant * self._style.spread(self._atoms, forces * [1, 1, self._style.z_force])

    def _with_corrections(self) -> Evaluation:
        """Add the self energy, the background that makes the cell neutral, and the dipole term of a slab."""
        cell, g, style = self._sum.charges, self._sum.g, self._style
        q, net = cell.values, float(cell.values.sum())
        own = g / math.sqrt(math.pi) * q**2
        background = -math.pi * q * net / (2 * g**2 * cell.volume)
        dipole, forces = np.zeros(len(q)), self._forces.copy()
        if style.slab is not None and style.z_force:  # Yeh and Berkowitz; Ballenegger and others for a net charge
            z, factor = self._positions[:, 2], 2 * math.pi / cell.volume
            dipole = factor * q * (z * (q @ z) - (q @ z**2 + net * z**2) / 2 - net * cell.edges[2, 2] ** 2 / 12)
            forces[:, 2] -= 2 * factor * q * (q @ z - net * z)
        self.slab_energy = self._constant * float(dipole.sum())
        energies = self._constant * style.spread(self._atoms, self._energies - own + background + dipole)
        virial = self._constant * self._sum.virial()[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
        corrections = self._constant * (background.sum() + dipole.sum() * np.array([1, 1, -1]))
        sizes = self._constant * (np.abs(self._energies) + own + np.abs(background) + np.abs(dipole))
        forces = self._on_atoms(forces)
        scales = {
            "energy": float(sizes.sum()),
            "energy/atom": float(sizes.max(initial=0)),
            "forces": float(self._constant * g**2 * np.max(q**2, initial=0) + np.abs(forces).max(initial=0)),
            "virial": float(sizes.sum()),
        }
        notes = []
        if not self._as_lammps:
            virial[:3] += corrections
        elif np.abs(corrections).max() > 1e-10 * scales["virial"]:
            notes.append(
                "LAMMPS leaves the slab correction and the background of a net charge out of the virial, and so does "
                "the reference; they would add {:.3g}, {:.3g} and {:.3g} to xx, yy and zz".format(*corrections)
            )
        slack = {name: _TAIL[name] * self._smallest * scale for name, scale in scales.items()}
        ids, terms = self._atoms.ids.copy(), len(self._sum.energies)
        return Evaluation(ids, float(energies.sum()), energies, forces, virial, terms, scales, slack, tuple(notes))


def rms(forces: Floats) -> float:
    """The root of the mean squared length of some vectors."""
    return math.sqrt(float(np.sum(forces**2)) / max(len(forces), 1))


def three_counts(name: str, values: Any, minimum: int) -> tuple[int, ...] | None:
    """`values` as three whole numbers, or None."""
    if values is None:
        return None
    if np.shape(values) != (3,):
        raise InputError(f"{name} must be three whole numbers, not {values!r}")
    return tuple(whole(name, value, minimum) for value in values)


def _setting(keyword: str, values: Sequence[str]) -> dict[str, Any]:
    """The fields that one keyword of `kspace_modify` sets."""
    name, first = _FIELDS.get(keyword, keyword), values[0]
    if keyword == "slab":
        return {"z_force": False} if first == "nozforce" else {"slab": to_float(first), "z_force": True}
    if keyword in ("gewald", "force"):
        return {name: to_float(first) if to_float(first) > 0 else None}
    if keyword in ("mesh", "kmax/ewald"):
        counts = tuple(map(to_int, values))
        return {name: counts if any(counts) else None}
    if keyword in ("order", "minorder"):
        return {name: to_int(first)}
    return {name: flag(keyword, first) if keyword in ("compute", "overlap") else first}

"""Potentials whose numbers were written for other units."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.io.potential import units_tag
from lammps_ext.model.arrays import Ints, norms
from lammps_ext.model.elements import elements_weighing
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.model.units import THERMAL_UNITS, AtomicUnits, atomic_units
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.potentials import Potential, command_of, head_of, lennard_jones, potentials, type_masses
from lammps_ext.rules.run import Run
from lammps_ext.styles.style_commands import SubStyle, Types
from lammps_ext.styles.view import View

#: What binds an atom to its neighbours, in eV, from below mercury's cohesive energy to above tungsten's.
LEAST_BINDING, MOST_BINDING = 0.42, 15.0
#: The lengths of chemical bonds, and a cutoff longer than any bonding potential's, in Angstroms.
SHORTEST_BOND, LONGEST_BOND, LONGEST_CUTOFF = 0.7, 3.3, 19.0
#: The largest Lennard-Jones sigma of a model of atoms is at least this, in Angstroms, and its epsilon at most, in eV.
LEAST_SIGMA, MOST_EPSILON = 1.2, 3.0

#: The styles that describe chemical bonds and give a free atom no energy, which machine-learned ones need not do.
_BONDING = re.compile(r"eam|adp|meam|sw|tersoff|(ai)?rebo|lcbop|bop|comb|reax|edip|extep|gw|vashishta|polymorphic|eim")
_LEARNED = re.compile(r"snap|mliap|pace|pod|rann|uf3|quip|hdnnp")
#: The usual epsilon in kelvin and sigma in Angstroms of the noble gases.
_NOBLE_GASES = {"Ne": (35.6, 2.75), "Ar": (119.8, 3.405), "Kr": (166.0, 3.63), "Xe": (225.0, 4.06)}
_ENERGY_UNITS = {"metal": "eV", "real": "kcal/mol"}
_SAMPLE = 16


@register_rule
class PotentialUnits(Rule):
    """A potential's numbers make no sense in these units.

    LAMMPS converts or refuses a file only if its first line has a `UNITS:` tag, and takes all other numbers as they
    come. A file in eV is then 23 times too weak in real units, and a file in kcal/mol 23 times too strong in metal.

    A file counts if its tag names other units and LAMMPS overlooks it. A bonding potential (EAM, Tersoff, ReaxFF and
    the like) counts if it binds atoms that touch by less than 0.42 or more than 15 eV each, which no solid or molecule
    does, while its numbers would fit as eV or kcal/mol; or if its cutoff exceeds 19 Å. A machine-learned potential may
    have any zero of energy, and counts only if it is too weak.

    Lennard-Jones coefficients count if no sigma reaches 1.2 Å, if atoms have a sigma above 1000 Å or an epsilon above
    3 eV, or if a noble gas has its usual epsilon in another unit. In lj units, the masses and sizes of real atoms count
    if the script has no `units` command, or is 50 times hotter than its epsilon.
    """

    id = "potential-units"
    example = """
        units {}
        lattice fcc 1.6
        region box block 0 3 0 3 0 3
        create_box 1 box
        create_atoms 1 box
        mass 1 1.0
        pair_style lj/cut 2.5
        pair_coeff 1 1 1.0 1.0
        run 0
    """
    wrong = "metal"
    right = "lj"

    def __init__(self) -> None:
        self._examined: set[str] = set()

    def before(self, view: View, run: Run) -> Iterator[Finding]:
        state = repr((view.script.forces["pair"], view.units, run.is_dynamics))
        if state in self._examined or not len(view.atoms):
            return
        self._examined.add(state)
        for potential in potentials(view):
            if finding := self._tag(view, potential) or self._bonding(view, run, potential):
                yield finding
        for style in view.sub_styles("pair"):
            if (table := lennard_jones(style)) and (finding := self._lennard_jones(view, run, style, table)):
                yield finding

    def _tag(self, view: View, potential: Potential) -> Finding | None:
        units = view.atoms.units
        for path in potential.files:
            head = head_of(view, path)
            try:
                tag = units_tag(path, head)
            except InputError:
                continue
            is_converted = {tag, units} == {"metal", "real"} and "UNITS:" in head.partition("\n")[0].split()
            if tag not in (None, units) and not is_converted:
                return self.finding(
                    potential.command.origin,
                    f"the first line of {path.name} says {tag} units, but LAMMPS takes its numbers as {units} units.",
                    _use_units(tag or "", path.name),
                    severity="error",
                )
        return None

    def _bonding(self, view: View, run: Run, potential: Potential) -> Finding | None:
        atoms, style, origin = view.atoms, potential.style, potential.command.origin
        is_learned = bool(_LEARNED.match(style.name))
        if not (is_learned or _BONDING.match(style.name)) or not potential.elements:
            return None
        is_partly_ionic = "overlay" in style.hybrid and any("coul" in word for word in view.script.style_names("pair"))
        if len(potential.elements) < len(potential.names) or "scaled" in style.hybrid or is_partly_ionic:
            return None
        name = potential.files[0].name if potential.files else style.name
        masses = {number: mass for number, mass in type_masses(atoms).items() if number in potential.names}
        if atoms.units == "lj":
            if not run.is_dynamics or not _are_atomic(masses):
                return None
            unit = AtomicUnits(1.0, np.inf, 1.0)
        else:
            unit = atomic_units(atoms.units, self.id)
            if any(abs(mass / unit.dalton - 18) < 0.1 for mass in masses.values()):
                return None  # monatomic water under an element's name, which hydrogen bonds hold together
        if (
            unit.angstrom < 1
            and not style.hybrid
            and (cutoff := view.pair_cutoff() or 0) > LONGEST_CUTOFF * unit.angstrom
        ):
            return self.finding(
                origin,
                f"in {atoms.units} units the cutoff {cutoff:.3g} of {name} is {cutoff / unit.angstrom:.3g} Å.",
                _use_units("real" if style.name.startswith("reax") else "metal", name),
            )
        rows = np.flatnonzero(np.isin(atoms.types, [*style.coefficients]))
        if not len(rows):
            return None
        binding = -view.pair_energy(style) / len(rows)
        if not binding > 0 or LEAST_BINDING < binding / unit.electronvolt < (np.inf if is_learned else MOST_BINDING):
            return None
        for units, energy_unit in _ENERGY_UNITS.items():
            fits = 2 * LEAST_BINDING < binding / atomic_units(units, self.id).electronvolt < MOST_BINDING
            if fits and _touch(atoms, rows, max(unit.angstrom, 1.0)):
                meaning = "has no meaning" if atoms.units == "lj" else f"is {binding / unit.electronvolt:.3g} eV"
                return self.finding(
                    origin,
                    f"{name} binds each atom by {binding:.3g}, which {meaning} in {atoms.units} units. "
                    f"Its numbers seem to be in {energy_unit}.",
                    _use_units(units, name),
                )
        return None

    def _lennard_jones(
        self, view: View, run: Run, style: SubStyle, table: dict[Types, tuple[float, float]]
    ) -> Finding | None:
        atoms = view.atoms
        masses = type_masses(atoms)
        given = {types: table[types] for types in table if types in style.coefficients and masses.keys() >= {*types}}
        if not given:
            return None
        widest = max(given, key=lambda types: given[types][1])
        deepest = max(given, key=lambda types: given[types][0])
        epsilon, sigma = given[deepest][0], given[widest][1]
        if atoms.units == "lj":
            is_default = not {"units", "read_restart"} & view.script.latest.keys()
            heat = _thermal_energy(atoms, masses) / epsilon
            if not (run.is_dynamics and sigma > 2 and _are_atomic(masses) and (is_default or heat > 50)):
                return None
            return self.finding(
                command_of(view, style.coefficients[widest]).origin,
                f"sigma {sigma:g} and the mass {max(masses.values()):g} are those of real atoms, but the units are lj, "
                "in which Boltzmann's constant is 1.",
                "Begin with `units real` if epsilon is in kcal/mol, or `units metal` if it is in eV.",
            )
        unit = atomic_units(atoms.units, self.id)
        is_atomic = max(masses.values()) < 300 * unit.dalton
        if sigma < LEAST_SIGMA * unit.angstrom and not style.hybrid:
            culprit, evidence = widest, f"the largest sigma is {sigma / unit.angstrom:.3g} Å, smaller than any atom"
            remedy = (
                f"Use `units lj` if these are reduced values, or convert them: 1 nm is {10 * unit.angstrom:g} here."
            )
        elif is_atomic and sigma > 1000 * unit.angstrom:
            culprit, evidence = widest, f"sigma {sigma:g} is {sigma / unit.angstrom:.3g} Å, for the mass of an atom"
            remedy = f"Convert it: 1 Å is {unit.angstrom:g} here."
        elif is_atomic and epsilon > MOST_EPSILON * unit.electronvolt:
            culprit = deepest
            evidence = f"epsilon {epsilon:g} is {epsilon / unit.electronvolt:.3g} eV, as strong as a chemical bond"
            kelvin = THERMAL_UNITS[atoms.units or view.units].boltzmann
            remedy = (
                f"Convert it: if it is in kelvin, use {epsilon * kelvin:.5g}; 1 eV is {unit.electronvolt:.5g} here."
            )
        elif mistaken := _noble_gas_in_other_units(given, masses, unit):
            culprit, evidence, remedy = mistaken
        else:
            return None
        origin = command_of(view, style.coefficients[culprit]).origin
        return self.finding(origin, f"in {atoms.units} units {evidence}.", remedy)


def _noble_gas_in_other_units(
    table: dict[Types, tuple[float, float]], masses: dict[int, float], unit: AtomicUnits
) -> tuple[Types, str, str] | None:
    """The types, the evidence and the remedy, if a noble gas has its well-known epsilon in another unit."""
    for number, mass in masses.items():
        epsilon, sigma = table.get((number, number), (0.0, 0.0))
        for gas in _NOBLE_GASES.keys() & elements_weighing(mass / unit.dalton):
            kelvins, angstroms = _NOBLE_GASES[gas]
            usual = kelvins * THERMAL_UNITS["metal"].boltzmann  # in eV
            for units, energy_unit in _ENERGY_UNITS.items():
                factor = unit.electronvolt / atomic_units(units, gas).electronvolt
                is_that_gas = abs(sigma / unit.angstrom / angstroms - 1) < 0.05
                if is_that_gas and not 0.5 < factor < 2 and abs(epsilon * factor / unit.electronvolt / usual - 1) < 0.1:
                    evidence = f"epsilon {epsilon:g} is {1 / factor:.3g} times that of {gas}, and fits as {energy_unit}"
                    return (number, number), evidence, f"Use {epsilon * factor:.5g}, or `units {units}`."
    return None


def _use_units(units: str, name: str) -> str:
    return f"Use `units {units}`, or convert {name}. `# UNITS: {units}` in its first line lets LAMMPS check that."


def _are_atomic(masses: dict[int, float]) -> bool:
    """Whether these are the masses of elements in daltons, and not round numbers that a reduced model may have."""
    return all(map(elements_weighing, masses.values())) and any(mass > 12 or mass % 1 for mass in masses.values())


def _thermal_energy(atoms: Snapshot, masses: dict[int, float]) -> float:
    """kT in lj units."""
    if atoms.velocities is None:
        return 0.0
    by_type = np.array([masses.get(number, 0.0) for number in range(atoms.ntypes + 1)])
    return float(np.mean(by_type[atoms.types] * norms(atoms.velocities) ** 2)) / atoms.box.dimension


def _touch(atoms: Snapshot, rows: Ints, angstrom: float) -> bool:
    """Whether nearly all of a sample of these atoms have a neighbour within the length of a chemical bond."""
    positions, nearest = atoms.positions[rows], []
    for centre in range(0, len(rows), max(1, len(rows) // _SAMPLE)):
        distances = norms(atoms.box.minimum_image(positions - positions[centre]))
        distances[centre] = np.inf
        nearest.append(distances.min() / angstrom)
    return bool(np.mean([SHORTEST_BOND < distance < LONGEST_BOND for distance in nearest]) > 0.8)

"""Atom types that get another element's potential."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from lammps_ext.model.command import render, type_range
from lammps_ext.model.elements import ATOMIC_WEIGHTS, element_named, elements_weighing
from lammps_ext.model.units import atomic_units
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.potentials import Potential, head_of, potentials, type_masses
from lammps_ext.rules.run import Run
from lammps_ext.styles.view import View

#: For a type: the element that it seems to be, and the evidence.
Clues = dict[int, tuple[str, str]]

_TAKE_HYDROGENS = ("C", "N", "O", "S", "Si")
_MOST_SHOWN = 3


@register_rule
class ElementOrder(Rule):
    """Type labels or masses contradict the elements of `pair_coeff`.

    The names at the end of `pair_coeff` go to types 1, 2, ... in turn, whatever their order in the potential file.
    With the wrong order LAMMPS simulates another material without a word. EAM files even overwrite the masses, so this
    rule compares the masses that the script or its data file gave.

    A label counts if it names another element. A mass counts if it is another element's atomic weight, to 0.1% or
    rounded to a whole number. Isotopes, united atoms such as CH2 and a mass of 1 do not, unless two types have each
    other's masses. Nor does one mass for all types, where no atom moves with it.
    """

    id = "element-order"
    example = """
        units metal
        lattice diamond 4.36
        region box block 0 2 0 2 0 2
        create_box 2 box
        create_atoms 1 box basis 5 2 basis 6 2 basis 7 2 basis 8 2
        mass 1 28.085
        mass 2 12.011
        pair_style tersoff
        pair_coeff * * SiC.tersoff {}
        run 0
    """
    wrong = "C Si"
    right = "Si C"

    def __init__(self) -> None:
        self._examined: set[str] = set()

    def before(self, view: View, run: Run) -> Iterator[Finding]:
        script = view.script
        state = repr((script.forces["pair"], script.labels["atom"], script.masses, run.is_dynamics))
        if state in self._examined:
            return
        self._examined.add(state)
        found = potentials(view)
        in_use = {element for potential in found for element in potential.elements.values()}
        for potential in found:
            if not potential.elements:
                continue
            offered = in_use | _elements_in_files(view, potential)
            masses, overwritten = _masses(view)
            moving = set(masses) - overwritten if run.is_dynamics else set()
            labels = script.labels["atom"]
            # A mass that the potential overwrites does no harm if the label confirms the element.
            confirmed = {k for k in overwritten if element_named(labels.get(k, "")) == potential.elements.get(k)}
            masses = {number: mass for number, mass in masses.items() if number not in confirmed}
            by_mass = _by_mass(potential.elements, masses, offered, moving)
            by_label = _by_label(potential.elements, labels, masses, offered)
            if clues := dict(sorted((by_mass | by_label).items())):
                yield self._report(potential, clues, offered, hidden=not overwritten.isdisjoint(clues))

    def _report(self, potential: Potential, clues: Clues, offered: set[str], hidden: bool) -> Finding:
        parts = [
            f"type {number} {evidence} but gets the potential of {potential.names[number]}"
            for number, (_, evidence) in clues.items()
        ]
        if len(parts) > _MOST_SHOWN + 1:
            parts[_MOST_SHOWN:] = [f"{len(parts) - _MOST_SHOWN} more types are at odds too"]
        message = "; ".join(parts) + (". The potential file has overwritten the masses." if hidden else ".")
        wanted = dict.fromkeys(element for element, _ in clues.values())
        if potential.lists_elements and offered.issuperset(wanted):
            spelled = {element: potential.names[number] for number, element in potential.elements.items()}
            words = list(potential.command)
            for number, (element, _) in clues.items():
                words[number - 1 - potential.style.ntypes] = spelled.get(element, element)
            remedy = f"Use `{render('pair_coeff', *words)}`, or else correct the labels and masses."
        else:
            own = potential.elements[next(iter(clues))]
            remedy = (
                f"Use a potential for {' and '.join(wanted)}, or else correct the labels and masses: "
                f"{own} weighs {ATOMIC_WEIGHTS[own]:g} g/mol."
            )
        return self.finding(potential.command.origin, message, remedy)


def _elements_in_files(view: View, potential: Potential) -> set[str]:
    text = re.sub(r"#.*|CITATION.*", "", "\n".join(head_of(view, path) for path in potential.files))
    return set(text.split()) & set(ATOMIC_WEIGHTS)


def _masses(view: View) -> tuple[dict[int, float], set[int]]:
    """The mass in daltons that each type with atoms was given, and the types whose mass has since been overwritten."""
    atoms = view.atoms
    if atoms.units == "lj":
        return {}, set()
    live = type_masses(atoms)
    given = dict(live)
    for types, mass in view.script.masses.items() if atoms.atom_masses is None else ():
        given |= dict.fromkeys(live.keys() & type_range(types, atoms.ntypes), mass)
    dalton = atomic_units(atoms.units, "element-order").dalton
    return {number: mass / dalton for number, mass in given.items()}, {k for k in live if live[k] != given[k]}


def _by_label(
    elements: Mapping[int, str], labels: Mapping[int, str], masses: Mapping[int, float], offered: set[str]
) -> Clues:
    clues = {}
    for number, own in elements.items():
        label = labels.get(number, "")
        named = element_named(label)
        if named is None or named == own:
            continue
        weighs = elements_weighing(masses.get(number, 0.0))
        # Force fields have labels such as Ho for a hydrogen and Os for an oxygen, and B may simply follow A.
        is_ambiguous = label.startswith(own) or len(named) == 1
        if named in weighs or not is_ambiguous or (named in offered and not label.startswith(own)):
            clues[number] = named, f"has the label {label}"
    return clues


def _by_mass(elements: Mapping[int, str], masses: Mapping[int, float], offered: set[str], moving: set[int]) -> Clues:
    weighs = {number: elements_weighing(masses[number]) for number in elements if number in masses}
    seems = {
        number: next((element for element in fitting if element in offered), fitting[0])
        for number, fitting in weighs.items()
        if fitting and elements[number] not in fitting
    }
    rightly_weighed = {elements[number] for number, fitting in weighs.items() if elements[number] in fitting}
    is_placeholder = len(masses) > 1 and len(set(masses.values())) == 1
    clues = {}
    for number, other in seems.items():
        own, mass = elements[number], masses[number]
        is_exchanged = not is_placeholder and own in seems.values() and other in {elements[k] for k in seems}
        matters = number in moving or not is_placeholder
        if other not in offered:
            # A second type of an element is often made heavy on purpose, to scatter phonons.
            matters &= own not in rightly_weighed and (number in moving or mass != round(mass))
        if is_exchanged or (matters and not _is_deliberate(own, mass, other in offered)):
            clues[number] = other, f"has the mass of {other} ({mass:.5g})"
    return clues


def _is_deliberate(element: str, mass: float, fits_another_in_file: bool) -> bool:
    """Whether a mass may be a placeholder, or that of an isotope or a united atom of the element."""
    weight = ATOMIC_WEIGHTS[element]
    is_isotope = abs(mass - round(mass)) < 0.1 and abs(mass - weight) < max(3.1, 0.06 * weight)
    if element != "H" and fits_another_in_file and mass != round(mass):
        is_isotope = False  # 14.007 is nitrogen, and not carbon-14
    united = [weight + count * ATOMIC_WEIGHTS["H"] for count in range(1, 5) if element in _TAKE_HYDROGENS]
    return abs(mass - 1) < 1e-4 or is_isotope or any(abs(mass - one) < 0.01 for one in united)

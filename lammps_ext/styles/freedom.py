"""The degrees of freedom of a group of atoms."""

from __future__ import annotations

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools, Floats, Ints
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.view import View

_UNCOUNTED = ("poems", "ilves", "rigid/meso", "nve/manifold/rattle", "nvt/manifold/rattle")
#: How near a mass must be to one that `fix shake` lists.
_MASS_MATCH = 0.1
#: A body is linear or not if its least moment of inertia, over its greatest, is below or above this range.
_NEARLY_LINEAR = (1e-9, 1e-5)


def masses_of(atoms: Snapshot) -> Floats:
    """The mass of each atom."""
    if atoms.atom_masses is not None:
        return atoms.atom_masses
    if atoms.masses is None:
        raise NotModelledError("the atoms have no masses")
    return atoms.masses[atoms.types - 1]


def dimension(view: View) -> int:
    """2 or 3."""
    return int(view.setting("dimension"))


def degrees_of_freedom(view: View, group: str = "all", extra: float | None = None) -> float:
    """What is left to a group by SHAKE, RATTLE and rigid bodies, less `extra` (default: the dimension)."""
    members = view.group(group)
    removed = sum(removed_by(view, fix, members) for fix in view.script.fixes.values())
    return dimension(view) * int(members.sum()) - removed - (dimension(view) if extra is None else extra)


def removed_by(view: View, fix: Definition, members: Bools) -> int:
    """The degrees of freedom that a fix takes from the atoms that `members` marks."""
    if fix.style in _UNCOUNTED:
        raise NotModelledError(f"the degrees of freedom that fix {fix.style} removes are not counted")
    if fix.style in ("shake", "rattle"):
        inside = members[_constraints(view, fix)]
        if (inside.any(axis=1) != inside.all(axis=1)).any():
            raise NotModelledError(f"the temperature's group cuts through a cluster of fix {fix.style}")
        return int(inside.all(axis=1).sum())
    if fix.style.split("/")[0] == "rigid":
        return _removed_by_bodies(view, [rows for rows in _bodies(view, fix) if members[rows].all()])
    return 0


def _selectors(fix: Definition) -> dict[str, list[str]]:
    """The words after each of b, a, t and m."""
    lists: dict[str, list[str]] = {"b": [], "a": [], "t": [], "m": []}
    current: list[str] = []
    for word in fix.arguments[3:]:
        if word in ("mol", "kbond", "store"):
            break
        if word in lists:
            current = lists[word]
        else:
            current.append(word)
    return lists


def _constraints(view: View, fix: Definition) -> Ints:
    """The rows of the two atoms of each distance that is held."""
    bonds, angles = held_terms(view, fix)
    return np.concatenate([bonds[:, 1:], angles[:, [1, 3]]])


def held_terms(view: View, fix: Definition, added: bool = False) -> tuple[Ints, Ints]:
    """The bonds and the angles that SHAKE or RATTLE holds: for each its type, and then the rows of its atoms.

    With `added`, molecules that came after the fix are taken to be held by the same rules.
    """
    atoms, words = view.atoms, _selectors(fix)
    if "template" in view.setting("atom_style") or "template" in view.script.latest.get("atom_style", ()):
        raise NotModelledError("the bonds of atom_style template cannot be read from LAMMPS")

    def types(kind: str, letter: str) -> list[int]:
        numbers = [view.script.type_number(kind, word) for word in words[letter]]
        if not all(number.isdigit() for number in numbers):
            raise NotModelledError(f"the {kind} types of fix {fix.style} are not known")
        return [int(number) for number in numbers]

    chosen = np.isin(atoms.types, types("atom", "t"))
    for mass in words["m"]:
        chosen |= np.abs(masses_of(atoms) - float(mass)) <= _MASS_MATCH
    ends = atoms.index(atoms.bonds[:, 1:])
    held = np.isin(np.abs(atoms.bonds[:, 0]), types("bond", "b")) | chosen[ends].any(axis=1)
    held &= view.group(fix.group)[ends].all(axis=1)
    has_new = not added and (atoms.bonds[held, 0] > 0).any()
    if has_new or ("delete_bonds" in view.script.latest and (atoms.bonds[:, 0] < 0).any()):
        raise NotModelledError(f"the bonds may have changed since fix {fix.style} found its clusters")
    ends, first = np.unique(np.sort(ends[held], axis=1), axis=0, return_index=True)

    # An angle is held only in a cluster of three atoms.
    angles = atoms.angles[np.isin(np.abs(atoms.angles[:, 0]), types("angle", "a"))]
    corners = atoms.index(angles[:, 1:])
    closed = np.bincount(ends.ravel(), minlength=len(atoms))[corners[:, 1]] == 2
    key = np.array([len(atoms), 1])
    for arm in (corners[:, :2], corners[:, 1:]):
        closed &= np.isin(np.sort(arm, axis=1) @ key, ends @ key)
    bonds = np.column_stack([np.abs(atoms.bonds[held, 0][first]), ends])
    return bonds, np.column_stack([np.abs(angles[:, 0]), corners])[closed]


def _bodies(view: View, fix: Definition) -> list[Ints]:
    """The rows of each rigid body."""
    atoms, words, inside = view.atoms, fix.arguments, view.group(fix.group)
    shaped = any(name.endswith("flag") for name in atoms.columns)
    if shaped or (atoms.diameters is not None and atoms.diameters[inside].any()):
        raise NotModelledError("the degrees of freedom of rigid bodies of finite-size particles are not counted")
    if words[0] == "custom" or "infile" in words:
        raise NotModelledError("the degrees of freedom of rigid bodies with 'custom' or 'infile' are not counted")
    if words[0] == "group":
        return [np.flatnonzero(inside & view.group(name)) for name in words[2 : 2 + int(words[1])]]
    rows = np.flatnonzero(inside)
    if words[0] == "single" or atoms.molecules is None:
        return [rows]
    rows = rows[np.argsort(atoms.molecules[rows], kind="stable")]
    return np.split(rows, np.flatnonzero(np.diff(atoms.molecules[rows])) + 1) if len(rows) else []


def _removed_by_bodies(view: View, bodies: list[Ints]) -> int:
    if any(len(rows) < 2 for rows in bodies):
        raise NotModelledError("a rigid body has fewer than two atoms")
    if dimension(view) == 2:
        return sum(2 * len(rows) - 3 for rows in bodies)
    atoms = view.atoms
    positions, masses = atoms.positions + atoms.images @ atoms.box.vectors, masses_of(atoms)
    return sum(3 * len(rows) - (5 if _is_linear(positions[rows], masses[rows]) else 6) for rows in bodies)


def _is_linear(positions: Floats, masses: Floats) -> bool:
    arms = positions - masses @ positions / masses.sum()
    spreads = np.linalg.eigvalsh((masses * arms.T) @ arms)
    least, greatest = spreads[0] + spreads[1], spreads[1] + spreads[2]
    if _NEARLY_LINEAR[0] * greatest < least < _NEARLY_LINEAR[1] * greatest:
        raise NotModelledError("a rigid body is so nearly linear that its degrees of freedom are in doubt")
    return bool(least <= _NEARLY_LINEAR[0] * greatest)

"""What makes a molecule valid. Every problem is found, not just the first."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.snapshot import TERM_SIZES
from lammps_ext.model.topology import Shake, Type
from lammps_ext.model.units import UNIT_SYSTEMS

if TYPE_CHECKING:
    from lammps_ext.model.molecule import Molecule

#: Of each kind of problem, this many are listed.
MAX_LISTED = 20
#: The highest numeric type. LAMMPS keeps tables of the square of the number of atom types.
MAX_TYPE = 10**6

_LABEL = re.compile(r"[^\d\s*#][^\s]*")
_SHAKE_SIZES = {0: (0, 0), 1: (3, 3), 2: (2, 1), 3: (3, 2), 4: (4, 3)}


class Problem(NamedTuple):
    """What is wrong with a field of a molecule, or with one row of it (from 0)."""

    field: str
    row: int | None
    text: str


class MoleculeError(InputError):
    """A molecule breaks the rules. `problems` lists how."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__("; ".join(problem.text for problem in problems))
        self.problems = list(problems)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.problems,)


def find_problems(molecule: Molecule) -> list[Problem]:
    if molecule.natoms < 1:
        return [Problem("natoms", None, "a molecule needs at least one atom")]
    checks = [_values(molecule), _fragments(molecule), _special(molecule), _shake(molecule), _whole(molecule)]
    checks += [_terms(molecule, kind) for kind in TERM_SIZES]
    checks += [_types("types", "atom", molecule.types or ())]
    return [problem for check in checks for problem in itertools.islice(check, MAX_LISTED)]


def _out_of_range(molecule: Molecule, what: str, atom: int) -> str:
    return f"{what} names atom {atom}, but the atom IDs are 1 to {molecule.natoms}: correct the ID or the atom count"


def _types(field: str, kind: str, types: Sequence[Type]) -> Iterator[Problem]:
    for name in dict.fromkeys(types):
        if isinstance(name, int) and not 1 <= name <= MAX_TYPE:
            yield Problem(field, types.index(name), f"the {kind} type {name} is out of range: use 1 to {MAX_TYPE}")
        elif isinstance(name, str) and not _LABEL.fullmatch(name):
            text = f"{name!r} is no type label: a label is one word that does not begin with a digit, * or #"
            yield Problem(field, types.index(name), text)


def _values(molecule: Molecule) -> Iterator[Problem]:
    for field in ("coords", "charges", "diameters", "dipoles", "masses", "molecules"):
        if (values := getattr(molecule, field)) is None:
            continue
        good, rule = np.isfinite(values).reshape(len(values), -1).all(axis=1), "finite"
        if field in ("diameters", "masses", "molecules"):
            good, rule = (
                (good & (values > 0), "positive") if field == "masses" else (good & (values >= 0), "at least 0")
            )
        for row in np.flatnonzero(~good)[:MAX_LISTED].tolist():
            yield Problem(field, row, f"{field} must be {rule}, but atom {row + 1} has {values[row]}")


def _terms(molecule: Molecule, kind: str) -> Iterator[Problem]:
    field, atoms = f"{kind}s", molecule.term_atoms(kind)
    yield from _types(field, kind, [term[0] for term in molecule.terms(kind)])
    for row, column in np.argwhere((atoms < 1) | (atoms > molecule.natoms))[:MAX_LISTED].tolist():
        yield Problem(field, row, _out_of_range(molecule, f"{kind} {row + 1}", atoms[row, column]))
    for row in np.flatnonzero(np.any(np.diff(np.sort(atoms)) == 0, axis=1))[:MAX_LISTED].tolist():
        yield Problem(field, row, f"{kind} {row + 1} names one atom twice: its atoms must differ")


def _fragments(molecule: Molecule) -> Iterator[Problem]:
    seen = set()
    for row, (name, atoms) in enumerate(molecule.fragments):
        if not re.fullmatch(r"\w+", name, re.A) or name in seen:
            yield Problem("fragments", row, f"the fragment {name!r} needs a name of its own, of letters, digits and _")
        seen.add(name)
        for atom in atoms:
            if not 1 <= atom <= molecule.natoms:
                yield Problem("fragments", row, _out_of_range(molecule, f"the fragment {name}", atom))


def _special(molecule: Molecule) -> Iterator[Problem]:
    for row, (first, second, third) in enumerate(molecule.special or ()):
        atoms = first + second + third
        if atoms and not 1 <= min(atoms) <= max(atoms) <= molecule.natoms:
            bad = min(atoms) if min(atoms) < 1 else max(atoms)
            yield Problem("special", row, _out_of_range(molecule, f"the special list of atom {row + 1}", bad))
        elif len({*atoms, row + 1}) <= len(atoms):
            yield Problem(
                "special", row, f"the special list of atom {row + 1} repeats an atom or names the atom itself"
            )


def _shake(molecule: Molecule) -> Iterator[Problem]:
    if molecule.shake is None:
        return
    bonds = {(min(a, b), max(a, b)): name for name, a, b in molecule.bonds}
    angles = {(centre, min(a, b), max(a, b)): name for name, a, centre, b in molecule.angles}
    for row, entry in enumerate(molecule.shake):
        if found := _cluster_problem(molecule, row + 1, entry):
            yield Problem(found[0], row, f"{found[1]}; Molecule.with_shake derives all three Shake sections")
        elif entry.flag and entry.atoms[0] == row + 1:
            centre, *ends = entry.atoms
            actual = [bonds.get((min(centre, end), max(centre, end))) for end in ends]
            actual += [angles.get((centre, *sorted(ends)))] * (entry.flag == 1)  # type: ignore[arg-type]
            for kind, stated, real in zip(entry.kinds, entry.types, actual, strict=True):
                # A label and a number may mean the same type, which only a simulation's label map can tell.
                if molecule.terms(kind) and (real is None or (type(real) is type(stated) and real != stated)):
                    has = f"has no such {kind}" if real is None else f"says {real}"
                    text = f"the Shake cluster {entry.atoms} has the {kind} type {stated}, but {kind.title()}s {has}"
                    yield Problem("shake types", row, f"{text}: make them agree")


def _cluster_problem(molecule: Molecule, atom: int, entry: Shake) -> tuple[str, str] | None:
    assert molecule.shake is not None
    if entry.flag not in _SHAKE_SIZES:
        return "shake flags", f"atom {atom} has the Shake flag {entry.flag}, and the flags are 0 to 4"
    for part, values, size in zip(("atoms", "types"), entry[1:], _SHAKE_SIZES[entry.flag], strict=True):
        if len(values) != size:
            return f"shake {part}", f"the Shake flag {entry.flag} of atom {atom} needs {size} {part}, not {len(values)}"
    for problem in _types("shake types", "Shake", entry.types):
        return problem.field, problem.text
    if entry.flag and (atom not in entry.atoms or len({*entry.atoms}) < len(entry.atoms)):
        return "shake atoms", f"the Shake cluster of atom {atom} must hold that atom, and no atom twice"
    for other in entry.atoms:
        if not 1 <= other <= molecule.natoms:
            return "shake atoms", _out_of_range(molecule, f"the Shake cluster of atom {atom}", other)
        for part, ours, theirs in zip(("flags", "atoms", "types"), entry, molecule.shake[other - 1], strict=True):
            if ours != theirs:
                return f"shake {part}", f"atoms {atom} and {other} share a cluster, but their Shake {part} disagree"
    return None


def _whole(molecule: Molecule) -> Iterator[Problem]:
    header = {"mass": molecule.mass, "com": molecule.com, "inertia": molecule.inertia}
    for field, values in (header | {"body": molecule.body and molecule.body.doubles}).items():
        if values is not None and not np.isfinite(values).all():
            yield Problem(field, None, f"{field} must be finite")
    if molecule.mass is not None and molecule.mass <= 0:
        yield Problem("mass", None, f"the mass must be positive, not {molecule.mass}")
    if molecule.body is not None and (molecule.natoms != 1 or molecule.masses is None):
        yield Problem("body", None, "a body particle must be the only atom, and needs a Masses section")
    if molecule.units not in (None, *UNIT_SYSTEMS):
        yield Problem("units", None, f"unknown units {molecule.units!r}; LAMMPS has {', '.join(UNIT_SYSTEMS)}")

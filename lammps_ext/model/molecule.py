"""A molecule, as LAMMPS's molecule files describe it."""

from __future__ import annotations

import copy
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from operator import index
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lammps_ext.errors import InputError
from lammps_ext.model import topology
from lammps_ext.model.arrays import Floats, Ints, floats, ints
from lammps_ext.model.ase_atoms import Structure, as_snapshot, ase_atoms, molecule_fields
from lammps_ext.model.molecule_rules import MoleculeError, Problem, find_problems
from lammps_ext.model.snapshot import TERM_SIZES
from lammps_ext.model.topology import Shake, Special, Term, Type, Typing
from lammps_ext.model.unwrap import made_whole

_ARRAYS = {"coords": (3,), "charges": (), "diameters": (), "dipoles": (3,), "masses": ()}
#: The fields that have one entry an atom.
PER_ATOM = (*_ARRAYS, "types", "molecules", "special", "shake")
_TENSOR = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])


class Body(NamedTuple):
    """The parameters of a particle of `atom_style body`."""

    integers: tuple[int, ...]
    doubles: tuple[float, ...]


class MassProperties(NamedTuple):
    """The mass, the centre of mass, and the 3 by 3 inertia tensor about that centre."""

    mass: float
    com: Floats
    inertia: Floats


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Molecule:
    """An immutable molecule. Atoms are numbered from 1, and a section that is absent is None or empty.

    A type is a number or a label. A bond is (type, atom, atom), and so on for the other terms. `special` has the
    1-2, 1-3 and 1-4 neighbours of each atom, and `shake` its (flag, atoms, types). `mass`, `com` and `inertia`
    (xx, yy, zz, xy, xz, yz) are what the header states; `mass_properties` works out what it does not.

    >>> coords = [[0, 0, 0], [0.96, 0, 0], [-0.24, 0.93, 0]]
    >>> water = Molecule(coords, ["O", "H", "H"], bonds=[("OH", 1, 2), ("OH", 1, 3)])
    >>> water.with_angles().angles
    (('H-O-H', 2, 1, 3),)
    """

    coords: Floats | None
    types: tuple[Type, ...] | None
    natoms: int
    molecules: Ints | None
    fragments: tuple[tuple[str, tuple[int, ...]], ...]
    charges: Floats | None
    diameters: Floats | None
    dipoles: Floats | None
    masses: Floats | None
    bonds: tuple[Term, ...]
    angles: tuple[Term, ...]
    dihedrals: tuple[Term, ...]
    impropers: tuple[Term, ...]
    special: tuple[Special, ...] | None
    shake: tuple[Shake, ...] | None
    body: Body | None
    mass: float | None
    com: Floats | None
    inertia: Floats | None
    title: str
    units: str | None

    def __init__(
        self,
        coords: ArrayLike | None = None,
        types: Collection[Any] | None = None,
        *,
        natoms: int | None = None,
        molecules: ArrayLike | None = None,
        fragments: Mapping[str, Sequence[int]] | Sequence[tuple[str, Sequence[int]]] = (),
        charges: ArrayLike | None = None,
        diameters: ArrayLike | None = None,
        dipoles: ArrayLike | None = None,
        masses: ArrayLike | None = None,
        bonds: Collection[Any] = (),
        angles: Collection[Any] = (),
        dihedrals: Collection[Any] = (),
        impropers: Collection[Any] = (),
        special: Collection[Any] | None = None,
        shake: Collection[Any] | None = None,
        body: tuple[Sequence[int], Sequence[float]] | None = None,
        mass: float | None = None,
        com: ArrayLike | None = None,
        inertia: ArrayLike | None = None,
        title: str = "",
        units: str | None = None,
    ) -> None:
        given = locals()
        values: dict[str, Any] = {name: given[name] for name in (field.name for field in fields(self))}
        for name, shape in (
            {name: (None, *shape) for name, shape in _ARRAYS.items()} | {"com": (3,), "inertia": (6,)}
        ).items():
            values[name] = None if given[name] is None else floats(name, given[name], shape)
        values["molecules"] = None if molecules is None else ints("molecules", molecules, (None,))
        for value in values.values():
            if isinstance(value, np.ndarray) and not any(value is theirs for theirs in given.values()):
                value.setflags(write=False)
        values |= {f"{kind}s": _terms(kind, given[f"{kind}s"]) for kind in TERM_SIZES}
        pairs = fragments.items() if isinstance(fragments, Mapping) else fragments
        try:
            values["types"] = None if types is None else tuple(map(topology.as_type, types))
            values["fragments"] = tuple((str(name), _numbers(atoms)) for name, atoms in pairs)
            values["special"] = (
                None if special is None else tuple((_numbers(a), _numbers(b), _numbers(c)) for a, b, c in special)
            )
            if shake is not None:
                values["shake"] = tuple(
                    Shake(index(f), _numbers(a), tuple(map(topology.as_type, t))) for f, a, t in shake
                )
            values["body"] = None if body is None else Body(_numbers(body[0]), tuple(map(float, body[1])))
            values["mass"] = None if mass is None else float(mass)
        except (TypeError, ValueError) as error:
            raise InputError(f"types, fragments, special, shake, body or mass is malformed: {error}") from None
        lengths = [len(values[name]) for name in PER_ATOM if values[name] is not None]
        values["natoms"] = natoms if natoms is not None else lengths[0] if lengths else 0
        values["title"] = " ".join(title.split())
        vars(self).update(values)
        problems = [
            Problem(name, None, f"{name} has {len(values[name])} entries for {self.natoms} atoms")
            for name in PER_ATOM
            if values[name] is not None and len(values[name]) != self.natoms
        ]
        if problems := problems or find_problems(self):
            raise MoleculeError(problems)

    def __len__(self) -> int:
        return self.natoms

    def __repr__(self) -> str:
        terms = "".join(f", {len(self.terms(kind))} {kind}s" for kind in TERM_SIZES if self.terms(kind))
        return f"<Molecule of {self.natoms} atoms{terms}>"

    def _key(self) -> tuple[Any, ...]:
        values = (getattr(self, field.name) for field in fields(self))
        return tuple((value + 0).tobytes() if isinstance(value, np.ndarray) else value for value in values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Molecule) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def replace(self, **changes: Any) -> Molecule:
        """A copy with some fields changed."""
        return Molecule(**{field.name: getattr(self, field.name) for field in fields(self)} | changes)

    def terms(self, kind: str) -> tuple[Term, ...]:
        """The bonds, angles, dihedrals or impropers, by the singular of that name."""
        terms: tuple[Term, ...] = getattr(self, f"{kind}s")
        return terms

    def term_atoms(self, kind: str) -> Ints:
        """The atom IDs of each term of a kind."""
        terms: _Terms = getattr(self, f"{kind}s")
        return terms.atoms

    def types_used(self, kind: str) -> list[Type]:
        """The distinct types of atoms, bonds and so on, in the order in which they first appear."""
        return list(dict.fromkeys(self.types or () if kind == "atom" else (term[0] for term in self.terms(kind))))

    def special_lists(self) -> tuple[Special, ...]:
        """The stated special lists, or else those that follow from the bonds."""
        return self.special or topology.special_lists(self.natoms, self.term_atoms("bond"))

    def with_special(self) -> Molecule:
        """A copy whose special lists are those that follow from the bonds."""
        molecule = copy.copy(self)  # lists derived from valid bonds are valid, and checking them takes as long
        vars(molecule)["special"] = topology.special_lists(self.natoms, self.term_atoms("bond"))
        return molecule

    def with_angles(self, types: Typing = None) -> Molecule:
        """A copy with an angle for every two bonds that meet.

        `types` is one type for all, or a mapping or function from the atoms' types to the term's type. A function
        may return None to leave a term out. By default labels are joined ("H-O-H") and numbers are counted up.
        """
        return self.replace(angles=topology.typed(topology.angles(self.term_atoms("bond")), self.types, types, "angle"))

    def with_dihedrals(self, types: Typing = None) -> Molecule:
        """A copy with a dihedral for every chain of three bonds. `types` is as for `with_angles`."""
        chains = topology.dihedrals(self.term_atoms("bond"))
        return self.replace(dihedrals=topology.typed(chains, self.types, types, "dihedral"))

    def with_impropers(self, types: Typing = None, centre: int = 1) -> Molecule:
        """A copy with an improper at every atom that has three bonds. That atom is number `centre` of the four."""
        stars = topology.impropers(self.term_atoms("bond"), self.types, centre)
        return self.replace(impropers=topology.typed(stars, self.types, types, "improper"))

    def with_shake(self, bonds: Collection[Type], angles: Collection[Type] = ()) -> Molecule:
        """A copy with the Shake sections for `fix shake` with these bond types (`b`) and angle types (`a`)."""
        for kind, wanted in [("bond", bonds), ("angle", angles)]:
            for missing in set(wanted) - set(self.types_used(kind)):
                raise InputError(f"the molecule has no {kind} of the type {missing!r} to constrain")
        constrained = [bond for bond in self.bonds if bond[0] in bonds]
        return self.replace(shake=topology.shake(self.natoms, constrained, [a for a in self.angles if a[0] in angles]))

    def atom_masses(self, type_masses: Mapping[Any, float] | None = None) -> Floats:
        """Each atom's mass: as stated, or else a sphere's at density 1, or else that of its type."""
        if self.masses is not None:
            return self.masses.copy()
        if self.diameters is not None:
            return np.pi / 6 * self.diameters**3
        missing = [name for name in self.types_used("atom") if name not in (type_masses or {})]
        if missing or not self.types or type_masses is None:
            raise InputError(f"the molecule states no masses, so give one for each of the atom types {missing}")
        return np.array([type_masses[name] for name in self.types], dtype=np.float64)

    def mass_properties(self, type_masses: Mapping[Any, float] | None = None) -> MassProperties:
        """Mass, centre of mass and inertia: from the header, or else of points and spheres that do not overlap."""
        if self.mass is not None and self.com is not None and self.inertia is not None:
            return MassProperties(self.mass, self.com.copy(), self.inertia[_TENSOR])
        if self.coords is None:
            raise InputError("a molecule without coordinates has no centre of mass")
        masses = self.atom_masses(type_masses)
        com = masses @ self.coords / masses.sum() if self.com is None else self.com.copy()
        arms = self.coords - com
        spheres = 0.0 if self.diameters is None else masses @ self.diameters**2 / 10
        inertia = (masses @ np.sum(arms**2, axis=1) + spheres) * np.eye(3) - (masses * arms.T) @ arms
        stated = inertia if self.inertia is None else self.inertia[_TENSOR]
        return MassProperties(float(masses.sum()) if self.mass is None else self.mass, com, stated)

    def scaled(self, factor: float) -> Molecule:
        """A copy as the keyword `scale` makes it: lengths and dipoles times s, masses s^3, inertia s^5."""
        powers = {"coords": 1, "diameters": 1, "dipoles": 1, "com": 1, "masses": 3, "mass": 3, "inertia": 5}
        present = {name: value for name in powers if (value := getattr(self, name)) is not None}
        return self.replace(**{name: value * factor ** powers[name] for name, value in present.items()})

    def retyped(self, offsets: Mapping[str, int], labels: Mapping[str, Mapping[str, int]] | None = None) -> Molecule:
        """A copy with `offsets` added to numeric types, and `labels` made numbers. Both are keyed by kind."""

        def new(kind: str, old: Type) -> Type:
            return (labels or {}).get(kind, {}).get(old, old) if isinstance(old, str) else old + offsets.get(kind, 0)

        changes: dict[str, Any] = {
            f"{kind}s": [(new(kind, term[0]), *term[1:]) for term in self.terms(kind)] for kind in TERM_SIZES
        }
        if self.shake is not None:
            changes["shake"] = [entry._replace(types=tuple(map(new, entry.kinds, entry.types))) for entry in self.shake]
        return self.replace(types=self.types and [new("atom", old) for old in self.types], **changes)

    @classmethod
    def from_snapshot(cls, atoms: Structure, molecule: int | None = None) -> Molecule:
        """The atoms with one molecule ID, or all atoms: numbered from 1, and in one piece across the boundary."""
        atoms = as_snapshot(atoms)
        if molecule is not None:
            if atoms.molecules is None or molecule not in atoms.molecules:
                raise InputError(f"no atom has the molecule ID {molecule}")
            inside = atoms.molecules == molecule
            if np.any(np.diff(inside[atoms.index(atoms.bonds[:, 1:])])):
                raise InputError(f"molecule {molecule} is bonded to atoms outside it")
            atoms = atoms.select(inside)

        def named(kind: str, numbers: Ints) -> list[Type]:
            return [atoms.labels.get(kind, {}).get(number, number) for number in numbers.tolist()]

        terms: dict[str, Any] = {
            f"{kind}s": list(zip(named(kind, rows[:, 0]), *(atoms.index(rows[:, 1:]).T + 1).tolist(), strict=True))
            for kind in TERM_SIZES
            if len(rows := atoms.terms(kind))
        }
        several = atoms.molecules is not None and np.ptp(atoms.molecules) > 0
        return cls(
            made_whole(atoms),
            named("atom", atoms.types),
            molecules=np.unique(np.asarray(atoms.molecules), return_inverse=True)[1] + 1 if several else None,
            charges=atoms.charges,
            diameters=atoms.diameters,
            dipoles=atoms.dipoles,
            masses=atoms.atom_masses,
            units=atoms.units,
            **terms,
        )

    @classmethod
    def from_ase(cls, atoms: Any, bonds: bool = False, units: str | None = None) -> Molecule:
        """A molecule from ASE's `Atoms`, with the chemical symbols as type labels.

        With `bonds`, atoms closer than 1.2 times the sum of their covalent radii are bonded. `units` is "real" or
        "metal", which have the same lengths, masses and charges; by default the simulation decides.
        """
        if units not in (None, "real", "metal"):
            raise InputError(f"ASE's atoms are in angstroms, so the units must be 'real' or 'metal', not {units!r}")
        return cls(**molecule_fields(atoms, bonds), units=units)

    def to_ase(self, elements: Mapping[Any, str] | None = None) -> Any:
        """ASE's `Atoms`. `elements` gives the chemical symbol of each type that is not one itself."""
        if self.coords is None or self.types is None:
            raise InputError("ASE needs the coordinates and the types")
        symbols = [(elements or {}).get(name, name) for name in self.types]
        return ase_atoms(symbols, self.coords, self.charges, self.masses)


def _numbers(values: Collection[Any]) -> tuple[int, ...]:
    return tuple(map(index, values))


class _Terms(tuple[Term, ...]):
    """Terms that have been normalised, with their atoms as an array, so that `replace` need not do it again."""

    atoms: Ints


def _terms(kind: str, rows: Collection[Any]) -> _Terms:
    size = TERM_SIZES[kind]
    if isinstance(rows, _Terms) and rows.atoms.shape[1] == size:
        return rows
    rows = rows.tolist() if isinstance(rows, np.ndarray) else rows
    try:
        if all(len(row) == 1 + size for row in rows):
            types = [name if type(name := row[0]) in (int, str) else topology.as_type(name) for row in rows]
            columns = [[index(row[k]) for row in rows] for k in range(1, 1 + size)]
            terms = _Terms(zip(types, *columns, strict=True))
            terms.atoms = np.array(columns, dtype=np.int64).T
            terms.atoms.setflags(write=False)
            return terms
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"each {kind} must be a type and then {size} atom IDs, which are whole numbers")

"""What follows from a molecule's bonds: angles, dihedrals, impropers, special lists and SHAKE clusters."""

from __future__ import annotations

import itertools
import operator
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Ints, pairs_within_groups, spans
from lammps_ext.model.bond_graph import special_pairs

#: A numeric type or a type label.
Type: TypeAlias = int | str
#: A type, then atom IDs.
Term: TypeAlias = tuple[Any, ...]
Special: TypeAlias = tuple[tuple[int, ...], tuple[int, ...], tuple[int, ...]]
Typing: TypeAlias = Type | Mapping[tuple[Any, ...], Type] | Callable[..., Type | None] | None


class Shake(NamedTuple):
    """An atom's SHAKE cluster. The flag is 0 for none, 1 for an angle, and else the number of atoms."""

    flag: int
    atoms: tuple[int, ...]
    types: tuple[Type, ...]

    @property
    def kinds(self) -> tuple[str, ...]:
        """What each of `types` is a type of."""
        return ("bond", "bond", "angle") if self.flag == 1 else ("bond",) * (self.flag - 1)


def as_type(value: Any) -> Type:
    return str(value) if isinstance(value, str) else operator.index(value)


def _directed(bonds: Ints) -> Ints:
    """Each bond once in each direction, sorted."""
    return np.unique(np.concatenate([bonds, bonds[:, ::-1]]), axis=0)


def angles(bonds: Ints) -> Ints:
    links = _directed(bonds)
    a, b = pairs_within_groups(links[:, 0])
    return np.column_stack([links[a, 1], links[a, 0], links[b, 1]])


def dihedrals(bonds: Ints) -> Ints:
    links = _directed(bonds)

    def extended(chains: Ints) -> Ints:
        """Each chain with every neighbour of its last atom that is not in it."""
        starts, ends = (np.searchsorted(links[:, 0], chains[:, -1], side) for side in ("left", "right"))
        longer = np.column_stack([np.repeat(chains, ends - starts, axis=0), links[spans(starts, ends - starts), 1]])
        return np.asarray(longer[np.all(longer[:, :-1] != longer[:, -1:], axis=1)])

    return extended(extended(links[links[:, 0] > links[:, 1]])[:, ::-1])


def impropers(bonds: Ints, atom_types: Sequence[Type] | None, centre: int) -> Ints:
    """An improper for each atom with three bonds. Its neighbours are ordered by type, so like cases are alike."""
    if centre not in (1, 2, 3, 4):
        raise InputError(f"centre is the place of the central atom among the four, from 1 to 4, not {centre!r}")
    links = _directed(bonds)
    links = links[np.bincount(links[:, 0])[links[:, 0]] == 3]
    ranks = (
        np.unique([str(name) for name in atom_types], return_inverse=True)[1][links[:, 1] - 1]
        if atom_types
        else links[:, 1]
    )
    ends = links[np.lexsort([ranks, links[:, 0]]), 1].reshape(-1, 3)
    return np.asarray(np.insert(ends, centre - 1, links[::3, 0], axis=1))


def typed(rows: Ints, atom_types: Sequence[Type] | None, typing: Typing, kind: str) -> list[Term]:
    """Terms with their types. An angle or dihedral is the same backwards."""
    if isinstance(typing, int | str):
        return [(typing, *row) for row in rows.tolist()]
    if atom_types is None:
        raise InputError(f"the molecule has no atom types, so give one type for all {kind}s")
    chosen: dict[tuple[Type, ...], Type | None] = {}
    numbers = itertools.count(1)
    terms = []
    for row in rows.tolist():
        key = tuple([atom_types[atom - 1] for atom in row])
        if key not in chosen:
            forms = [key] if kind == "improper" else sorted([key, key[::-1]], key=lambda form: [*map(str, form)])
            if callable(typing):
                name = typing(*forms[0])
            elif typing is not None:
                if not (found := [typing[form] for form in forms if form in typing]):
                    raise InputError(f"no {kind} type is given for the atom types {key}")
                name = found[0]
            else:
                name = "-".join(map(str, forms[0])) if all(isinstance(part, str) for part in key) else next(numbers)
            chosen |= dict.fromkeys(forms, name)
        if chosen[key] is not None:
            terms.append((chosen[key], *row))
    return terms


def special_lists(count: int, bonds: Ints) -> tuple[Special, ...]:
    levels = []
    for pairs in special_pairs(count, bonds - 1):
        partners, bounds = (pairs[:, 1] + 1).tolist(), np.searchsorted(pairs[:, 0], np.arange(count + 1)).tolist()
        levels.append([tuple(partners[start:end]) for start, end in itertools.pairwise(bounds)])
    return tuple(zip(*levels, strict=True))


def shake(count: int, bonds: Sequence[Term], bends: Sequence[Term]) -> list[Shake]:
    """The cluster of each atom, given the bonds and angles to constrain."""
    partners: dict[int, dict[int, Type]] = defaultdict(dict)
    for name, a, b in bonds:
        partners[a][b] = partners[b][a] = name
    angle_types = {(centre, *sorted((a, b))): name for name, a, centre, b in bends}
    entries = [Shake(0, (), ())] * count
    for centre, bonded in partners.items():
        ends = sorted(bonded)
        if len(ends) == 1 and (len(partners[ends[0]]) > 1 or ends[0] < centre):
            continue
        if len(ends) > 3:
            raise InputError(f"atom {centre} has {len(ends)} constrained bonds, and SHAKE can hold three at most")
        for end in ends:
            if len(partners[end]) > 1:
                raise InputError(f"the SHAKE clusters of atoms {centre} and {end} are connected; constrain fewer bonds")
        angle = angle_types.pop((centre, *ends), None)
        types = (*(bonded[end] for end in ends), *([] if angle is None else [angle]))
        for atom in (centre, *ends):
            entries[atom - 1] = Shake(1 + len(ends) if angle is None else 1, (centre, *ends), types)
    for centre, a, b in angle_types:
        raise InputError(
            f"SHAKE can hold the angle {a}-{centre}-{b} only if its two bonds, "
            f"and no others at atom {centre}, are constrained"
        )
    return entries

"""The settings outside a style that decide which pairs it sees, and how strongly."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from lammps_ext.model.arrays import Bools, Floats, Ints, norms
from lammps_ext.model.bond_graph import special_pairs
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.neighbours import Pairs, neighbour_blocks

Weights = tuple[float, float, float]

#: Within this fraction of a cutoff, rounding decides whether a pair is inside.
CUTOFF_ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class Exclusion:
    """`neigh_modify exclude`: no pairs between the atoms of two masks.

    With `same_molecule` set, only the pairs within a molecule (True) or between molecules (False) go.
    """

    first: Bools
    second: Bools
    same_molecule: bool | None = None

    def covers(self, atoms: Snapshot, i: Ints, j: Ints) -> Bools:
        hit: Bools = (self.first[i] & self.second[j]) | (self.first[j] & self.second[i])
        if self.same_molecule is not None and atoms.molecules is not None:
            hit &= (atoms.molecules[i] == atoms.molecules[j]) == self.same_molecule
        return hit


@dataclass(frozen=True)
class CharmmPair:
    """The name and the cutoffs of the pair style whose 1-4 terms a CHARMM dihedral computes."""

    name: str = "lj/charmm/coul/long"
    inner: float = np.inf
    cutoff: float = np.inf
    coulomb_cutoff: float = np.inf


@dataclass(frozen=True)
class ForceSettings:
    """What a reference needs to know besides the atoms. The defaults are LAMMPS's.

    `special_lj` and `special_coul` weigh 1-2, 1-3 and 1-4 neighbours. A pair with both weights zero leaves the
    neighbour list, unless `keeps_special` (a kspace style has that effect). `type_pairs` masks the pairs of
    types that a sub-style of a hybrid is given, indexed by type. With `as_lammps`, a reference follows the
    approximations that LAMMPS makes on purpose and notes each; without, it is exact.

    `g_ewald` splits a long-range Coulomb sum, and is known to the fraction `g_ewald_error`. `one_four` has the
    epsilon and the sigma that dihedral charmm takes from the pair style `one_four_pair`, indexed by type.

    `water_shape` has the O-H length and the H-O-H angle, in degrees, by which a TIP4P style places its charge sites.
    With `needs_angle`, a 1-3 pair is special only if it is one in some angle or dihedral, and with `needs_dihedral` a
    1-4 pair only if it ends a dihedral. `list_weights` are the weights that shape the neighbour list, where a
    sub-style has its own. `scale` is the factor of `hybrid/scaled`, which the caller applies to the result.
    """

    special_lj: Weights = (0.0, 0.0, 0.0)
    special_coul: Weights = (0.0, 0.0, 0.0)
    keeps_special: bool = False
    exclusions: tuple[Exclusion, ...] = ()
    type_pairs: Bools | None = field(default=None, compare=False)
    as_lammps: bool = False
    dielectric: float = 1.0
    g_ewald: float | None = None
    g_ewald_error: float = 0.0
    one_four: tuple[Floats, Floats] | None = field(default=None, compare=False)
    one_four_pair: CharmmPair = CharmmPair()
    water_shape: tuple[float, float] | None = None
    needs_angle: bool = False
    needs_dihedral: bool = False
    list_weights: tuple[Weights, Weights] | None = None
    scale: float = 1.0
    #: Whether the reference also gives each atom's share of the virial.
    atom_virials: bool = False
    #: Epsilon, sigma and the two exponents that angle spica takes from the pair style, indexed by type.
    one_three: tuple[Floats, ...] | None = field(default=None, compare=False)

    @property
    def unlisted(self) -> Bools:
        """For 0 (not special), 1, 2 and 3 bonds apart: whether such a pair leaves the neighbour list."""
        weights = self.list_weights or (self.special_lj, self.special_coul)
        both = [lj == coul == 0 for lj, coul in zip(*weights, strict=True)]
        return np.logical_and([False, *both], not self.keeps_special)


#: Another name for `ForceSettings`.
Surroundings = ForceSettings


def special_shells(atoms: Snapshot, around: ForceSettings) -> list[Ints]:
    """The 1-2, 1-3 and 1-4 neighbours that `special_bonds` weighs, each as sorted pairs of rows in both directions."""
    shells = special_pairs(len(atoms), atoms.index(atoms.bonds[:, 1:]))

    def among(shell: Ints, *ends: Ints) -> Ints:
        listed = np.sort(atoms.index(np.concatenate(ends)).reshape(-1, 2), axis=1)
        return shell[np.isin(np.sort(shell, axis=1) @ [len(atoms), 1], listed @ [len(atoms), 1])]

    angles, dihedrals = atoms.terms("angle"), atoms.terms("dihedral")
    if around.needs_angle:
        shells[1] = among(shells[1], angles[:, [1, 3]], dihedrals[:, [1, 3]], dihedrals[:, [2, 4]])
    if around.needs_dihedral:
        shells[2] = among(shells[2], dihedrals[:, [1, 4]])
    return shells


class BondDistances:
    """Looks up how many bonds lie between two atoms: 1, 2, 3, or 0 for more."""

    def __init__(self, atoms: Snapshot, around: ForceSettings | None = None) -> None:
        self._atoms = atoms
        shells = special_shells(atoms, around or ForceSettings()) if len(atoms.bonds) else []
        keys = np.concatenate([*(shell @ [len(atoms), 1] for shell in shells), [len(atoms) ** 2]])
        levels = np.repeat(np.arange(1, len(shells) + 2), [*map(len, shells), 1])
        order = np.argsort(keys)
        self._keys, self._levels = keys[order], levels[order]
        self._farthest = np.inf  # a tilted box has no single nearest image to take this from
        if shells and not atoms.box.tilt:
            i, j = np.concatenate(shells).T
            distances = norms(atoms.box.minimum_image(atoms.positions[j] - atoms.positions[i]))
            self._farthest = 1.001 * distances.max(initial=0)

    def __call__(self, pairs: Pairs) -> Ints:
        if len(self._keys) == 1:
            return np.zeros(len(pairs.i), np.int64)
        close = np.flatnonzero(pairs.r <= self._farthest)
        keys = pairs.i[close] * len(self._atoms) + pairs.j[close]
        places = np.searchsorted(self._keys, keys)
        box = self._atoms.box
        # Only the nearest image of a bonded atom is the bonded one.
        nearest = np.all((np.abs(pairs.d[close]) <= box.lengths / 2) | ~np.array(box.periodic), axis=1)
        levels = np.zeros(len(pairs.i), np.int64)
        levels[close] = np.where((self._keys[places] == keys) & nearest, self._levels[places], 0)
        return levels


def listed_pairs(
    atoms: Snapshot, cutoffs: Floats, around: ForceSettings, half: bool = False, part: int = 0, parts: int = 1
) -> Iterator[tuple[Pairs, Ints, int]]:
    """The pairs that a style sees, in blocks, given a cutoff for each pair of types (indexed by type).

    With each block come the number of bonds between the atoms of each pair, and how many pairs lie so close to
    their cutoff that rounding decides. Pairs that `special_bonds` takes off the list are still here.
    """
    atoms.require_finite()
    if around.type_pairs is not None:
        cutoffs = cutoffs * around.type_pairs
    bond_distances = BondDistances(atoms, around)
    reach = float(cutoffs.max()) * (1 + CUTOFF_ROUNDING)
    for pairs in neighbour_blocks(atoms.box, atoms.positions, reach, half, part, parts):
        limits = cutoffs[atoms.types[pairs.i], atoms.types[pairs.j]]
        inside = pairs.r < limits
        for exclusion in around.exclusions:
            inside &= ~exclusion.covers(atoms, pairs.i, pairs.j)
        borderline = int(np.count_nonzero(np.abs(pairs.r - limits) < CUTOFF_ROUNDING * limits))
        kept = pairs[inside]
        yield kept, bond_distances(kept), borderline

"""The covalent energy of REBO and the torsions of AIREBO, and the step from such an energy to forces."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import autograd.numpy as anp
import numpy as np
from autograd import make_vjp

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Array, Floats, Ints, norms
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Tally
from lammps_ext.reference.force_settings import ForceSettings, listed_pairs
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.reference.rebo_bond_order import CARBON, NEGLIGIBLE, BondedPairs, Potential
from lammps_ext.reference.rebo_functions import Traced, sum_by, take, value_of
from lammps_ext.reference.rebo_network import Network

#: The element of an atom that the style leaves alone.
UNMAPPED = -1
#: A bound on how fast a coordination, or the logarithm of V_A, changes with a distance, in 1/Angstrom.
STEEPNESS = 10.0

#: The energy of each term, and the atoms that share it equally.
Terms = tuple[Traced, list[Ints]]


def _repulsion(r: Array, potential: Potential, first: Ints, second: Ints) -> Traced:
    """V_R = w (1 + Q / r) A exp(-alpha r)"""
    q, a, alpha, start, end = potential.parameters(first, second, "Q", "A", "alpha", "rcmin", "rcmax")
    weight = np.where(r.real > start, (1 + np.cos(np.pi * (r - start) / (end - start))) / 2, 1)
    return weight * (1 + q / r) * a * np.exp(-alpha * r)


def _attraction(bonded: BondedPairs) -> Terms:
    """b V_A = -b w sum_n B_n exp(-beta_n r)"""
    terms = zip(bonded.parameters("B1", "B2", "B3"), bonded.parameters("beta1", "beta2", "beta3"), strict=True)
    strength = sum(b * anp.exp(-beta * bonded.r) for b, beta in terms)
    weight = bonded.potential.weight(bonded.r, bonded.first, bonded.second)
    order = bonded.bond_order(bonded.r)
    bonded.allow(strength, STEEPNESS)
    return -order * weight * strength, [bonded.pairs.i, bonded.pairs.j]


def _torsion(bonded: BondedPairs) -> Terms:
    """w_ij w_ik w_jl epsilon_kl (256/405 cos^10(omega / 2) - 1/10), around bonds between carbons"""
    pair, first, last, cosine, fade = bonded.torsions(bonded.both_carbon)
    (epsilon,) = bonded.potential.parameters(bonded.bond_ends[first], bonded.bond_ends[last], "epsilonT")
    barrier = epsilon * (256 / 405 * ((1 + cosine) / 2) ** 5 - 1 / 10)
    middle = take(bonded.potential.weight(bonded.r, bonded.first, bonded.second), pair)
    energy = take(bonded.bond_weights, first) * middle * take(bonded.bond_weights, last) * fade * barrier
    ends = bonded.network.bonds.j
    return energy, [ends[first], bonded.pairs.i[pair], bonded.pairs.j[pair], ends[last]]


def add_many_body(
    tally: Tally, potential: Potential, near: Network, pairs: Pairs, formula: Callable[[BondedPairs], Terms]
) -> None:
    """Add terms that depend on some pairs and on the bonds `near` them."""

    def energies(vectors: tuple[Traced, Traced]) -> Traced:
        bonded = BondedPairs(potential, near, pairs, vectors)
        energy, sharers = formula(bonded)
        atoms, places = np.unique(np.concatenate(sharers), return_inverse=True)
        tally.add_own(atoms, sum_by(np.tile(value_of(energy) / len(sharers), len(sharers)), places, len(atoms)))
        tally.borderline += bonded.singular
        if bonded.energy_slack.any():
            tally.allow([pairs.i, pairs.j], bonded.energy_slack, bonded.force_slack, pairs.r)
            tally.note("LAMMPS's splines lose digits between their knots, which the reference allows for")
        if bonded.faded:
            tally.note("within 5.7 degrees of a straight angle LAMMPS fades torsions out, where the paper has a step")
        return energy

    if not len(pairs.i):
        return
    with np.errstate(all="ignore"):  # NaN is a result like any other: it never agrees
        pull_back, energy = make_vjp(energies)((pairs.d.T.copy(), near.bonds.d.T.copy()))
        gradients = pull_back(np.ones(len(energy)))
    for vectors, gradient in zip((pairs, near.bonds), gradients, strict=True):
        tally.add_forces([vectors.i, vectors.j], [vectors.d], [-gradient.T], norms(gradient.T))


def mapped_pairs(
    tally: Tally, atoms: Snapshot, elements: Ints, cutoffs: Floats, around: ForceSettings, half: bool = False
) -> Iterator[Pairs]:
    """Blocks of pairs, given the element of each atom type and a cutoff for each pair of elements."""
    mapped = elements != UNMAPPED
    by_type = cutoffs[np.ix_(elements, elements)] * np.outer(mapped, mapped)
    for pairs, bonds_apart, borderline in listed_pairs(atoms, by_type, around, half):
        if around.unlisted[bonds_apart].any():
            raise NotModelledError("special_bonds takes pairs off the neighbour list, which is not modelled")
        tally.borderline += borderline if half else 0
        yield pairs


def add_covalent(
    tally: Tally, potential: Potential, atoms: Snapshot, elements: Ints, around: ForceSettings, torsion: bool
) -> Network:
    """Add V_R + b V_A of every bond, and its torsions if asked, given each type's element. Returns the bonds."""
    blocks = list(mapped_pairs(tally, atoms, elements, potential.file.by_pair["rcmax"], around))
    network = Network.of(blocks, elements[atoms.types])
    for block in blocks:
        # An atom is bonded to its own image on both sides.
        forward = np.sign(block.d) @ [4, 2, 1] > 0
        pairs = block[(block.i < block.j) | ((block.i == block.j) & forward)]
        near = network.near(pairs)
        if torsion:
            between_carbons = (near.elements[pairs.i] == CARBON) & (near.elements[pairs.j] == CARBON)
            add_many_body(tally, potential, near, pairs[between_carbons], _torsion)
        if around.as_lammps:
            pairs = pairs[potential.weight(pairs.r, near.elements[pairs.i], near.elements[pairs.j]) > NEGLIGIBLE]
        repulsion = partial(
            _repulsion, potential=potential, first=near.elements[pairs.i], second=near.elements[pairs.j]
        )
        tally.add([pairs.i, pairs.j], [pairs.d], [geometry.length([pairs.d], 0)], repulsion)
        add_many_body(tally, potential, near, pairs, _attraction)
    return network

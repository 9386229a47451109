"""The Lennard-Jones term of AIREBO, and the Morse term that takes its place in AIREBO-M.

    E_ij = C_ij V(r) (1 - S(r) (1 - S(b*_ij))),    C_ij = 1 - max(w_ij, w_ik w_kj, w_ik w_kl w_lj)

b* is the bond order that i and j would have at the distance where their bond weight starts to fall.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import autograd.numpy as anp
import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Floats, Ints
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import geometry
from lammps_ext.reference.evaluation import Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.reference.rebo_bond_order import BondedPairs, Potential
from lammps_ext.reference.rebo_energy import STEEPNESS, UNMAPPED, Terms, add_many_body, mapped_pairs
from lammps_ext.reference.rebo_functions import Traced, cubic_switch, take, value_of
from lammps_ext.reference.rebo_network import Network, joined

#: V(r, potential, the elements of i, the elements of j)
Well = Callable[..., Traced]

#: Two paths whose weights are this close tie, and rounding decides which of them gives the force.
_TIE = 1e-12
#: The steepest slope of a cubic switch of width 1.
_CUBIC_SLOPE = 1.5
#: About how many close pairs are differentiated at once.
_BLOCK_PAIRS = 60_000


def lennard_jones(r: Traced, potential: Potential, first: Ints, second: Ints, fade: tuple[float, float]) -> Traced:
    """V = 4 epsilon ((sigma / r)^12 - (sigma / r)^6), switched off between two multiples of sigma."""
    epsilon, sigma = potential.parameters(first, second, "epsilon", "sigma")
    x = r / sigma
    square = x * x
    sixth = 1 / (square * square * square)
    return 4 * epsilon * sixth * (sixth - 1) * cubic_switch(x, *fade)


def morse(r: Traced, potential: Potential, first: Ints, second: Ints, fade: tuple[float, float]) -> Traced:
    """V = epsilon ((1 - exp(-alpha (r - r_eq)))^2 - 1), switched off between two multiples of sigma."""
    epsilon, alpha, r_eq, sigma = potential.parameters(first, second, "epsilonM", "alphaM", "reqM", "sigma")
    decay = anp.exp(-alpha * (r - r_eq))
    return epsilon * decay * (decay - 2) * cubic_switch(r / sigma, *fade)


def _screened(bonded: BondedPairs, well: Well, paths: Ints) -> Terms:
    """E_ij, given the bonds of each pair's strongest path."""
    weights = anp.concatenate([bonded.bond_weights, [1.0, 0.0]])
    connection = take(weights, paths[0]) * take(weights, paths[1]) * take(weights, paths[2])
    close = cubic_switch(bonded.r, *bonded.parameters("rcLJmin", "rcLJmax"))
    order, (low, high) = bonded.bond_order(*bonded.parameters("rcmin")), bonded.parameters("bLJmin", "bLJmax")
    energy = (1 - connection) * well(bonded.r, bonded.potential, bonded.first, bonded.second)
    switching = (value_of(order) > low) & (value_of(order) < high)
    bonded.allow(switching * energy * close * _CUBIC_SLOPE / (high - low), STEEPNESS / (high - low))
    return energy * (1 - close * (1 - cubic_switch(order, low, high))), [bonded.pairs.i, bonded.pairs.j]


def _strongest_paths(tally: Tally, potential: Potential, near: Network, pairs: Pairs) -> tuple[Floats, Ints]:
    """1 - C of each pair, and the bonds of the path that gives it.

    Past the last bond come two stand-ins: one of weight 1 that fills up a path, and one of weight 0 for no path.
    """
    bonds = near.bonds
    pair, paths = near.paths(pairs)
    weights = np.append(potential.weight(bonds.r, near.elements[bonds.i], near.elements[bonds.j]), 1)
    products = weights[paths].prod(axis=0)
    connection, strongest = np.zeros(len(pairs.i)), np.full((3, len(pairs.i)), len(bonds.i) + 1)
    np.maximum.at(connection, pair, products)
    best = products == connection[pair]
    strongest[:, pair[best]] = paths[:, best]

    def partial_bonds(steps: Ints) -> Ints:
        return np.sort(np.where(weights[steps] < 1, steps, -1), axis=0)

    tied = (products > connection[pair] * (1 - _TIE)) & (connection[pair] < 1)
    rival = partial_bonds(paths[:, tied]) != partial_bonds(strongest[:, pair[tied]])
    tally.borderline += int(np.count_nonzero(rival.any(axis=0)))
    return connection, strongest


def add_dispersion(
    tally: Tally,
    potential: Potential,
    atoms: Snapshot,
    elements: Ints,
    around: ForceSettings,
    network: Network,
    well: Well,
    cutoff: float,
) -> None:
    """Add E_ij of all pairs within `cutoff` sigma."""
    mapped = np.flatnonzero(elements != UNMAPPED)
    if around.exclusions or (around.type_pairs is not None and not around.type_pairs[np.ix_(mapped, mapped)].all()):
        raise NotModelledError("the long-ranged term is not modelled where some pairs of its atoms are left out")
    by_pair = potential.file.by_pair
    reach = max(3 * network.bonds.r.max(initial=0), by_pair["rcLJmax"].max()) * (1 + _TIE)

    def add_plain(pairs: Pairs) -> None:
        formula = partial(well, potential=potential, first=network.elements[pairs.i], second=network.elements[pairs.j])
        tally.add([pairs.i, pairs.j], [pairs.d], [geometry.length([pairs.d], 0)], formula)

    def add_close(pairs: Pairs) -> None:
        near = network.near(pairs)
        connection, paths = _strongest_paths(tally, potential, near, pairs)
        plain = (connection == 0) & (pairs.r >= by_pair["rcLJmax"][near.elements[pairs.i], near.elements[pairs.j]])
        screened = ~plain & (connection < 1)
        add_plain(pairs[plain])
        add_many_body(tally, potential, near, pairs[screened], partial(_screened, well=well, paths=paths[:, screened]))

    waiting: list[Pairs] = []
    for pairs in mapped_pairs(tally, atoms, elements, cutoff * by_pair["sigma"], around, half=True):
        add_plain(pairs[pairs.r > reach])
        waiting.append(pairs[pairs.r <= reach])
        if sum(len(block.i) for block in waiting) > _BLOCK_PAIRS:
            add_close(joined(waiting))
            waiting = []
    add_close(joined(waiting))

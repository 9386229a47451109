"""The bond order of REBO, in the notation of the appendix of Stuart, Tutein and Harrison (2000).

b_ij = (p_ij + p_ji) / 2 + pi(N_ij, N_ji, N_conj) + T(N_ij, N_ji, N_conj) sum_kl (1 - cos^2 omega_kijl) w'_ik w'_jl
p_ij = (1 + sum_k w_ik g_i(cos theta_jik) exp(lambda_jik) + P_ij(N^C_ij, N^H_ij))^(-1/2)
"""

from __future__ import annotations

from dataclasses import dataclass

import autograd.numpy as anp
import numpy as np

from lammps_ext.io.rebo import ReboFile
from lammps_ext.model.arrays import Bools, Floats, Ints
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.reference.rebo_functions import (
    Traced,
    cosine_switch,
    cubic_switch,
    dot,
    hermite,
    length,
    quintic,
    sum_by,
    take,
    value_of,
)
from lammps_ext.reference.rebo_network import Network, matches, same_image

CARBON, HYDROGEN = 0, 1
#: The factor in lambda, in 1/Angstrom.
_LAMBDA = 4.0
#: The cosines of a bond angle between which its torsions fade in. The paper has a step at the second, sin = 0.1.
STRAIGHT = (-1.0, -0.995)
#: LAMMPS takes a bond weight, a T or a squared sine below this for zero.
NEGLIGIBLE = 1e-9
#: What rounding can do to the bond order between knots. Splines that are expanded in powers of their arguments, as
#: in the file, add up terms of 1e5 and more; the patches of CH.airebo miss each other by up to 6e-11.
_SPLINE_ROUNDING = 2e-10


@dataclass(frozen=True)
class Potential:
    """A file's parameters and the knots of the splines. With `as_lammps`, what is `NEGLIGIBLE` is left out."""

    file: ReboFile
    knots: dict[str, Floats]
    as_lammps: bool

    def parameters(self, first: Ints, second: Ints, *names: str) -> list[Floats]:
        """Some parameters for each pair of elements."""
        pairs = 2 * first + second
        return [self.file.by_pair[name].take(pairs) for name in names]

    def weight(self, r: Traced, first: Ints, second: Ints, end: str = "rcmax") -> Traced:
        """The bond weight w, or with the end "rcmaxp" w'."""
        return cosine_switch(r, *self.parameters(first, second, "rcmin", end))


@dataclass(frozen=True)
class Arms:
    """The other bonds at one end of some pairs: a row for each atom k that is bonded to i, but for j.

    `pair` and `bond` are positions, `cosine` is that of the angle j-i-k, and `across` is the part of the unit vector
    from i to k that is perpendicular to the pair.
    """

    pair: Ints
    bond: Ints
    weight: Traced
    cosine: Traced
    across: Traced


class BondedPairs:
    """Some pairs i-j among the bonds of a network, as functions of the vectors of the pairs and of the bonds."""

    def __init__(self, potential: Potential, network: Network, pairs: Pairs, vectors: tuple[Traced, Traced]) -> None:
        self.potential, self.network, self.pairs = potential, network, pairs
        self.count = len(pairs.i)
        #: How many angles of torsions are so near 0 degrees that rounding decides, and how many near 180.
        self.singular = self.faded = 0
        #: For each pair, bounds on the error of LAMMPS's bond order, and of the energy and force that follow from it.
        self.blur, self.energy_slack, self.force_slack = np.zeros((3, self.count))
        self.first, self.second = network.elements[pairs.i], network.elements[pairs.j]
        self.both_carbon: Bools = (self.first == CARBON) & (self.second == CARBON)
        bonds, (of_pairs, of_bonds) = network.bonds, vectors
        self.r, self.bond_lengths = length(of_pairs), length(of_bonds)
        self.bond_starts, self.bond_ends = network.elements[bonds.i], network.elements[bonds.j]
        self.bond_weights = potential.weight(self.bond_lengths, self.bond_starts, self.bond_ends)
        direction, directions = of_pairs / self.r, of_bonds / self.bond_lengths
        self.at_i = self._arms(*network.other_bonds(pairs.i, pairs.j, pairs.d), direction, directions)
        self.at_j = self._arms(*network.other_bonds(pairs.j, pairs.i, -pairs.d), -direction, directions)

    def _arms(self, pair: Ints, bond: Ints, direction: Traced, directions: Traced) -> Arms:
        axis, arm = take(direction, pair), take(directions, bond)
        cosine = dot(axis, arm)
        return Arms(pair, bond, take(self.bond_weights, bond), cosine, arm - cosine * axis)

    def parameters(self, *names: str) -> list[Floats]:
        """Some parameters for each pair."""
        return self.potential.parameters(self.first, self.second, *names)

    def bond_order(self, r: Traced) -> Traced:
        """b_ij, as if the atoms of each pair were `r` apart and all angles and other distances stayed."""
        knots, conjugated = self.potential.knots, self._conjugated()
        p_ij, n_ij = self._sigma_pi(self.at_i, self.first, self.second, r)
        p_ji, n_ji = self._sigma_pi(self.at_j, self.second, self.first, r)
        at_i, at_j = (sum_by(take(conjugated, arms.bond), arms.pair, self.count) for arms in (self.at_i, self.at_j))
        counts = n_ij, n_ji, 1 + at_i**2 + at_j**2
        if self.potential.as_lammps:
            self.blur = _SPLINE_ROUNDING * np.any([value_of(count) % 1 > 0 for count in counts], axis=0)
        radical = sum(
            _spline_where(self.first + self.second == hydrogens, knots[name], *counts)
            for hydrogens, name in enumerate(("piCC", "piCH", "piHH"))
        )
        return (p_ij + p_ji) / 2 + radical + self._dihedral(_spline_where(self.both_carbon, knots["Tij"], *counts))

    def allow(self, slope: Traced, steepness: Floats | float) -> None:
        """Bound what `blur` does to an energy, given dE/db and how much that grows in a unit of length."""
        self.energy_slack = self.blur * np.abs(value_of(slope))
        self.force_slack = self.energy_slack * steepness

    def _sigma_pi(self, arms: Arms, centre: Ints, partner: Ints, r: Traced) -> tuple[Traced, Traced]:
        """p_ij and the coordination N_ij, given the elements of i and j."""
        file, knots = self.potential.file, self.potential.knots
        third, on_hydrogen = self.bond_ends[arms.bond], centre[arms.pair] == HYDROGEN
        carbons, hydrogens = (sum_by(arms.weight * (third == one), arms.pair, self.count) for one in (CARBON, HYDROGEN))
        coordination = carbons + hydrogens

        few = take(cosine_switch(coordination, file.scalars["NCmin"], file.scalars["NCmax"]), arms.pair)
        g_few, g_many, g_hydrogen = (quintic(file.angular[name], arms.cosine) for name in ("gC1", "gC2", "gH"))
        g = anp.where(on_hydrogen, g_hydrogen, g_many + few * (g_few - g_many))

        rho = file.by_pair["rho"][HYDROGEN]
        stretch = take(r - rho[partner], arms.pair) - (take(self.bond_lengths, arms.bond) - rho[third])
        angular = sum_by(arms.weight * g * anp.exp(_LAMBDA * on_hydrogen * stretch), arms.pair, self.count)

        correction = sum(
            _spline_where((centre == CARBON) & (partner == element), knots[name], carbons, hydrogens)
            for element, name in ((CARBON, "pCC"), (HYDROGEN, "pCH"))
        )
        return 1 / anp.sqrt(1 + angular + correction), coordination

    def _conjugated(self) -> Traced:
        """What each bond i-k adds to the conjugation of i: its weight, if k is a carbon with few other neighbours."""
        bonds, limits = self.network.bonds, self.potential.file.scalars
        atoms, places = np.unique(np.concatenate([bonds.i, bonds.j]), return_inverse=True)
        starts, ends = np.split(places, 2)
        others = take(sum_by(self.bond_weights, starts, len(atoms)), ends) - self.bond_weights
        return (self.bond_ends == CARBON) * self.bond_weights * cosine_switch(others, limits["Nmin"], limits["Nmax"])

    def _dihedral(self, strength: Traced) -> Traced:
        """The last term of the bond order, given T."""
        acts = np.abs(value_of(strength)) > (NEGLIGIBLE if self.potential.as_lammps else 0)
        pair, first, last, cosine, fade = self.torsions(acts)
        weights = self.potential.weight(self.bond_lengths, self.bond_starts, self.bond_ends, "rcmaxp")
        return strength * sum_by((1 - cosine**2) * take(weights, first) * take(weights, last) * fade, pair, self.count)

    def torsions(self, wanted: Bools) -> tuple[Ints, Ints, Ints, Traced, Traced]:
        """Each k-i-j-l around the wanted pairs: the pair, the bonds i-k and j-l, cos omega, and its fading factor."""
        at_i, at_j, bonds = self.at_i, self.at_j, self.network.bonds
        rows_i, rows_j = (self._bent(arms, wanted) for arms in (at_i, at_j))
        a, b = matches(at_j.pair[rows_j], at_i.pair[rows_i])
        a, b = rows_i[a], rows_j[b]
        first, last = at_i.bond[a], at_j.bond[b]
        ring = same_image(bonds.j[first], bonds.d[first], bonds.j[last], self.pairs.d[at_i.pair[a]] + bonds.d[last])
        a, b = a[~ring], b[~ring]
        u, v = take(at_i.across, a), take(at_j.across, b)
        fade_i, fade_j = (1 - cubic_switch(arms.cosine, *STRAIGHT) for arms in (at_i, at_j))
        cosine = dot(u, v) / anp.sqrt(dot(u, u) * dot(v, v))
        return at_i.pair[a], at_i.bond[a], at_j.bond[b], cosine, take(fade_i, a) * take(fade_j, b)

    def _bent(self, arms: Arms, wanted: Bools) -> Ints:
        """The arms of the wanted pairs that make a plane with their pair."""
        cosine = value_of(arms.cosine)
        # Nothing fades at 0 degrees, where omega has no limit.
        self.singular += int(np.count_nonzero(wanted[arms.pair] & (cosine > 1 - 1e-6)))
        self.faded += int(np.count_nonzero(wanted[arms.pair] & (cosine < STRAIGHT[1])))
        return np.flatnonzero(wanted[arms.pair] & (1 - cosine**2 > NEGLIGIBLE))


def _spline_where(wanted: Bools, knots: Floats, *arguments: Traced) -> Traced:
    """A spline for the wanted rows, and 0 for the others."""
    rows = np.flatnonzero(wanted)
    return sum_by(hermite(knots, *(take(x, rows) for x in arguments)), rows, len(wanted))

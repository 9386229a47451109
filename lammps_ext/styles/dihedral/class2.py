"""dihedral_style class2."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np

from lammps_ext.model.arrays import Array, Floats
from lammps_ext.reference import geometry
from lammps_ext.reference.term_angles import chain_angles, unclamped_torsion
from lammps_ext.styles.base import register
from lammps_ext.styles.dihedral.base import DihedralStyle


@register("class2")
@dataclass(frozen=True)
class Class2(DihedralStyle):
    """E = sum of k_n [1 - cos(n phi - phi_n)] for n = 1, 2, 3, + E_mbt + E_ebt + E_at + E_aat + E_bb13

    Below, S(a) = a1 cos(phi) + a2 cos(2 phi) + a3 cos(3 phi). Angles are given in degrees, and their differences
    count in radians. Each cross term is zero by default.

    Parameters
    ----------
    k1, phi1, k2, phi2, k3, phi3
        Energies and angles.
    mbt
        (a1, a2, a3, r2) of (r_jk - r2) S(a), with a in energy / distance.
    ebt
        (b1, b2, b3, c1, c2, c3, r1, r3) of (r_ij - r1) S(b) + (r_kl - r3) S(c), with b and c in energy / distance.
    at
        (d1, d2, d3, e1, e2, e3, theta1, theta2) of (theta_ijk - theta1) S(d) + (theta_jkl - theta2) S(e), with the
        energies d and e.
    aat
        (m, theta1, theta2) of m (theta_ijk - theta1) (theta_jkl - theta2) cos(phi), with the energy m.
    bb13
        (n, r1, r3) of n (r_ij - r1) (r_kl - r3), with n in energy / distance^2.
    """

    cross_terms: ClassVar[Mapping[str, str]] = {
        "mbt": "a1 a2 a3 r2",
        "ebt": "b1 b2 b3 c1 c2 c3 r1 r3",
        "at": "d1 d2 d3 e1 e2 e3 theta1 theta2",
        "aat": "m theta1 theta2",
        "bb13": "n r1 r3",
    }

    k1: float
    phi1: float
    k2: float
    phi2: float
    k3: float
    phi3: float
    mbt: tuple[float, ...] = field(default=(0.0,) * 4, kw_only=True)
    ebt: tuple[float, ...] = field(default=(0.0,) * 8, kw_only=True)
    at: tuple[float, ...] = field(default=(0.0,) * 8, kw_only=True)
    aat: tuple[float, ...] = field(default=(0.0,) * 3, kw_only=True)
    bb13: tuple[float, ...] = field(default=(0.0,) * 3, kw_only=True)

    def coordinates(self, arms: list[Floats], as_lammps: bool) -> list[geometry.Coordinate]:
        bonds = geometry.length(arms, 0), geometry.length(arms, 1), geometry.length(arms, 2, 1)
        return [unclamped_torsion(arms, as_lammps), *chain_angles(arms, as_lammps), *bonds]

    def energy(self, phi: Array, ijk: Array, jkl: Array, r_ij: Array, r_jk: Array, r_kl: Array) -> Array:
        cosines = [np.cos(n * phi) for n in (1, 2, 3)]

        def series(factors: Sequence[float]) -> Array:
            return np.asarray(sum(factor * cosine for factor, cosine in zip(factors, cosines, strict=True)))

        terms = (1, self.k1, self.phi1), (2, self.k2, self.phi2), (3, self.k3, self.phi3)
        torsion = sum(k * (1 - np.cos(n * phi - np.radians(phase))) for n, k, phase in terms)
        *a, r2 = self.mbt
        middle_bond = (r_jk - r2) * series(a)
        *bc, r1, r3 = self.ebt
        end_bonds = (r_ij - r1) * series(bc[:3]) + (r_kl - r3) * series(bc[3:])
        *de, theta1, theta2 = self.at
        angles = (ijk - np.radians(theta1)) * series(de[:3]) + (jkl - np.radians(theta2)) * series(de[3:])
        m, theta1, theta2 = self.aat
        angle_angle = m * (ijk - np.radians(theta1)) * (jkl - np.radians(theta2)) * cosines[0]
        n, r1, r3 = self.bb13
        return np.asarray(torsion + middle_bond + end_bonds + angles + angle_angle + n * (r_ij - r1) * (r_kl - r3))

    @classmethod
    def examples(cls) -> list[Self]:
        return [
            cls(
                *(1.2, 15, -0.7, 70, 0.4, -40),
                mbt=(3.6, 0.2, -0.5, 1.5),
                ebt=(0.3, 0.4, -0.9, 0.1, 0.6, -0.8, 1.1, 1.3),
                at=(0.5, -0.2, -0.8, -2.0, 0.3, -0.4, 110, 105),
                aat=(-13.5, 112, 103),
                bb13=(2.5, 1.2, 1.4),
            )
        ]

"""The parts that the soft-core pair styles share (Beutler et al., Chem. Phys. Lett. 222, 529)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Floats
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference import ewald
from lammps_ext.reference.evaluation import Tally
from lammps_ext.reference.force_settings import ForceSettings
from lammps_ext.reference.neighbours import Pairs
from lammps_ext.styles.pair.coulomb import Coulomb, add_pair_terms
from lammps_ext.styles.pair.two_body import Tables, TwoBody
from lammps_ext.styles.traits import Trait

#: Epsilon, sigma and lambda for the three types that examples have. Types 1 and 2 mix.
EXAMPLE_SOFT: dict[tuple[int, int], tuple[float, ...]] = {
    (1, 1): (0.2, 1.5, 0.6),
    (2, 2): (0.05, 1.1, 0.6),
    (3, 3): (0.1, 1.3, 1.0),
    (1, 3): (0.3, 1.2, 0.3),
    (2, 3): (0.1, 1.4, 0.0),
}


@dataclass(frozen=True)
class SoftCore(TwoBody):
    """The coefficient `activation`, LAMMPS's lambda, takes a pair from nothing at 0 to the plain potential at 1."""

    n: float

    def _mixed(self, a: dict[str, float], b: dict[str, float]) -> dict[str, float]:
        if a["activation"] != b["activation"]:
            raise InputError(f"pair {self.name} cannot mix types whose lambdas differ: give their pair coefficients")
        return super()._mixed(a, b) | {"activation": a["activation"]}


@dataclass(frozen=True)
class SoftLj(SoftCore):
    columns: ClassVar[tuple[str, ...]] = ("epsilon", "sigma", "activation")
    positive = ("sigma",)
    mixing: ClassVar[tuple[tuple[str, str | None], ...] | None] = (("epsilon", "sigma"),)
    supports: ClassVar[tuple[str, ...]] = ("shift", "tail")

    alpha_lj: float

    def energy(self, r: Array, epsilon: Array, sigma: Array, activation: Array) -> Array:
        sixth = 1 / (self.alpha_lj * (1 - activation) ** 2 + (r / sigma) ** 6)
        return np.asarray(activation**self.n * 4 * epsilon * sixth * (sixth - 1))

    def tail_terms(self, atoms: Snapshot, tables: Tables) -> tuple[float, float]:
        """As the manual says, the tail is that of the plain potential, times lambda^n."""
        activation = tables["activation"]
        plain = {"epsilon": tables["epsilon"] * activation**self.n, "activation": np.ones_like(activation)}
        return super().tail_terms(atoms, tables | plain)


@dataclass(frozen=True)
class SoftCoulomb(SoftCore, Coulomb):
    """lambda^n / sqrt(alpha_c (1 - lambda)^2 + r^2) stands for 1 / r."""

    alpha_c: float

    def add_coulomb_by_type(
        self,
        tally: Tally,
        atoms: Snapshot,
        pairs: Pairs,
        charges: Floats,
        weights: Floats,
        tables: Tables,
        around: ForceSettings,
    ) -> None:
        activation = tables["activation"][atoms.types[pairs.i], atoms.types[pairs.j]]
        cores = self.alpha_c * (1 - activation) ** 2
        self.add_softened(tally, pairs, charges * activation**self.n, weights, cores, around)

    def add_softened(
        self, tally: Tally, pairs: Pairs, charges: Floats, weights: Floats, cores: Floats, around: ForceSettings
    ) -> None:
        """`cores` is what each pair adds to r^2."""
        keep = weights != 0
        charges, cores = (charges * weights)[keep], cores[keep]
        add_pair_terms(tally, pairs[keep], lambda r: charges / np.sqrt(cores + r**2))


@dataclass(frozen=True)
class SoftLongCoulomb(SoftCoulomb):
    """The soft Coulomb term times erfc(g r). LAMMPS has no table for it."""

    traits = (Trait.USES_ERFC,)
    fault = (
        "where lambda is between 0 and 1, its Coulomb force is not the derivative of its energy: the part that comes "
        "from erfc is too small by the factor r^2 / (r^2 + alpha_C (1 - lambda)^2)"
    )

    def add_softened(
        self, tally: Tally, pairs: Pairs, charges: Floats, weights: Floats, cores: Floats, around: ForceSettings
    ) -> None:
        g = ewald.splitting_parameter(around)

        def energy(r: Array) -> Array:
            x = g * r
            if self.faulty:
                x = np.real(x) + 1j * np.imag(x) * np.real(r) ** 2 / (cores + np.real(r) ** 2)
            return np.asarray(charges * (ewald.screening(x, around.as_lammps) - (1 - weights)) / np.sqrt(cores + r**2))

        add_pair_terms(tally, pairs, energy)
        if around.as_lammps:
            error = np.abs(charges) / np.sqrt(cores + pairs.r**2) * ewald.digits_error(g * pairs.r, around)
            tally.allow([pairs.i, pairs.j], error, error / pairs.r, pairs.r)
            tally.note("the reference follows LAMMPS's polynomial for erfc, and allows for the digits of its constants")

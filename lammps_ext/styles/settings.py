"""Everyday commands that are not styles. `Simulation.add` takes them like any other wrapper."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.io.text import PathLike
from lammps_ext.model.command import identifier, render
from lammps_ext.styles.base import Wrapper, real, settle, settle_flags, whole

__all__ = ["SpecialBonds", "ThermalVelocities", "ThermoEvery", "Timestep"]

#: LAMMPS reads a seed as a 32-bit integer, and its generator gives only zeros for 2^31 - 1.
MAX_SEED = 2**31 - 2


@dataclass(frozen=True)
class Timestep(Wrapper):
    """The length of a step. Add it after the atoms: choosing the units resets it.

    Parameters
    ----------
    length
        In time units: femtoseconds in real units, and picoseconds in metal units.

    Examples
    --------
    >>> Timestep(2).commands()
    ['timestep 2.0']
    """

    length: float

    def __post_init__(self) -> None:
        settle(self, length=real("the time step", self.length, 0, strict=True))

    def commands(self, directory: PathLike = "") -> list[str]:
        return [render("timestep", self.length)]


@dataclass(frozen=True)
class ThermoEvery(Wrapper):
    """How often `Simulation.run` gives a thermo row.

    Parameters
    ----------
    steps
        The steps between rows. With 0, there are only the first and the last.

    Examples
    --------
    >>> ThermoEvery(100).commands()
    ['thermo 100']
    """

    steps: int

    def __post_init__(self) -> None:
        settle(self, steps=whole("steps", self.steps, 0))

    def commands(self, directory: PathLike = "") -> list[str]:
        return [render("thermo", self.steps)]


@dataclass(frozen=True)
class ThermalVelocities(Wrapper):
    """Gaussian velocities without total momentum, scaled so that sum(m v^2) = f k_B T

    They are the same on any number of ranks. Add this after constraints such as `fix.Shake`, which lower the degrees
    of freedom f.

    Parameters
    ----------
    temperature
        In temperature units.
    seed
        A positive whole number. Default 1. The same seed and positions give the same velocities.
    group
        The atoms that get them. Default "all".
    zero_rotation
        Whether to take out the angular momentum too, as a free cluster needs. Default False.

    Examples
    --------
    >>> ThermalVelocities(300, seed=7).commands()
    ['velocity all create 300.0 7 dist gaussian mom yes rot no loop geom']
    """

    temperature: float
    seed: int = 1
    _: KW_ONLY
    group: str = "all"
    zero_rotation: bool = False

    def __post_init__(self) -> None:
        settle(self, temperature=real("the temperature", self.temperature, 0), seed=whole("the seed", self.seed, 1))
        settle_flags(self)
        identifier("the group", self.group)
        if self.seed > MAX_SEED:
            raise InputError(f"the seed must be at most {MAX_SEED}, not {self.seed}")

    def commands(self, directory: PathLike = "") -> list[str]:
        keywords = "dist", "gaussian", "mom", "yes", "rot", "yes" if self.zero_rotation else "no", "loop", "geom"
        return [render("velocity", self.group, "create", self.temperature, self.seed, *keywords)]


@dataclass(frozen=True)
class SpecialBonds(Wrapper):
    """The weights of the pair terms between atoms that are one, two and three bonds apart.

    Parameters
    ----------
    lj, coulomb
        Three weights each, from 0 to 1. By default all are 0, which leaves those pairs out.

    Examples
    --------
    >>> SpecialBonds(lj=(0, 0, 0.5), coulomb=(0, 0, 0.5)).commands()
    ['special_bonds lj 0.0 0.0 0.5 coul 0.0 0.0 0.5 angle no dihedral no']
    """

    lj: Sequence[float] = (0.0, 0.0, 0.0)
    coulomb: Sequence[float] = (0.0, 0.0, 0.0)

    def __post_init__(self) -> None:
        settle(self, lj=_weights("lj", self.lj), coulomb=_weights("coulomb", self.coulomb))

    def commands(self, directory: PathLike = "") -> list[str]:
        return [render("special_bonds", "lj", *self.lj, "coul", *self.coulomb, "angle", "no", "dihedral", "no")]


def _weights(name: str, given: Sequence[float]) -> tuple[float, ...]:
    if np.shape(given) != (3,):
        raise InputError(f"{name} takes three weights, for the 1-2, 1-3 and 1-4 pairs, not {given!r}")
    weights = tuple(real(f"a weight of {name}", weight, 0) for weight in given)
    if max(weights) > 1:
        raise InputError(f"a weight of {name} must be at most 1, not {max(weights)!r}")
    return weights

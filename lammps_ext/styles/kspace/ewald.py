"""kspace_style ewald."""

from __future__ import annotations

import re
from dataclasses import KW_ONLY, dataclass

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word
from lammps_ext.reference.ewald_sum import EwaldSum
from lammps_ext.styles.base import register, settle
from lammps_ext.styles.kspace.solver import KspaceStyle, MethodError, three_counts


@register("ewald")
@dataclass(frozen=True)
class Ewald(KspaceStyle):
    """The Ewald sum, cut off at a longest wave vector.

    Parameters
    ----------
    kmax
        The number of waves along each edge. By default LAMMPS chooses. `KspaceStyle` has the other settings.
    """

    _: KW_ONLY
    kmax: tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, kmax=three_counts("kmax", self.kmax, 1))

    def keywords(self) -> list[Word]:
        return [*super().keywords(), "kmax/ewald", *(self.kmax or (0, 0, 0))]

    def method_error(self, exact: EwaldSum, forces: Floats, screen: str) -> MethodError:
        """What the waves add that lie beyond kmax along an edge, or outside the sphere that LAMMPS fills."""
        told = re.findall(r"actual max1d max3d = *(\d+).*\n *kxmax kymax kzmax *= *(\d+) (\d+) (\d+)", screen)
        if not told:
            raise NotModelledError("LAMMPS has not told its wave vectors")
        count, *kmax = map(int, told[-1])
        within = np.all(np.abs(exact.indices) <= kmax, axis=1)
        edges = exact.charges.edges
        if np.tril(edges, -1).any():  # the sphere holds `count` pairs of opposite waves, and k = 0
            squares = np.sort(np.repeat(exact.squares[within], exact.multiplicity[within]))
            limit = squares[min(2 * count, len(squares) - 1)]
        else:
            limit = np.max(2 * np.pi * np.array(kmax) / np.diag(edges)) ** 2
        missing = ~within | (exact.squares > limit * (1 + 1e-12))
        return MethodError(exact.energies * missing, exact.on_atoms(missing)[1])

    @classmethod
    def examples(cls) -> list[Ewald]:
        return [cls(1e-6), cls(1e-3, g_ewald=0.6, kmax=(5, 6, 7)), cls(1e-2, force=1e-4)]

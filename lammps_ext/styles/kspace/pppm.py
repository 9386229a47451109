"""kspace_style pppm."""

from __future__ import annotations

import re
from dataclasses import KW_ONLY, dataclass, replace
from typing import ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.ewald_mesh import Mesh
from lammps_ext.reference.ewald_sum import Charges, EwaldSum
from lammps_ext.styles.base import register, settle, whole
from lammps_ext.styles.kspace.solver import KspaceStyle, MethodError, three_counts

_MAX_ORDER = 7


@register("pppm")
@dataclass(frozen=True)
class Pppm(KspaceStyle):
    """The Ewald sum on a mesh: particle-particle particle-mesh.

    Parameters
    ----------
    mesh
        The number of points along each edge. By default LAMMPS chooses.
    order
        The number of points that a charge spreads over along each edge, from 2 to 7. The default is 5.
    diff
        "ik" (the default) takes the gradient in reciprocal space, and "ad" that of the spreading function.
    overlap, min_order
        With `overlap` False (default True), LAMMPS lowers the order as far as `min_order` (default 2) until a charge
        reaches only the next ranks. `KspaceStyle` has the other settings.
    """

    staggered: ClassVar[bool] = False

    _: KW_ONLY
    mesh: tuple[int, ...] | None = None
    order: int = 5
    diff: str = "ik"
    overlap: bool = True
    min_order: int = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, order=whole("order", self.order, 2), min_order=whole("min_order", self.min_order, 2))
        settle(self, mesh=three_counts("mesh", self.mesh, 1))
        if self.order > _MAX_ORDER:
            raise InputError(f"order must be at most {_MAX_ORDER}, not {self.order}")
        if self.diff not in ("ik", "ad"):
            raise InputError(f"diff must be 'ik' or 'ad', not {self.diff!r}")

    def keywords(self) -> list[Word]:
        stencil: list[Word] = ["order", self.order, "minorder", self.min_order, "diff", self.diff]
        overlap = "yes" if self.overlap else "no"
        return [*super().keywords(), "mesh", *(self.mesh or (0, 0, 0)), *stencil, "overlap", overlap]

    def as_chosen(self, screen: str) -> Self:
        told = re.findall(r"^ *grid = (\d+) (\d+) (\d+)\n *stencil order = (\d+)", screen, re.M)
        if not told:
            raise NotModelledError("LAMMPS has not told its mesh")
        *mesh, order = map(int, told[-1])
        return replace(self, mesh=tuple(mesh), order=order, overlap=True)

    def caveat(self, atoms: Snapshot) -> str:
        if self.diff != "ad" or self.mesh is None:
            return ""
        cells = atoms.box.lo / (atoms.box.lengths * [1, 1, self.slab or 1]) * self.mesh
        if np.allclose(cells, np.rint(cells), rtol=0, atol=0.01):
            return ""
        return (
            "with diff ad, LAMMPS cancels each charge's force on itself only if the origin is a mesh point, which it "
            "is not here; a box that starts at 0 0 0 gives better forces"
        )

    def on_mesh(self, charges: Charges) -> Charges:
        """The charges that the method puts on its mesh."""
        return charges

    def method_error(self, exact: EwaldSum, forces: Floats, screen: str) -> MethodError:
        """What a model of the method gets wrong, on the same mesh and for the same charges."""
        chosen = self.as_chosen(screen)
        mesh = Mesh(chosen.mesh or (), chosen.order, self.diff == "ad", self.staggered)
        energies, meshed = mesh.solve(self.on_mesh(exact.charges), exact.g)
        on_mesh = energies[tuple((exact.indices % mesh.shape).T)] * exact.multiplicity
        # The mesh has no shorter wave than two cells, and cannot tell that one from its opposite.
        resolved = np.all(2 * np.abs(exact.indices) < mesh.shape, axis=1)
        at_limit = np.all(2 * np.abs(exact.indices) <= mesh.shape, axis=1) & ~resolved
        return MethodError(np.abs(on_mesh * resolved - exact.energies) + on_mesh * at_limit, meshed - forces)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(1e-5), cls(1e-4, diff="ad"), cls(1e-3, g_ewald=0.5, mesh=(12, 15, 16), order=4)]

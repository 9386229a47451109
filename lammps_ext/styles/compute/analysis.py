"""Computes that give a result with named fields, in a simulation or on a snapshot."""

from __future__ import annotations

import os
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Generic, TypeVar

from numpy.typing import ArrayLike

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.snapshots import read_snapshot
from lammps_ext.io.text import PathLike
from lammps_ext.model.ase_atoms import Structure, is_ase
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.styles.compute.base import Compute
from lammps_ext.styles.snapshot_view import SnapshotView
from lammps_ext.styles.view import View

R = TypeVar("R")


def as_snapshot(atoms: Structure | PathLike) -> Snapshot:
    """A snapshot, or that of a file."""
    if isinstance(atoms, str | os.PathLike):
        return read_snapshot(atoms)
    if is_ase(atoms):
        return Snapshot.from_ase(atoms)
    if not isinstance(atoms, Snapshot):
        raise InputError(f"expected a Snapshot or the path of a file, found {atoms!r:.80}")
    return atoms


@dataclass(frozen=True)
class Analysis(Compute, Generic[R]):
    """A compute whose result is an `R`. A subclass has `measure`, `read`, and `expected` for `check`."""

    #: Whether `measure` needs `View.shares`, the references of the force styles.
    needs_shares: ClassVar[bool] = False
    #: Commands that its `examples` rely on, such as the computes that they read.
    example_needs: ClassVar[str] = ""

    @abstractmethod
    def measure(self, view: View) -> R:
        """The result from the formula."""

    @abstractmethod
    def read(self, view: View) -> R:
        """The result from the output of LAMMPS's compute of this ID."""

    def __call__(
        self,
        atoms: Structure | PathLike,
        group: ArrayLike | Mapping[str, ArrayLike] | None = None,
        origin: Structure | PathLike | None = None,
    ) -> R:
        """The result for a snapshot, without LAMMPS.

        Parameters
        ----------
        atoms
            A snapshot, ASE's `Atoms`, or a file that `io.read_snapshot` reads.
        group
            True or False for each atom. A compute of several groups takes such a mask for each name.
        origin
            The earlier state, for a compute that measures from one.
        """
        groups = group if isinstance(group, Mapping) else {} if group is None else {self.group: group}
        view = SnapshotView(as_snapshot(atoms), groups, None if origin is None else as_snapshot(origin))
        try:
            return self.measure(view)
        except NotModelledError as error:
            raise InputError(f"compute {self.name} cannot be evaluated on this snapshot: {error}") from None

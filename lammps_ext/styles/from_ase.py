"""References of force styles on ASE's `Atoms`."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar, cast

from lammps_ext.model.arrays import Floats
from lammps_ext.model.ase_atoms import as_snapshot, is_ase, snapshot_of
from lammps_ext.model.elements import ATOMIC_WEIGHTS
from lammps_ext.reference.evaluation import Evaluation

F = TypeVar("F", bound=Callable[..., Evaluation])
_MATRIX = [[0, 3, 4], [3, 1, 5], [4, 5, 2]]


def takes_ase(reference: F) -> F:
    """Let a `reference` method take `Atoms`, in metal units. Forces and virials then come in their own frame.

    Where a style names a different element for each type, the atoms get those types.
    """

    @functools.wraps(reference)
    def either(self: Any, atoms: Any, *arguments: Any, **keywords: Any) -> Evaluation:
        if not is_ase(atoms):
            return reference(self, as_snapshot(atoms), *arguments, **keywords)
        names = list(getattr(self, "elements", None) or ())
        snapshot = snapshot_of(atoms, elements=names if 0 < len(names) == len(ATOMIC_WEIGHTS.keys() & names) else None)
        found = reference(self, snapshot, *arguments, **keywords)
        assert snapshot.ase_cell is not None
        rotation = snapshot.ase_cell.rotation
        return replace(
            found,
            forces=found.forces @ rotation.T,
            virial=_turned_back(found.virial, rotation),
            virials=None if found.virials is None else _turned_back(found.virials, rotation),
        )

    return cast(F, either)


def _turned_back(virials: Floats, rotation: Floats) -> Floats:
    matrices: Floats = rotation @ virials[..., _MATRIX] @ rotation.T
    return matrices[..., [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]

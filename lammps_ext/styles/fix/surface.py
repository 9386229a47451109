"""What walls and indenters share: atoms whose energy depends on their distance from a surface."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from lammps_ext.errors import InputError
from lammps_ext.model.arrays import Array, Floats, Ints
from lammps_ext.reference.evaluation import derivative
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.tally import Tally, TallyingAction, virial_terms
from lammps_ext.styles.region import Contact
from lammps_ext.styles.view import Expected

#: How far rounding can take a distance, as a fraction of the coordinates that it is computed from.
_ROUNDING = 4 * np.finfo(float).eps


def one_of(name: str, value: str, *choices: str) -> str:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


@dataclass(frozen=True)
class Face:
    """The `contact` of some rows of a state with a surface, and their `energy` at distances below the `cutoff`."""

    rows: Ints
    contact: Contact
    energy: Callable[[Array], Array]
    cutoff: float

    def repulsion(self, distances: Floats) -> Floats:
        return -derivative(self.energy, [distances], 0)


class SurfaceAction(TallyingAction, ABC):
    """A subclass gives the `faces`. Their energy is shifted to zero at the cutoff."""

    minimizes = True

    def __init__(self, fix: Fix) -> None:
        super().__init__(fix)
        self.untried = "no atom came within its reach in any step that was observed"
        #: How much the rounding of the distances can change each quantity. It matters where atoms barely touch.
        self._slack: dict[str, float] = {}

    @abstractmethod
    def faces(self, state: State) -> Iterator[Face]: ...

    def vector_terms(self, place: int, forces: Floats) -> Floats:
        """What the forces of one face on the atoms add to the fix's vector: here, the force on the surface."""
        return -forces

    def push(self, state: State) -> Tally:
        energies, vectors, virials = [], [], []
        blur = _ROUNDING * max(np.abs(state.positions).max(), state.box.lengths.max())
        energy_slack = force_slack = 0.0
        for place, face in enumerate(self.faces(state)):
            near = face.contact.distances < face.cutoff
            r, normals = face.contact.distances[near], face.contact.normals[near]
            repulsion = face.repulsion(r)
            forces = repulsion[:, None] * normals
            state.forces[face.rows[near]] += forces
            energies += [face.energy(r), -face.energy(np.full_like(r, face.cutoff))]
            vectors.append(self.vector_terms(place, forces))
            virials.append(virial_terms(forces, r[:, None] * normals))
            energy_slack += blur * np.abs(repulsion).sum()
            force_slack += np.abs(face.repulsion(r - blur) - repulsion).sum()
        if any(len(terms) for terms in energies):
            self.untried = ""
        self._slack = {"energy": energy_slack, "forces": force_slack, "vector": force_slack}
        return Tally(np.concatenate(energies), np.concatenate(vectors), np.concatenate(virials))

    def compare_force(self, before: State, after: State) -> list[Expected]:
        found = super().compare_force(before, after)
        return [
            replace(one, tolerance=one.tolerance + self._slack.get(one.quantity, 0) / one.scale) if one.scale else one
            for one in found
        ]

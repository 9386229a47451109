"""What the flat walls that exert a force share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import YES, Word
from lammps_ext.styles.base import real, settle
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.surface import Face, SurfaceAction
from lammps_ext.styles.fix.wall_faces import FlatWalls, parse_faces
from lammps_ext.styles.fix.words import Value, readings_of, valid_value, value_in
from lammps_ext.styles.region import Contact
from lammps_ext.styles.view import View

#: One value for all faces, or one for each.
PerFace = Value | Sequence[Value]


@dataclass(frozen=True)
class SoftWalls(FlatWalls):
    """A subclass states the `energy` at a distance r from a wall, and has a field for each of its `parameters`."""

    #: In the order of LAMMPS's command. The last is the cutoff.
    parameters: ClassVar[tuple[str, ...]] = ("epsilon", "sigma", "cutoff")

    pbc: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in self.parameters:
            given = getattr(self, name)
            values = list(given) if np.ndim(given) else [given] * len(self.faces)
            if len(values) != len(self.faces):
                raise InputError(f"{name} needs one value, or one for each of {len(self.faces)} faces, not {given!r}")
            valid = partial(real, minimum=0, strict=True) if name == "cutoff" else valid_value
            settle(self, **{name: tuple(valid(name, value) for value in values)})

    @staticmethod
    @abstractmethod
    def energy(r: Any, *args: Any, **kwargs: Any) -> Any:
        """The energy before it is shifted. It takes the `parameters` by name."""

    def parameters_of(self, place: int) -> dict[str, Any]:
        """Those of one face."""
        return {name: getattr(self, name)[place] for name in self.parameters}

    def words(self) -> tuple[Word, ...]:
        walls = [(*face, *self.parameters_of(place).values()) for place, face in enumerate(dict(self.faces).items())]
        return *(word for wall in walls for word in wall), "units", self.units, "fld", False, "pbc", self.pbc

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        faces, rows, options = parse_faces(cls.name, words, len(cls.parameters), ("units", "fld", "pbc"))
        if options.get("fld") in YES:
            raise NotModelledError("fld yes is not modelled")
        given: dict[str, Any] = {name: [row[place] for row in rows] for place, name in enumerate(cls.parameters)}
        given |= {"units": options.get("units", "lattice"), "pbc": options.get("pbc", False)}
        return cls(faces, **given, id=id, group=group)

    def action(self, view: View) -> Action:
        return _Repulsion(self, view)


class _Repulsion(SurfaceAction):
    def __init__(self, fix: SoftWalls, view: View) -> None:
        super().__init__(fix)
        self.fix, self.walls = fix, fix.placed(view)
        for place, wall in enumerate(self.walls):
            self.readings += readings_of(view, wall.position, *fix.parameters_of(place).values())

    def faces(self, state: State) -> Iterator[Face]:
        rows = np.flatnonzero(state.group(self.group))
        for place, wall in enumerate(self.walls):
            now = {name: value_in(state, value) for name, value in self.fix.parameters_of(place).items()}
            contact = Contact.flat(wall.distances(state)[rows], wall.inward * np.eye(3)[wall.axis])
            yield Face(rows, contact, partial(self.fix.energy, **now), now["cutoff"])

    def vector_terms(self, place: int, forces: Floats) -> Floats:
        """The vector has the normal force on each wall."""
        return np.outer(-forces[:, self.walls[place].axis], np.eye(len(self.walls))[place])

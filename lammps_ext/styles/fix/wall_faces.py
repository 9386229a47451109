"""Where flat walls stand."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.arrays import Floats
from lammps_ext.styles.base import settle
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.surface import one_of
from lammps_ext.styles.fix.words import Value, parse_value, valid_value, value_in
from lammps_ext.styles.view import View

FACES = ("xlo", "xhi", "ylo", "yhi", "zlo", "zhi")


class Placed(NamedTuple):
    """A wall at `position` times `spacing` on an axis. `inward` is 1 for a lower wall and -1 for an upper one."""

    axis: int
    inward: int
    position: Value
    spacing: float

    def distances(self, state: State, ahead: bool = False) -> Floats:
        """How far inside the wall each atom is."""
        coordinate: float = value_in(state, self.position, ahead) * self.spacing
        return self.inward * (state.positions[:, self.axis] - coordinate)


@dataclass(frozen=True)
class FlatWalls(Fix):
    """A fix with up to six walls, each across one axis."""

    faces: Mapping[str, Value] | Sequence[tuple[str, Value]]
    units: str = field(default="box", kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        one_of("units", self.units, "box", "lattice")
        try:
            given = dict(self.faces)
        except (TypeError, ValueError):
            given = {}
        if not given or len(given) != len(self.faces):
            raise InputError(f"faces must give each wall one position, as in {{'zlo': 'EDGE'}}, not {self.faces!r}")
        faces = [
            (one_of("a face", face, *FACES), position if position == "EDGE" else valid_value(face, position))
            for face, position in given.items()
        ]
        settle(self, faces=tuple(faces))

    def placed(self, view: View) -> list[Placed]:
        """The walls, given the box and the lattice in which the fix was defined."""
        definition, walls = view.script.fixes[self.id], []
        for face, position in dict(self.faces).items():
            axis, is_upper = divmod(FACES.index(face), 2)
            spacing = definition.lattice[axis] if self.units == "lattice" else 1.0
            if position == "EDGE":
                if definition.box is None:
                    raise NotModelledError("the box in which it was defined is not known")
                position, spacing = (definition.box.hi if is_upper else definition.box.lo)[axis], 1.0
            walls.append(Placed(axis, -1 if is_upper else 1, position, spacing))
        return walls


def parse_faces(
    style: str, words: Sequence[str], parameters: int, keywords: Sequence[str]
) -> tuple[list[tuple[str, Value]], list[list[Value]], dict[str, str]]:
    """Each face with its position, the `parameters` that follow each, and the keywords with their values."""
    faces, rows, options, place = [], [], {}, 0
    while place < len(words):
        word = words[place]
        if word not in (*FACES, *keywords):
            raise NotModelledError(f"the keyword {word} is not modelled")
        count = 1 + parameters if word in FACES else 1
        values = words[place + 1 : place + 1 + count]
        if len(values) < count:
            raise InputError(f"{word} of fix {style} needs {count} values, not {len(values)}")
        if word in FACES:
            faces.append((word, "EDGE" if values[0] == "EDGE" else parse_value(values[0])))
            rows.append([parse_value(value) for value in values[1:]])
        else:
            options[word] = values[0]
        place += 1 + count
    return faces, rows, options

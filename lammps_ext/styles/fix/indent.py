"""fix indent."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Floats
from lammps_ext.model.box import Box
from lammps_ext.model.command import Word
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.surface import Face, SurfaceAction, one_of
from lammps_ext.styles.fix.words import Value, parse_value, readings_of, split_words, valid_value, value_in
from lammps_ext.styles.region import Contact, polar
from lammps_ext.styles.view import View

#: How many coordinates place each shape.
_COORDINATES = {"sphere": 3, "cylinder": 2, "plane": 1}


@register("indent")
@dataclass(frozen=True)
class Indent(Fix):
    """An indenter that repels the atoms which are a depth d inside it, E = k d^3 / 3

    >>> Indent(10, "sphere", (0, 0, "v_z"), radius=5).commands()
    ['fix indent all indent 10.0 sphere 0.0 0.0 v_z 5.0 side out units box']

    Parameters
    ----------
    k
        In force per distance squared.
    shape
        "sphere", "cylinder" or "plane".
    position
        The centre of a sphere, the two coordinates of a cylinder's axis, or the one of a plane. Each is a distance
        or "v_NAME".
    radius
        Of a sphere or cylinder: a distance or "v_NAME".
    axis
        "x", "y" or "z" (default): along a cylinder, or across a plane.
    side
        Where a sphere or cylinder keeps the atoms, "out" (default) or "in". A plane needs the end of the box that it
        comes from, "lo" or "hi".
    units
        "box" (default) or "lattice". Variables are always in box units.
    """

    k: float
    shape: str
    position: Value | Sequence[Value]
    radius: Value | None = None
    axis: str = field(default="z", kw_only=True)
    side: str = field(default="out", kw_only=True)
    units: str = field(default="box", kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        count, is_plane = _COORDINATES[one_of("shape", self.shape, *_COORDINATES)], self.shape == "plane"
        one_of("axis", self.axis, *"xyz")
        one_of(f"the side of a {self.shape}", self.side, *(("lo", "hi") if is_plane else ("in", "out")))
        one_of("units", self.units, "box", "lattice")
        if len(self.coordinates) != count:
            raise InputError(f"the position of a {self.shape} has {count} coordinates, not {self.position!r}")
        if is_plane and self.radius is not None:
            raise InputError("a plane has no radius")
        settle(
            self,
            k=real("k", self.k, 0),
            position=tuple(valid_value("position", value) for value in self.coordinates),
            radius=None if is_plane else valid_value("radius", self.radius),
            axis="z" if self.shape == "sphere" else self.axis,
        )

    @property
    def coordinates(self) -> list[Value]:
        """`position` as a list."""
        return list(np.atleast_1d(np.array(self.position, dtype=object)))

    def words(self) -> tuple[Word, ...]:
        axis = () if self.shape == "sphere" else (self.axis,)
        ending = (self.side,) if self.radius is None else (self.radius, "side", self.side)
        return self.k, self.shape, *axis, *self.coordinates, *ending, "units", self.units

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        (k,), options = split_words(cls.name, words, 1, {"sphere": 4, "cylinder": 4, "plane": 3, "side": 1, "units": 1})
        shapes = [shape for shape in _COORDINATES if shape in options]
        if len(shapes) != 1:
            raise InputError(f"fix indent needs one shape, not {' '.join(words)!r}")
        (shape,), (units,), (side,) = shapes, options.get("units", ["lattice"]), options.get("side", ["out"])
        axis, *position, last = ("z", *options[shape]) if shape == "sphere" else options[shape]
        radius, side = (None, last) if shape == "plane" else (parse_value(last), side)
        coordinates = [parse_value(word) for word in position]
        return cls(to_float(k), shape, coordinates, radius, axis=axis, side=side, units=units, id=id, group=group)

    def action(self, view: View) -> Action:
        return _Indentation(self, view)

    @classmethod
    def examples(cls) -> list[Self]:
        return [
            cls(10, "sphere", (1, 2, 3), 2.5),
            cls(10, "cylinder", (1, 2), 2.5, axis="y", side="in", units="lattice"),
            cls(10, "plane", 1.5, axis="x", side="lo"),
        ]


class _Indentation(SurfaceAction):
    def __init__(self, fix: Indent, view: View) -> None:
        super().__init__(fix)
        self.fix, self.axis = fix, "xyz".index(fix.axis)
        self.spacings = view.script.fixes[fix.id].lattice if fix.units == "lattice" else (1.0, 1.0, 1.0)
        across = [axis for axis in range(3) if axis != self.axis]
        #: The axes that the position has a coordinate on.
        self.axes = {"sphere": [0, 1, 2], "cylinder": across, "plane": [self.axis]}[fix.shape]
        self.readings += readings_of(view, *fix.coordinates, fix.radius)

    def _length(self, state: State, value: Value, axis: int) -> float:
        return float(value_in(state, value) if isinstance(value, str) else value * self.spacings[axis])

    def faces(self, state: State) -> Iterator[Face]:
        fix, rows = self.fix, np.flatnonzero(state.group(self.group))
        offsets = np.zeros((len(rows), 3))
        for axis, value in zip(self.axes, fix.coordinates, strict=True):
            offsets[:, axis] = state.positions[rows, axis] - self._length(state, value, axis)
        sign = 1 if fix.side in ("out", "lo") else -1
        if fix.radius is None:
            contact = Contact.flat(sign * offsets[:, self.axis], sign * np.eye(3)[self.axis])
        else:
            radius = self._length(state, fix.radius, 0)
            r, outward = polar(self._nearest(state.box, offsets, radius))
            contact = Contact(sign * (r - radius), sign * outward)
        yield Face(rows, contact, lambda distance: -fix.k / 3 * distance**3, 0.0)

    def _nearest(self, box: Box, offsets: Floats, radius: float) -> Floats:
        """The offsets from the nearest image of the indenter. The manual does not say which that is in a tilted box."""
        nearest = replace(box, dimension=3).minimum_image(offsets)
        if any(box.tilt or ()):
            edges = box.vectors
            if self.fix.shape == "cylinder" and (
                edges[self.axis, self.axes].any() or edges[self.axes, self.axis].any()
            ):
                raise NotModelledError("a cylinder in a box that is tilted along or against its axis is not modelled")
            felt = nearest if self.fix.side == "in" else nearest[polar(nearest)[0] < radius]
            if (np.abs(felt) > box.lengths / 2)[:, np.array(box.periodic)].any():
                raise NotModelledError("an indenter that reaches across half of a tilted box is not modelled")
        return nearest

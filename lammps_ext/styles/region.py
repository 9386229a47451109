"""The geometry that a `region` command describes. Regions are three-dimensional, and have no periodic images."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Bools, Floats, dots
from lammps_ext.styles.recorded import Definition, Words

#: What INF stands for.
FAR = 1e20
_ARGUMENTS = {"block": 6, "prism": 9, "sphere": 4, "ellipsoid": 6, "cylinder": 6, "cone": 7, "plane": 6}
_COMBINATIONS = ("union", "intersect")
_KEYWORDS = {"side": 1, "units": 1, "move": 3, "rotate": 7}


class Contact(NamedTuple):
    """How far each position is from one face, and the unit vector from the face to it. Infinitely far is no contact."""

    distances: Floats
    normals: Floats

    @classmethod
    def along(cls, offsets: Floats) -> Contact:
        lengths, directions = polar(offsets)
        return cls(lengths, directions)

    @classmethod
    def flat(cls, distances: Floats, normal: Floats) -> Contact:
        return cls(distances, np.broadcast_to(normal, (len(distances), 3)))

    def only(self, chosen: Bools) -> Contact:
        return Contact(np.where(chosen, self.distances, np.inf), self.normals)


def polar(vectors: Floats) -> tuple[Floats, Floats]:
    """The lengths and directions of vectors. A null vector stays one."""
    lengths = np.sqrt(dots(vectors, vectors))
    return lengths, vectors / np.where(lengths > 0, lengths, 1)[:, None]


@dataclass(frozen=True, eq=False)
class Region(ABC):
    """A body with its surface, or with `outside` all the rest of space."""

    outside: bool = field(default=False, kw_only=True)

    def contains(self, positions: Floats) -> Bools:
        """Which of the positions, of shape (N, 3), are in the region."""
        return np.asarray(self._holds(np.asarray(positions, dtype=np.float64)) != self.outside)

    def contacts(self, positions: Floats) -> Iterator[Contact]:
        """What positions in the region see of its surface: each face from within, the nearest point from without."""
        within = self.contains(positions)
        for contact in self._from_without(positions) if self.outside else self._from_within(positions):
            yield contact.only(within)

    @abstractmethod
    def _holds(self, positions: Floats) -> Bools: ...

    def _from_within(self, positions: Floats) -> Iterator[Contact]:
        raise NotModelledError(f"the inner surface of this {type(self).__name__.lower()} is not modelled")

    def _from_without(self, positions: Floats) -> Iterator[Contact]:
        raise NotModelledError(f"the outer surface of this {type(self).__name__.lower()} is not modelled")


@dataclass(frozen=True, eq=False)
class Prism(Region):
    """A block from `lo` to `hi`, sheared by the tilts xy, xz and yz."""

    lo: Floats
    hi: Floats
    tilt: Floats

    def _unsheared(self, positions: Floats) -> tuple[Floats, Floats]:
        """The positions with the shear undone, and the gradient of each of their coordinates (rows)."""
        if not self.tilt.any():
            return positions, np.eye(3)
        shear = np.zeros((3, 3))
        shear[[0, 0, 1], [1, 2, 2]] = self.tilt / (self.hi - self.lo)[[1, 2, 2]]
        gradients = np.asarray(np.linalg.inv(np.eye(3) + shear), dtype=np.float64)
        return positions + (positions - self.lo) @ (gradients - np.eye(3)).T, gradients

    def _holds(self, positions: Floats) -> Bools:
        upright, _ = self._unsheared(positions)
        return np.asarray(((self.lo <= upright) & (upright <= self.hi)).all(axis=1))

    def _from_within(self, positions: Floats) -> Iterator[Contact]:
        upright, gradients = self._unsheared(positions)
        for axis, (slope, normal) in enumerate(zip(*polar(gradients), strict=True)):
            yield Contact.flat((upright[:, axis] - self.lo[axis]) / slope, normal)
            yield Contact.flat((self.hi[axis] - upright[:, axis]) / slope, -normal)

    def _from_without(self, positions: Floats) -> Iterator[Contact]:
        if self.tilt.any():
            raise NotModelledError("the outer surface of a tilted prism is not modelled")
        yield Contact.along(positions - np.clip(positions, self.lo, self.hi))


@dataclass(frozen=True, eq=False)
class Sphere(Region):
    centre: Floats
    radius: float

    def _holds(self, positions: Floats) -> Bools:
        return polar(positions - self.centre)[0] <= self.radius

    def _from_within(self, positions: Floats) -> Iterator[Contact]:
        r, outward = polar(positions - self.centre)
        yield Contact(self.radius - r, -outward).only(r > 0)

    def _from_without(self, positions: Floats) -> Iterator[Contact]:
        r, outward = polar(positions - self.centre)
        yield Contact(r - self.radius, outward)


@dataclass(frozen=True, eq=False)
class Ellipsoid(Region):
    centre: Floats
    half_axes: Floats

    def _holds(self, positions: Floats) -> Bools:
        return polar((positions - self.centre) / self.half_axes)[0] <= 1


@dataclass(frozen=True, eq=False)
class Plane(Region):
    """The half of space that the unit `normal` points into."""

    point: Floats
    normal: Floats

    def _holds(self, positions: Floats) -> Bools:
        return (positions - self.point) @ self.normal >= 0

    def _from_within(self, positions: Floats) -> Iterator[Contact]:
        yield Contact.flat((positions - self.point) @ self.normal, self.normal)

    def _from_without(self, positions: Floats) -> Iterator[Contact]:
        yield Contact.flat((self.point - positions) @ self.normal, -self.normal)


@dataclass(frozen=True, eq=False)
class Cone(Region):
    """It reaches from `lo` to `hi` along an axis through `centre`. With equal radii it is a cylinder."""

    axis: int
    centre: Floats
    radius_lo: float
    radius_hi: float
    lo: float
    hi: float

    @property
    def _slope(self) -> float:
        return (self.radius_hi - self.radius_lo) / (self.hi - self.lo) if self.radius_hi != self.radius_lo else 0.0

    def _radius_at(self, height: Floats) -> Floats:
        return self.radius_lo + self._slope * (height - self.lo)

    def _cylindrical(self, positions: Floats) -> tuple[Floats, Floats, Floats]:
        """The height along the axis, the distance from it, and the direction away from it."""
        return positions[:, self.axis], *polar((positions - self.centre) * (np.arange(3) != self.axis))

    def _holds(self, positions: Floats) -> Bools:
        height, r, _ = self._cylindrical(positions)
        return (self.lo <= height) & (height <= self.hi) & (r <= self._radius_at(height))

    def _from_mantle(self, positions: Floats) -> Floats:
        height, r, outward = self._cylindrical(positions)
        foot = np.clip(height + (r - self._radius_at(height)) * self._slope / (1 + self._slope**2), self.lo, self.hi)
        radial: Floats = (r - self._radius_at(foot))[:, None] * outward
        return np.asarray(radial + np.outer(height - foot, np.eye(3)[self.axis]))

    def _from_within(self, positions: Floats) -> Iterator[Contact]:
        height, r, _ = self._cylindrical(positions)
        yield Contact.along(self._from_mantle(positions)).only(r > 0)
        yield Contact.flat(height - self.lo, np.eye(3)[self.axis])
        yield Contact.flat(self.hi - height, -np.eye(3)[self.axis])

    def _from_without(self, positions: Floats) -> Iterator[Contact]:
        height, r, outward = self._cylindrical(positions)
        nearest = np.where(r[:, None] > 0, self._from_mantle(positions), FAR)  # on the axis a cap is nearest
        for end, radius in ((self.lo, self.radius_lo), (self.hi, self.radius_hi)):
            from_cap = np.maximum(r - radius, 0)[:, None] * outward + np.outer(height - end, np.eye(3)[self.axis])
            nearer = dots(from_cap, from_cap) < dots(nearest, nearest)
            nearest = np.where(nearer[:, None], from_cap, nearest)
        yield Contact.along(nearest)


@dataclass(frozen=True, eq=False)
class Combination(Region):
    """The union of regions, or their intersection. Its surface is what the parts leave of each other's surfaces."""

    parts: Sequence[Region]
    is_union: bool

    def _holds(self, positions: Floats) -> Bools:
        held = np.array([part.contains(positions) for part in self.parts])
        return np.asarray(held.any(axis=0) if self.is_union else held.all(axis=0))

    def _from_within(self, positions: Floats) -> Iterator[Contact]:
        for place, part in enumerate(self.parts):
            for contact in part.contacts(positions):
                exposed = np.isfinite(contact.distances)
                points = positions - np.where(exposed, contact.distances, 0)[:, None] * contact.normals
                for other in (*self.parts[:place], *self.parts[place + 1 :]):
                    exposed &= other.contains(points) != self.is_union
                yield contact.only(exposed)

    def _from_without(self, positions: Floats) -> Iterator[Contact]:
        complements = [replace(part, outside=not part.outside) for part in self.parts]
        return Combination(complements, not self.is_union)._from_within(positions)


@dataclass(frozen=True, eq=False)
class Moved(Region):
    """A body that is turned about a `pivot` by the matrix `rotation`, and then shifted."""

    body: Region
    pivot: Floats
    rotation: Floats
    shift: Floats

    def _unmoved(self, positions: Floats) -> Floats:
        return np.asarray((positions - self.shift - self.pivot) @ self.rotation + self.pivot)

    def _holds(self, positions: Floats) -> Bools:
        return self.body.contains(self._unmoved(positions))

    def contacts(self, positions: Floats) -> Iterator[Contact]:
        for contact in replace(self.body, outside=self.outside).contacts(self._unmoved(positions)):
            yield Contact(contact.distances, contact.normals @ self.rotation.T)


def region_of(regions: Mapping[str, Definition], name: str, values: Mapping[str, float] | None = None) -> Region:
    """The geometry of one of a script's regions, in box units. `values` has those of its `variables_of`."""
    shape, options = _split(regions, name)
    if values is None and variables_of(regions, name):
        raise NotModelledError(f"region {name} depends on a variable")
    definition, outside, known = regions[name], options.get("side") == ("out",), values or {}
    if definition.style in _COMBINATIONS:
        parts = [region_of(regions, part, values) for part in shape[1:]]
        return Combination(parts, definition.style == "union", outside=outside)

    def number(word: str) -> float:
        return known[word] if word.startswith("v_") else to_float(word)

    spacings = np.ones(3) if options.get("units") == ("box",) else np.array(definition.lattice)
    body = _body(definition, spacings, number)
    if "move" in options or "rotate" in options:
        from scipy.spatial.transform import Rotation

        shift = np.array([0.0 if word == "NULL" else number(word) for word in options.get("move", ["NULL"] * 3)])
        angle, *line = map(number, options.get("rotate", ["0", "0", "0", "0", "0", "0", "1"]))
        rotation = Rotation.from_rotvec(angle * np.array(line[3:]) / np.linalg.norm(line[3:])).as_matrix()
        body = Moved(body, spacings * line[:3], rotation, shift)
    return replace(body, outside=outside)


def variables_of(regions: Mapping[str, Definition], name: str) -> list[str]:
    """The words "v_NAME" that move a region or its parts, or change their shape."""
    shape, _ = _split(regions, name)
    if regions[name].style in _COMBINATIONS:
        return [word for part in shape[1:] for word in variables_of(regions, part)]
    return [word for word in regions[name].arguments if word.startswith("v_")]


def _split(regions: Mapping[str, Definition], name: str) -> tuple[Words, dict[str, Words]]:
    """The words that give a region's shape, and the values of its keywords."""
    if name not in regions:
        raise NotModelledError(f"the command that defined region {name} is not known")
    style, words = regions[name].style, regions[name].arguments
    if style not in (*_COMBINATIONS, *_ARGUMENTS):
        raise NotModelledError(f"region style {style} is not modelled")
    count = 1 + int(words[0]) if style in _COMBINATIONS else _ARGUMENTS[style]
    options, rest = {}, words[count:]
    while rest:
        if rest[0] not in _KEYWORDS or (style in _COMBINATIONS and rest[0] in ("move", "rotate")):
            raise NotModelledError(f"the keyword {rest[0]} of region {name} is not modelled")
        end = 1 + _KEYWORDS[rest[0]]
        options[rest[0]], rest = rest[1:end], rest[end:]
    return words[:count], options


def _body(definition: Definition, spacings: Floats, number: Callable[[str], float]) -> Region:
    style, words = definition.style, definition.arguments

    def lengths(start: int, axes: Sequence[int]) -> Floats:
        """The words from `start` on, each in the lattice spacings of one axis."""
        return np.array([number(words[start + k]) * spacings[axis] for k, axis in enumerate(axes)])

    def bounds(start: int, axis: int) -> list[float]:
        return [
            _limit(definition, word, axis, side) if word in ("INF", "EDGE") else number(word) * spacings[axis]
            for side, word in enumerate(words[start : start + 2])
        ]

    if style in ("block", "prism"):
        lo, hi = np.transpose([bounds(2 * axis, axis) for axis in range(3)])
        return Prism(lo, hi, lengths(6, (0, 0, 1)) if style == "prism" else np.zeros(3))
    if style in ("cylinder", "cone"):
        axis, centre = "xyz".index(words[0]), np.zeros(3)
        across = [other for other in range(3) if other != axis]
        centre[across] = lengths(1, across)
        radii = lengths(3, across[:1] * (2 if style == "cone" else 1))
        return Cone(axis, centre, radii[0], radii[-1], *bounds(3 + len(radii), axis))
    if style == "sphere":
        return Sphere(lengths(0, range(3)), lengths(3, [0])[0])
    point, vector = lengths(0, range(3)), lengths(3, range(3))
    return Plane(point, vector / np.linalg.norm(vector)) if style == "plane" else Ellipsoid(point, vector)


def _limit(definition: Definition, word: str, axis: int, side: int) -> float:
    """INF or EDGE as a lower (`side` 0) or upper bound. But for a prism, EDGE includes the tilts of the box."""
    if word == "INF":
        return FAR if side else -FAR
    if (box := definition.box) is None:
        raise NotModelledError(f"the box in which region {definition.id} was defined is not known")
    tilts = np.zeros(1) if definition.style == "prism" else box.vectors[axis + 1 :, axis]
    return float(box.hi[axis] + tilts.clip(min=0).sum() if side else box.lo[axis] + tilts.clip(max=0).sum())

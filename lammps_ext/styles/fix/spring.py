"""fix spring."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.io.numbers import to_float
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Word, identifier
from lammps_ext.styles.base import real, register, settle
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.points import Point, offsets_from, parse_point, point_words, valid_point
from lammps_ext.styles.fix.state import State
from lammps_ext.styles.fix.tally import Tally, TallyingAction
from lammps_ext.styles.fix.words import split_words
from lammps_ext.styles.view import View

#: A spring's extension is a difference of coordinates. Below this fraction of them, their rounding sets the scale.
RESOLVED = 1e-3


@register("spring")
@dataclass(frozen=True)
class Spring(Fix):
    """A spring on a group's centre of mass, E = k (r - length)^2 / 2

    Atoms share the force in proportion to their mass. Its scalar is E. Its vector is the force on the group, and then
    the tension k (r - length).

    Parameters
    ----------
    k
        In force per distance.
    point
        Where the spring is tethered, in distance units and never in lattice spacings: r is the distance from there.
        None leaves an axis out.
    length
        The rest length in distance units, 0 by default.
    partner
        A second group to couple to. Then r is how far its centre is from the first group's centre plus `point`.
        There is none by default.
    """

    k: float
    point: Point
    length: float = 0.0
    partner: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, k=real("k", self.k), point=valid_point("point", self.point), length=real("length", self.length, 0))
        if self.partner is not None and identifier("the name of a group", self.partner) == self.group:
            raise InputError(f"a spring cannot couple the group {self.group} to itself")

    def words(self) -> tuple[Word, ...]:
        form = ("tether",) if self.partner is None else ("couple", self.partner)
        return *form, self.k, *point_words(self.point), self.length

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        _, forms = split_words(cls.name, words, 0, {"tether": 5, "couple": 6})
        if len(forms) != 1:
            raise InputError("fix spring needs either tether or couple")
        k, *point, length = words[-5:]
        partner = forms["couple"][0] if "couple" in forms else None
        return cls(to_float(k), parse_point(point), to_float(length), partner, id=id, group=group)

    def action(self, view: View) -> Action:
        return _Pull(self)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(40, (1, None, 2), 0.5, partner, group="some") for partner in (None, "others")]


class _Pull(TallyingAction):
    minimizes = True

    def __init__(self, fix: Spring) -> None:
        super().__init__(fix)
        self.fix = fix

    def push(self, state: State) -> Tally:
        fix, positions = self.fix, state.unwrapped
        shares = _mass_fractions(state, fix.group)
        # The offset is weights @ positions - point, so its gradient for each atom is its weight.
        weights = shares if fix.partner is None else _mass_fractions(state, fix.partner) - shares
        offset = offsets_from(fix.point, weights @ positions)
        r, least = float(np.linalg.norm(offset)), RESOLVED * float(np.abs(positions[weights != 0]).max(initial=0))
        if fix.length and r <= 1e-9 * least:
            raise NotModelledError("the spring is compressed to a point, where its force has no direction")
        compression = fix.length / r if fix.length else 0.0
        force, tension = -fix.k * (1 - compression) * offset, fix.k * (r - fix.length)
        state.forces += np.outer(weights, force)
        on_group = force if fix.partner is None else -force
        return Tally(
            energy=np.array(tension * (r - fix.length) / 2),
            vector=np.array([[*on_group, tension]]),
            least_force=abs(fix.k) * least * (1 + compression),
            least_energy=abs(fix.k) * least * (least + abs(r - fix.length)),
        )


def _mass_fractions(state: State, group: str) -> Floats:
    masses = np.where(state.group(group), state.masses, 0.0)
    if not masses.any():
        raise NotModelledError(f"the group {group} is empty, and has no centre of mass")
    return np.asarray(masses / masses.sum())

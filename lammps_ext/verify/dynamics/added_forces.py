"""The force of each fix, from the observers on its two sides."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from lammps_ext.engine.observers import PREFIX, Frame
from lammps_ext.errors import NotModelledError
from lammps_ext.styles.fix.influence import leaves_forces
from lammps_ext.verify.dynamics.verdicts import Watched


@dataclass(frozen=True)
class Bracket:
    """A fix that is the only one to touch the forces between two observers."""

    watched: Watched
    before: str
    after: str


def brackets(fixes: Sequence[Watched], order: Sequence[str]) -> list[Bracket]:
    """Those of the fixes, in LAMMPS's `order` of IDs. A fix that has none gives up its reference."""
    pushing = {watched.fix.id: watched for watched in fixes if not leaves_forces(watched.fix.style)}
    names = [name for name in order if name in pushing or name.startswith(PREFIX)]
    found = []
    for before, name, after in zip(["", *names], names, [*names[1:], ""], strict=False):
        if name in pushing and before.startswith(PREFIX) and after.startswith(PREFIX):
            found.append(Bracket(pushing[name], before, after))
        elif name in pushing and pushing[name].action:
            pushing[name].give_up("its force cannot be observed, since it was defined before `replicate`")
    return found


def check_added_forces(found: Sequence[Bracket], frame: Frame) -> None:
    for bracket in found:
        watched, before = bracket.watched, frame[bracket.before]
        if watched.action:
            try:
                watched.judge(before.step, watched.action.compare_force(before, frame[bracket.after]))
            except NotModelledError as error:
                watched.give_up(error)

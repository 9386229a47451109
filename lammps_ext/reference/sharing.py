"""Dividing the work of a reference among ranks."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.evaluation import Evaluation, Tally
from lammps_ext.reference.force_settings import ForceSettings

#: Calls `function(part, parts)` for every part, and returns all the results: `Engine.shared`.
Sharer = Callable[[Callable[[int, int], Any]], list[Any]]


def is_divisible(style: object) -> bool:
    """Whether the class that gives a style its `reference` also has `tally(atoms, around, part, parts)`.

    An inherited `tally` does not count: it knows nothing of what a subclass's own `reference` adds.
    """
    owner = next(cls for cls in type(style).__mro__ if "reference" in vars(cls))
    return "tally" in vars(owner)


def shared_reference(shared: Sharer, style: Any, atoms: Snapshot, around: ForceSettings) -> Evaluation:
    """`style.reference(atoms, around)`: in parts if the style is divisible, and else whole on the first rank."""
    if not is_divisible(style):
        whole: Evaluation = shared(lambda part, parts: style.reference(atoms, around) if part == 0 else None)[0]
        return whole
    tallies: list[Tally] = shared(lambda part, parts: style.tally(atoms, around, part, parts))
    for other in tallies[1:]:
        tallies[0].absorb(other)
    return tallies[0].result()

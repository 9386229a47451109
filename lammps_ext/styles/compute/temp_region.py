"""compute temp/region."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from lammps_ext.errors import InputError
from lammps_ext.model.command import Word, identifier
from lammps_ext.styles.base import register
from lammps_ext.styles.compute.temp import Temp


@register("temp/region")
@dataclass(frozen=True)
class TempRegion(Temp):
    """The temperature of the atoms in a region

    As `Temp` for the atoms that are in both the group and the region, but constraints take no degrees of freedom.
    For a snapshot, which has no regions, give `Temp` a group.

    Parameters
    ----------
    region
        The ID of one of the simulation's regions.
    """

    region: str

    def __post_init__(self) -> None:
        super().__post_init__()
        identifier("the ID of a region", self.region)

    def words(self) -> tuple[Word, ...]:
        return (self.region,)

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if len(words) != 1:
            raise InputError(f"compute temp/region takes the ID of a region, not {' '.join(words)!r}")
        return cls(words[0], id=id, group=group)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls("slab", group="some")]

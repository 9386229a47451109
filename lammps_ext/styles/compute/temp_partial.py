"""compute temp/partial."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from lammps_ext.errors import InputError
from lammps_ext.model.command import Word
from lammps_ext.styles.base import register
from lammps_ext.styles.compute.temp import Temp, Temperature
from lammps_ext.styles.view import View


@register("temp/partial")
@dataclass(frozen=True)
class TempPartial(Temp):
    """The temperature of the motion along some axes

    With n of the d axes, the degrees of freedom are n / d times those of `Temp`.

    Parameters
    ----------
    x, y, z
        Whether motion along that axis counts (default True). In two dimensions `z` must be False.
    """

    x: bool = True
    y: bool = True
    z: bool = True

    def words(self) -> tuple[Word, ...]:
        return int(self.x), int(self.y), int(self.z)

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if len(words) != 3 or not {*words} <= {"0", "1"}:
            raise InputError(f"compute temp/partial takes three flags of 0 or 1, not {' '.join(words)!r}")
        x, y, z = (word == "1" for word in words)
        return cls(x, y, z, id=id, group=group)

    def measure(self, view: View) -> Temperature:
        if self.z and view.setting("dimension") == 2:
            raise InputError("in two dimensions, compute temp/partial needs z=False")
        return super().measure(view)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(y=False, group="some")]

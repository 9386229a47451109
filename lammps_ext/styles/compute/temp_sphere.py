"""compute temp/sphere."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

from lammps_ext.errors import InputError
from lammps_ext.model.command import Word, identifier
from lammps_ext.styles import thermal
from lammps_ext.styles.base import register
from lammps_ext.styles.compute.temp import Temp, Temperature
from lammps_ext.styles.view import View


@register("temp/sphere")
@dataclass(frozen=True)
class TempSphere(Temp):
    """The temperature of spheres, with their rotation

    T = sum(m v^2 + I w^2) / (f k_B), with I = 2 m r^2 / 5. Each sphere of a finite size adds three degrees of freedom
    to those of `Temp`, or one in two dimensions. A snapshot needs `diameters`, and the columns wx, wy and wz or
    omegax, omegay and omegaz.

    Parameters
    ----------
    dof
        "all" (default), or "rotate" for the rotation alone.
    bias
        The ID of a `temp/partial` compute whose axes alone count (default: none).
    """

    dof: str = "all"
    bias: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.dof not in ("all", "rotate"):
            raise InputError(f"dof must be 'all' or 'rotate', not {self.dof!r}")
        if self.bias is not None:
            identifier("the ID of a compute", self.bias)

    def words(self) -> tuple[Word, ...]:
        return ("dof", self.dof, *(("bias", self.bias) if self.bias else ()))

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        if len(words) % 2 or not {*words[::2]} <= {"dof", "bias"}:
            raise InputError(f"compute temp/sphere takes dof and bias, each with a value, not {' '.join(words)!r}")
        options = dict(zip(words[::2], words[1::2], strict=True))
        return cls(options.get("dof", "all"), options.get("bias"), id=id, group=group)

    def read(self, view: View) -> Temperature:
        if self.bias:
            thermal.sphere_bias(view, self.bias)  # refuses those that would change the trajectory
        return super().read(view)

    example_needs: ClassVar[str] = """
        clear
        atom_style sphere
        lattice sc 0.8
        region box prism 0 4 0 4 0 4 1 0 -1
        create_box 1 box
        create_atoms 1 box
        group some id 1:64:2
        variable spin atom sin(id)
        set group all omega 0.5 v_spin -1
        set atom 1*20 diameter 0.7
        set atom 60*64 diameter 0
        velocity all create 1.2 11 loop geom
        pair_style lj/cut 1.5
        pair_coeff * * 1.0 1.0
        fix move all nve
    """

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(group="some")]

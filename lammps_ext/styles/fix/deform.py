"""fix deform."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

from lammps_ext.errors import InputError
from lammps_ext.io.numbers import to_int
from lammps_ext.model.command import Word
from lammps_ext.styles.base import flag, register, settle, whole
from lammps_ext.styles.fix.action import Action
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.deformation import Deformation
from lammps_ext.styles.fix.strain import SIDES, TILTS, Strain, valid_strain, value_counts
from lammps_ext.styles.fix.words import parse_value, split_words
from lammps_ext.styles.view import View


@register("deform")
@dataclass(frozen=True)
class Deform(Fix):
    """Stretches or shears the box during a run

    Parameters
    ----------
    x, y, z, xy, xz, yz
        For each side or tilt L that changes, a style and its values. t is the time since the run began.

        - ``("final", lo, hi)`` and ``("delta", dlo, dhi)``: the bounds at the end of the run, or their changes. A tilt
          has one value.
        - ``("scale", factor)``: the last length of a side over its first.
        - ``("vel", V)``: L = L_0 + V t.
        - ``("erate", R)``: L = L_0 (1 + R t). A tilt grows by R t times the first length of the side that leans.
        - ``("trate", R)``: L = L_0 exp(R t).
        - ``("wiggle", A, period)``: L = L_0 + A sin(2 pi t / period).
        - ``("variable", "v_change", "v_rate")``: L - L_0 and dL/dt, always in distance units.
        - ``"volume"``: a side that keeps the volume constant.
    every
        It acts on the steps that are multiples of this. The default is 1.
    remap
        "x", the default, moves the group's atoms with the box. "v" changes the velocity of one that crosses a periodic
        face by that between the two faces. "none" does neither.
    flip
        Whether a box that leans by more than half a side gives way to an equivalent one. The default is True.
    units
        "box" for distance units, which is the default, or "lattice".

    Examples
    --------
    >>> Deform(x=("erate", 0.01), y="volume").commands()
    ['fix deform all deform 1 x erate 0.01 y volume remap x flip yes units box']
    """

    needs_definition_state: ClassVar[bool] = True

    x: Strain | str = ()
    y: Strain | str = ()
    z: Strain | str = ()
    xy: Strain = ()
    xz: Strain = ()
    yz: Strain = ()
    every: int = 1
    remap: str = "x"
    flip: bool = True
    units: str = "box"

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(self, **{name: valid_strain(name, strain) for name, strain in self.strains.items()})
        settle(self, every=whole("every", self.every, 1))
        if not self.strains:
            raise InputError("fix deform needs a side or a tilt to change")
        if {strain[0] for name, strain in self.strains.items() if name in SIDES} == {"volume"}:
            raise InputError("a side can only keep the volume if another side changes it")
        if self.remap not in ("x", "v", "none"):
            raise InputError(f"remap must be x, v or none, not {self.remap!r}")
        if self.units not in ("box", "lattice"):
            raise InputError(f"units must be box or lattice, not {self.units!r}")

    @property
    def strains(self) -> dict[str, Strain]:
        """Those of the sides and tilts that change."""
        return {name: getattr(self, name) for name in (*SIDES, *TILTS) if getattr(self, name) != ()}

    def words(self) -> tuple[Word, ...]:
        strains = [word for name, strain in self.strains.items() for word in (name, *strain)]
        return self.every, *strains, "remap", self.remap, "flip", "yes" if self.flip else "no", "units", self.units

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        (every,), _ = split_words(cls.name, words[:1], 1)
        strains: dict[str, Strain] = {}
        rest = words[1:]
        while len(rest) > 1 and rest[0] in (*SIDES, *TILTS):
            name, style = rest[:2]
            end = 2 + value_counts(name).get(style, 0)
            strains[name] = valid_strain(name, (style, *map(parse_value, rest[2:end])))
            rest = rest[end:]
        _, options = split_words(cls.name, rest, 0, {"remap": 1, "flip": 1, "units": 1})
        (remap,), (units,) = options.get("remap", ["x"]), options.get("units", ["lattice"])
        flip = flag("flip", options.get("flip", ["yes"])[0])
        x, y, z, xy, xz, yz = (strains.get(name, ()) for name in (*SIDES, *TILTS))
        return cls(x, y, z, xy, xz, yz, to_int(every), remap, flip, units, id=id, group=group)

    def action(self, view: View) -> Action:
        spacings = view.script.fixes[self.id].lattice if self.units == "lattice" else (1.0, 1.0, 1.0)
        return Deformation(self, view, self.strains, spacings, self.every, self.remap, self.flip)

    @classmethod
    def examples(cls) -> list[Self]:
        return [
            cls(x=("erate", 0.5), y="volume", z="volume"),
            cls(x=("final", -0.1, 7.0), y=("trate", -0.4), z=("wiggle", 0.1, 0.05), every=2, group="some"),
            cls(x=("delta", -0.01, 0.03), y=("scale", 1.02), z=("vel", 0.7), remap="v", units="lattice"),
        ]

"""fix nve/sphere."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Bools
from lammps_ext.model.command import Word
from lammps_ext.styles.base import register, settle_flags
from lammps_ext.styles.fix.action import Action, Step
from lammps_ext.styles.fix.base import Fix
from lammps_ext.styles.fix.nve import VelocityVerlet
from lammps_ext.styles.fix.state import Reading
from lammps_ext.styles.fix.words import split_words
from lammps_ext.styles.view import Expected, View

OMEGA, TORQUE, RADIUS, _DIPOLE = (Reading("atom", name) for name in ("omega", "torque", "radius", "mu"))
#: Moments of inertia, over m r^2.
SPHERE, _DISC = 2 / 5, 1 / 2


@register("nve/sphere")
@dataclass(frozen=True)
class NveSphere(Fix):
    """Velocity Verlet for spheres that spin: each half step also has omega += torque dt / 2I, with I = 2 m r^2 / 5

    Parameters
    ----------
    disc
        Whether the particles of a 2D system are discs, with I = m r^2 / 2. The default is False.
    dipole
        Whether dipoles turn too: mu += omega x mu dt, scaled back to its length. The default is False.
    """

    disc: bool = False
    dipole: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_flags(self)

    def words(self) -> tuple[Word, ...]:
        return *(("disc",) if self.disc else ()), *(("update", "dipole") if self.dipole else ())

    @classmethod
    def from_words(cls, words: Sequence[str], id: str = "", group: str = "all") -> Self:
        _, options = split_words(cls.name, words, 0, {"disc": 0, "update": 1})
        if (update := options.get("update", ["dipole"])[0]) != "dipole":
            raise NotModelledError(f"update {update} is not modelled")
        return cls("disc" in options, "update" in options, id=id, group=group)

    def action(self, view: View) -> Action:
        for other in view.script.fixes.values():
            spins = (other.style.endswith("/sphere") and other.style.startswith("n")) or other.style == "move"
            if spins and other.id != self.id and (view.group(other.group) & view.group(self.group)).any():
                raise NotModelledError(f"its atoms are also turned by fix {other.style} {other.id}")
        return _SpinningVerlet(self)

    @classmethod
    def examples(cls) -> list[Self]:
        return [cls(), cls(disc=True, dipole=True)]


class _SpinningVerlet(VelocityVerlet):
    def __init__(self, fix: NveSphere) -> None:
        super().__init__(fix.group)
        self.fix = fix
        self.readings = [OMEGA, TORQUE, RADIUS, *([_DIPOLE] if fix.dipole else [])]

    def compare_step(self, step: Step) -> list[Expected]:
        start = step.start
        atoms = start.group(self.group) & ~step.hidden
        if not atoms.any():
            return []
        inertia = (_DISC if self.fix.disc else SPHERE) * start.masses[atoms] * start.read(RADIUS)[atoms] ** 2
        gain = step.kick_time * start.read(TORQUE)[atoms] / (inertia[:, None] * start.constants.inertial)
        before, after = start.read(OMEGA)[atoms], step.observed.read(OMEGA)[atoms]
        scale, rows = max(np.abs(before).max(), np.abs(gain).max()), ("atom", start.ids[atoms])
        found = [Expected(before + gain, scale, quantity="angular velocities", rows=rows, lammps=after)]
        return [*found, self._dipoles(step, atoms)] if self.fix.dipole else found

    def _dipoles(self, step: Step, atoms: Bools) -> Expected:
        before, after = step.start.read(_DIPOLE)[atoms, :3], step.observed.read(_DIPOLE)[atoms, :3]
        turned = before + step.drift_time * np.cross(step.observed.read(OMEGA)[atoms], before)
        lengths, stretched = np.linalg.norm(before, axis=1), np.linalg.norm(turned, axis=1)
        turned *= np.divide(lengths, stretched, out=np.zeros(len(lengths)), where=stretched > 0)[:, None]
        return Expected(turned, lengths.max(), quantity="dipoles", rows=("atom", step.start.ids[atoms]), lammps=after)

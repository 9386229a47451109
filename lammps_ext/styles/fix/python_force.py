"""A force from a Python function, through fix external."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from lammps_ext.errors import InputError
from lammps_ext.io.text import PathLike
from lammps_ext.model.command import identifier, render
from lammps_ext.styles.base import Wrapper

DEFAULT_ID = "python"


@dataclass(frozen=True)
class PythonForce(Wrapper):
    """Adds the force that a function gives, on every step of a run or a minimization.

    Its scalar is the energy, and its per-atom array the force. `Simulation.check` tests F = -dE/dr if there is an
    energy.

    Parameters
    ----------
    function
        Each rank calls it with its own n atoms of the group, in no fixed order; n may be 0. They have `ids`, `types`,
        `positions`, `unwrapped`, `velocities`, `charges` and `step`. It returns `forces`, `(forces, energy)` or
        `(forces, energy, virial)` for those atoms: forces of shape (n, 3) in force units, one energy or n of them, and
        the sums of r F as xx, yy, zz, xy, xz, yz in energy units. It must not use the simulation.
    id
        The fix's ID, "python" by default. A fix with the same ID is replaced.
    group
        The name of the group, "all" by default.

    Examples
    --------
    >>> PythonForce(lambda atoms: (-2 * atoms.unwrapped, (atoms.unwrapped**2).sum()), id="trap").commands()
    ['fix trap all external pf/callback 1 1']
    """

    function: Callable[[Any], Any]
    id: str = field(default=DEFAULT_ID, kw_only=True)
    group: str = field(default="all", kw_only=True)

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise InputError(f"PythonForce needs a function of the atoms, not {self.function!r:.80}")
        identifier("the ID of a fix", self.id)
        identifier("the name of a group", self.group)

    def commands(self, directory: PathLike = "") -> list[str]:
        """LAMMPS refuses to run with this fix until `Simulation.add` has given it the function."""
        return [render("fix", self.id, self.group, "external", "pf/callback", 1, 1)]

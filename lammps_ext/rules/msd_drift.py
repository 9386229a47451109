"""A mean squared displacement that includes the drift of the whole system."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import Floats, Ints
from lammps_ext.model.switches import YES
from lammps_ext.rules.base import Rule, register_rule
from lammps_ext.rules.finding import Finding
from lammps_ext.rules.run import Run
from lammps_ext.rules.thermal_noise import noise_limit
from lammps_ext.rules.visits import Visits
from lammps_ext.styles.freedom import dimension, masses_of
from lammps_ext.styles.recorded import Definition
from lammps_ext.styles.view import View

_TOLERATED = 0.1
#: A smaller displacement, as a fraction of the box, may be rounding.
_ROUNDING = 1e-9
#: `com yes` takes 1/N of their own diffusion from N atoms, which is too much for fewer than these.
_ENOUGH_FOR_COM = 100
_IMPLICIT_SOLVENTS = ("langevin", "brownian", "gjf", "gld", "gle", "ffl", "temp/csld", "nve/dotc/langevin")


class _Beginning(NamedTuple):
    """Where the atoms were as the first run with a compute began."""

    compute: Definition
    ids: Ints
    positions: Floats


@register_rule
class MsdDrift(Rule):
    """A mean squared displacement includes the drift of the whole system.

    Without `com yes`, `compute msd` counts the motion of the centre of mass. A net momentum, or the random forces of a
    Langevin thermostat, then make even a crystal seem to diffuse.

    It is reported if the drift of the whole system is more than 10% of the value, which is about the statistical error
    of a diffusion coefficient. It must also be more than independent particles would give once in a million times, so
    that a tracer, or a single chain in an implicit solvent, may diffuse as a whole.
    """

    id = "msd-drift"
    example = """
        lattice fcc 1.1
        region box block 0 3 0 3 0 3
        create_box 1 box
        create_atoms 1 box
        mass 1 1.0
        pair_style lj/cut 2.5
        pair_coeff 1 1 1.0 1.0
        neigh_modify delay 0
        velocity all create 0.3 1 loop geom
        velocity all set 0.2 0 0 sum yes units box
        fix move all nve
        {}
        thermo_style custom step c_spread[4]
        run 100
    """
    wrong = "compute spread all msd"
    right = "compute spread all msd com yes"

    def __init__(self) -> None:
        self._beginnings: dict[str, _Beginning] = {}
        self._visits = Visits()

    def before(self, view: View, run: Run) -> Iterator[Finding]:
        earlier, self._beginnings = self._beginnings, {}
        for name, compute in view.script.computes.items():
            if name in earlier and earlier[name].compute is compute:
                self._beginnings[name] = earlier[name]
            elif compute.style in ("msd", "msd/nongauss") and "".join(compute.arguments.after("com")) not in YES:
                self._beginnings[name] = _Beginning(compute, view.atoms.ids, view.atoms.unwrapped)
        yield from ()

    def after(self, view: View, run: Run) -> Iterator[Finding]:
        if not run.is_dynamics or run.steps <= 0:
            return
        for beginning in self._beginnings.values():
            if self._visits.is_due(beginning.compute.origin, run.origin):
                with suppress(NotModelledError):
                    yield from self._examine(view, run, beginning)

    def _examine(self, view: View, run: Run, beginning: _Beginning) -> Iterator[Finding]:
        atoms, compute = view.atoms, beginning.compute
        _, then, now = np.intersect1d(beginning.ids, atoms.ids, return_indices=True)
        members = view.group(compute.group)[now]
        if not members.any():
            return
        moves = atoms.unwrapped[now] - beginning.positions[then]
        drift = np.average(moves, axis=0, weights=masses_of(atoms)[now])
        distance = float(np.linalg.norm(drift))
        if not distance > _ROUNDING * atoms.box.lengths.max():
            return
        measured, proper = _mean_square(moves[members]), _mean_square(moves[members] - drift)
        solvent = _implicit_solvent(view)
        # The centre of N independent particles has 1/N of their mean squared displacement.
        axes = dimension(view)
        chance = _mean_square(moves) / _independent_particles(view, solvent is not None) * noise_limit(axes) / axes
        is_drifting = measured - proper > _TOLERATED * measured and distance**2 > chance
        if run.is_cut and (solvent is not None or not is_drifting):  # friction may yet stop a drift
            yield self.needs_longer(run)
        elif is_drifting:
            yield self.finding(
                compute.origin,
                f"the whole system has drifted by {distance:.3g}, which makes up {1 - proper / measured:.0%} of this "
                f"mean squared displacement: it is {measured:.3g} with the drift and {proper:.3g} without.",
                _remedy(compute, int(members.sum()), solvent),
            )


def _mean_square(moves: Floats) -> float:
    return float((moves**2).sum(axis=1).mean())


def _implicit_solvent(view: View) -> Definition | None:
    """A fix that gives random kicks to each atom or body."""
    for fix in view.script.fixes.values():
        if fix.style.startswith(_IMPLICIT_SOLVENTS) or (fix.style.startswith("rigid") and "langevin" in fix.arguments):
            return fix
    return None


def _independent_particles(view: View, in_solvent: bool) -> float:
    """How many particles of equal mass have as steady a centre. In an implicit solvent a molecule is one particle."""
    atoms, masses = view.atoms, masses_of(view.atoms)
    is_joined = len(atoms.bonds) > 0 or any(name.startswith("rigid") for name in view.script.style_names("fix"))
    if in_solvent and is_joined and atoms.molecules is not None:
        owners = np.where(atoms.molecules > 0, atoms.molecules, -atoms.ids)
        masses = np.asarray(np.bincount(np.unique(owners, return_inverse=True)[1], masses), float)
    return float(masses.sum() ** 2 / (masses**2).sum())


def _remedy(compute: Definition, count: int, solvent: Definition | None) -> str:
    if count >= _ENOUGH_FOR_COM:
        return f"Use `compute {compute.id} {compute.group} {compute.style} com yes`."
    if solvent is not None and solvent.style == "langevin":
        return f"Add `zero yes` to fix {solvent.id}, and begin with `velocity all zero linear`."
    return "Stop the drift with `velocity all zero linear`, or with `fix momentum` if it comes back."

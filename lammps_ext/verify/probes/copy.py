"""A copy of a live system with its force styles alone, in a process of its own that probes may crash."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

import numpy as np

from lammps_ext.engine import copies
from lammps_ext.engine.atoms import take_snapshot
from lammps_ext.engine.base import Engine
from lammps_ext.engine.copies import Forces
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.remote import RemoteEngine
from lammps_ext.model.arrays import Floats
from lammps_ext.model.box import Box
from lammps_ext.model.command import Command, render
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.session.forcefield import live_style
from lammps_ext.session.session import Session
from lammps_ext.session.setting import commands_with_changes
from lammps_ext.styles.script_state import FORCE_KINDS
from lammps_ext.styles.traits import Trait, has_trait
from lammps_ext.verify.probes.by_design import inexact_by_design
from lammps_ext.verify.ranks import mean_spacing

_LEFT_OUT = re.compile(
    r"run|rerun|minimize|run_style|min_\w+|(un)?dump|dump_modify|write_\w+|restart|print|shell|log|echo|info|timer|thermo\w*"
    r"|velocity|processors|balance|comm_style|suffix|package|reset_timestep|fix_modify|compute_modify|neb|temper|prd|tad|hyper"
    r"|\w+_write|temper/\w+|neb/spin|dynamical_matrix|third_order|group2ndx|fitpod"
)
#: Atoms are moved by this fraction of their spacing, since in a perfect crystal all forces would be zero.
_JIGGLE = 0.003
_SECONDS = 600
COPY_FLAGS = ("-log", "none", "-nocite")


class Copy:
    """`atoms` is the state that probes start from, and `base` what LAMMPS gives for it.

    All ranks that run the caller's program make the object. Only the first may go on to `prepare` and `close` it.
    """

    atoms: Snapshot
    base: Forces

    def __init__(self, session: Session) -> None:
        self.session, self.state = session, session.state
        self.live = session.engine.call(take_snapshot, False)
        self._engine: Engine | None = None
        self.styles = {kind: live_style(session, kind) for kind in (*FORCE_KINDS, "kspace")}
        self.names = [name for kind in FORCE_KINDS for name in self._names(kind)]
        self.fixes = self.state.having(Trait.IN_FORCE_FIELD, "fix")
        self.inexact = inexact_by_design(session, *FORCE_KINDS)
        self._splitting: list[str] = []
        self._commands = commands_with_changes(session, self._keeps)

    def _started(self) -> Engine:
        return RemoteEngine(1, COPY_FLAGS, self.session.engine.directory, _SECONDS)

    @property
    def engine(self) -> Engine:
        if self._engine is None:
            self._engine = self._started()
        return self._engine

    def close(self) -> None:
        if self._engine is not None:
            self._engine.close()

    def _names(self, kind: str) -> list[str]:
        declared = self.state.forces[kind]
        known = self.session.engine.call(Instance.styles, kind)
        return [word for word in declared.arguments if word in known] if declared.hybrid else [self.styles[kind]]

    def having(self, trait: Trait) -> str:
        """The name of a force style that has a trait, if there is one."""
        return next(iter(self.state.having(trait, *FORCE_KINDS)), "")

    def _keeps(self, command: Command) -> bool:
        if command.name == "fix":
            return (
                has_trait("fix", command.words[3], Trait.IN_FORCE_FIELD)
                and self.state.fixes.get(command.words[1]) == command.words[2:]
            )
        return not (_LEFT_OUT.fullmatch(command.name) or command.name == "unfix" or command.words[2:3] == ("dynamic",))

    def commands(self, wanted: Callable[[Command], object]) -> list[str]:
        return [command.text for command in self._commands if wanted(command)]

    def fresh(self, lines: Iterable[str]) -> None:
        """A new LAMMPS that has run these commands."""
        if self._engine is not None and self._engine.alive:
            self._engine.restart()
        else:
            self._engine = self._started()
        self.run(*lines)

    def run(self, *lines: str) -> None:
        self.engine.call(copies.replay, lines)

    def exact_settings(self) -> list[str]:
        """Switch off what is approximate or depends on the volume by design: tables, tails and the kspace sum."""
        lines = ["pair_modify table 0 table/disp 0 tail no"] * (self.styles["pair"] != "none")
        return lines + ["kspace_modify compute no", *self._splitting] * (self.styles["kspace"] != "none")

    def rebuild(self, before: Iterable[str] = (), without: str = "") -> None:
        """Set the system up again, after other commands and `without` those of one name."""
        self.fresh([*before, *self.commands(lambda command: command.name != without)])
        self.run(
            *(f"uncompute {name}" for name in self.state.computes),
            *self.exact_settings(),
            "velocity all set 0 0 0 units box",
        )
        periodic = self.live.box.periodic
        if not all(periodic):
            self.run(render("change_box", "all", "boundary", *("p" if side else "f" for side in periodic)))

    def prepare(self) -> None:
        """Build the copy, where the live simulation has its atoms now if it still has the same ones."""
        self.rebuild()
        atoms, live = self.engine.call(take_snapshot, False), self.live
        if all(np.array_equal(getattr(atoms, name), getattr(live, name)) for name in ("ids", "types", "bonds")):
            atoms = atoms.replace(
                box=live.box, positions=live.positions, images=live.images, velocities=live.velocities
            )
        atoms = self._selected(atoms)
        self.spacing = min(mean_spacing(atoms), _typical_distance(atoms))
        self.flat = np.arange(3) < atoms.box.dimension
        positions = (
            atoms.positions + np.random.default_rng(0).normal(0, _JIGGLE * self.spacing, (len(atoms), 3)) * self.flat
        )
        margins = np.concatenate([positions + side * self.spacing * self.flat for side in (-1, 1)])
        self.atoms = atoms.replace(box=atoms.box.enclosing(margins), positions=positions)
        self.base = self._first_evaluation()
        # LAMMPS splits the Coulomb sum anew for each box, which would change the pair energy under a strain.
        screen = self.engine.call(Instance.output)
        found = {
            ("gewald/disp" if "ispersion" in name else "gewald"): value
            for name, value in re.findall(r"(\w*) ?G vector[^=]*= *([\d.eE+-]+)", screen)
        }
        if found:
            self._splitting = [
                render("kspace_modify", *(word for pair in found.items() if float(pair[1]) for word in pair))
            ]
            self.run(*self._splitting)
            self.base = self.evaluate()

    def _selected(self, atoms: Snapshot) -> Snapshot:
        """The atoms that are probed."""
        return atoms

    def _first_evaluation(self) -> Forces:
        return self.evaluate()

    def evaluate(self, unwrapped: Floats | None = None, box: Box | None = None) -> Forces:
        """LAMMPS's answer for other positions, or for those of `atoms`."""
        positions = self.atoms.unwrapped if unwrapped is None else unwrapped
        self.engine.call(copies.place, box or self.atoms.box, self.atoms.ids, positions)
        return self.engine.call(copies.forces)


def _typical_distance(atoms: Snapshot) -> float:
    from scipy.spatial import cKDTree

    distances = np.asarray(cKDTree(atoms.positions).query(atoms.positions[:: 1 + len(atoms) // 1000], [2])[0])
    return float(np.median(distances)) or np.inf

"""A copy that is cheap to evaluate: one kind of force, a few hundred atoms, and charges that stay as they are."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from lammps_ext.engine import copies
from lammps_ext.engine.atoms import take_snapshot
from lammps_ext.engine.base import Engine, LocalEngine
from lammps_ext.errors import NotModelledError
from lammps_ext.model.arrays import norms
from lammps_ext.model.command import Command, id_ranges, render
from lammps_ext.model.snapshot import TERM_SIZES, Snapshot
from lammps_ext.session.session import Session
from lammps_ext.styles.traits import Trait
from lammps_ext.verify.probes.copy import COPY_FLAGS, Copy

MAX_ATOMS = 500
#: These fixes solve for charges every Nevery steps, which is their first argument.
_PERIODIC_SOLVERS = re.compile(r"(qeq|acks2|qtpie)/")
#: These commands run code or reach programs outside LAMMPS, which must not happen twice unasked.
_OUTSIDE = ("python", "mdi", "geturl")


class Piece(Copy):
    """The styles of one `kind`. Of a larger system, it keeps the `MAX_ATOMS` atoms around one of them."""

    def __init__(self, session: Session, kind: str) -> None:
        super().__init__(session)
        self.kind, self.names = kind, self._names(kind)
        self._solvers = self.state.having(Trait.SOLVES_CHARGES, "fix")
        for name in self._solvers:
            if not _PERIODIC_SOLVERS.match(name):
                raise NotModelledError(f"fix {name} solves for charges only to its own accuracy")
        for command in self._commands:
            if command.name in _OUTSIDE:
                raise NotModelledError(f"a copy of the system would repeat the command '{command.name}'")
        self._commands = [_on_even_steps(command) for command in self._commands]
        # TIP4P takes its geometry from the bond and angle styles, and needs whole molecules.
        self._water = any("tip4p" in name for name in self.state.style_names("pair"))

    @property
    def conditions(self) -> str:
        """How the piece differs from the live system, as the end of a sentence."""
        size = f", on {len(self.atoms)} atoms" if len(self.atoms) < len(self.live) else ""
        return size + (", at fixed charges" if self._solvers else "")

    def _started(self) -> Engine:
        """In this process if LAMMPS runs here anyway, as the scratch instances do."""
        return LocalEngine(None, COPY_FLAGS) if isinstance(self.session.engine, LocalEngine) else super()._started()

    def rebuild(self, before: Iterable[str] = (), without: str = "") -> None:
        super().rebuild(before, without)
        if self.kind != "pair" and self.styles["pair"] != "none":
            self.run("pair_modify compute no")
        needed = {self.kind, *(("bond", "angle") if self._water else ())}
        for kind in TERM_SIZES:
            if kind not in needed and self.styles[kind] != "none":
                self.run(f"{kind}_style zero", f"{kind}_coeff *")

    def _selected(self, atoms: Snapshot) -> Snapshot:
        if len(atoms) <= MAX_ATOMS:
            return atoms
        terms = atoms.terms(self.kind) if self.kind != "pair" else atoms.ids[:, None]
        if not len(terms):
            raise NotModelledError("the terms of atom_style template cannot be read from LAMMPS")
        centre = atoms.positions[atoms.index(terms[len(terms) // 2, -1:])]
        nearest = np.argsort(norms(atoms.box.minimum_image(atoms.positions - centre)), kind="stable")[:MAX_ATOMS]
        options = " bond yes" * bool(len(atoms.bonds)) + " mol yes" * self._water
        self.run(
            f"group probe_kept id {id_ranges(np.sort(atoms.ids[nearest]).tolist())}",
            "group probe_rest subtract all probe_kept",
            f"delete_atoms group probe_rest compress no{options}",
        )
        kept = self.engine.call(take_snapshot, False)
        rows = atoms.index(kept.ids)
        return kept.replace(box=atoms.box, positions=atoms.positions[rows], images=atoms.images[rows])

    def _first_evaluation(self) -> copies.Forces:
        if self._solvers:
            self.run("reset_timestep 0")
            self.evaluate()
            self.run("reset_timestep 1")
        return self.evaluate()


def _on_even_steps(command: Command) -> Command:
    """Have a fix solve for charges on step 0, and leave them alone on step 1."""
    if command.name == "fix" and _PERIODIC_SOLVERS.match(command.words[3]):
        return Command.parse(render(*command.words[:4], 2, *command.words[5:]))
    return command

"""Two ways in which the atoms that LAMMPS inserts are not those of the template, and how each is avoided."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lammps_ext.engine.atoms import overwrite
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.molecules import TEMPLATE, created, molecule_ids
from lammps_ext.io.molecule_json import format_json
from lammps_ext.model.arrays import Ints
from lammps_ext.model.command import Command, render
from lammps_ext.model.molecule import Molecule
from lammps_ext.model.snapshot import KINDS, Snapshot
from lammps_ext.session.session import Send, Session
from lammps_ext.styles.template import Entry

IMPROPER_OFFSET = "LAMMPS adds 'aoff' in place of 'ioff' to the improper types of a JSON file"
SHARED_IDS = "on several ranks, create_atoms repeats the molecule IDs of a template that has a Molecules section"


def offsets_impropers_wrongly(session: Session, path: Path, entry: Entry) -> bool:
    """Whether LAMMPS would give the impropers of this file other types than its offsets say."""
    offsets = dict(zip(KINDS, entry.offset, strict=True))
    numeric = any(isinstance(name, int) for name in entry.molecule.types_used("improper"))
    if path.suffix != ".json" or not numeric or offsets["angle"] == offsets["improper"]:
        return False
    if "ignores ioff" not in session.found:
        trial = Molecule([[0, 0, 0], *np.eye(3)], [1] * 4, impropers=[(1, 1, 2, 3, 4)])
        file = session.store("trial.json", format_json(trial), keep=False)
        commands = [
            "atom_style molecular",
            "region box block -9 9 -9 9 -9 9",
            "create_box 1 box improper/types 2 extra/improper/per/atom 1",
            render("molecule", TEMPLATE, file, "ioff", 1),
        ]
        atoms, _ = session.engine.call(created, commands)
        session.found["ignores ioff"] = bool(atoms.terms("improper")[0, 0] != 2)
    return session.found["ignores ioff"]


@dataclass(frozen=True)
class SharedIds:
    """The atoms that one `create_atoms` made, with the molecule IDs that LAMMPS gave them and the right ones."""

    template: str
    ids: Ints
    given: Ints
    right: Ints

    def __str__(self) -> str:
        return f"{len(np.unique(self.right))} molecules got {len(np.unique(self.given))} different IDs"

    def persists(self, atoms: Snapshot) -> bool:
        """Whether those of the atoms that are left still have LAMMPS's IDs, and some a wrong one."""
        left = np.isin(self.ids, atoms.ids)
        now = np.asarray(atoms.molecules)[atoms.index(self.ids[left])]
        return np.array_equal(now, self.given[left]) and not np.array_equal(now, self.right[left])


def create_atoms(session: Session, command: Command, send: Send, mend: bool) -> SharedIds | None:
    """Send `create_atoms`, and see that each copy of a template gets molecule IDs of its own, as on one rank.

    Wrong IDs are put right with `mend`, and are otherwise left and returned.
    """
    engine, name = session.engine, command.option("mol", start=3)
    listed = session.templates.get(name)
    pattern = listed[0][1].molecule.molecules if listed else None  # create_atoms takes the first molecule only
    if pattern is None or pattern.max() < 2 or engine.size == 1 or not engine.call(Instance.setting, "molecule_flag"):
        send(command)
        return None
    old_ids, old_molecules = engine.call(molecule_ids)
    send(command)
    ids, molecules = engine.call(molecule_ids)
    new = ids > old_ids.max(initial=0)
    copy, atom = np.divmod(ids[new] - old_ids.max(initial=0) - 1, len(pattern))
    right = old_molecules.max(initial=0) + copy * pattern.max() + pattern[atom]
    if np.array_equal(molecules[new], right):
        return None
    wrong = SharedIds(name, ids[new], molecules[new], right)
    if not mend:
        return wrong
    molecules[new] = right
    engine.call(overwrite, "molecule", ids, molecules)
    session.warn(f"the copies of the template {name} were numbered again, since {SHARED_IDS}: {wrong}")
    return None

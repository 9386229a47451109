"""Masses that came from ASE and are not the elements' own, which a potential file may overwrite."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lammps_ext.engine.atoms import take_snapshot
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import Command
from lammps_ext.model.conversion import in_units
from lammps_ext.model.elements import ATOMIC_WEIGHTS
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.session.session import Send, Session
from lammps_ext.styles.freedom import masses_of

#: Tables of atomic weights agree with each other to this fraction.
_SAME_WEIGHT = 1e-3


@dataclass
class _Loaded:
    has_own_masses: bool = False


def note_masses(session: Session, atoms: Snapshot) -> None:
    """Take note of a structure that has been loaded."""
    if atoms.ase_cell is None or atoms.masses is None or atoms.units in (None, "lj"):
        return
    labels = atoms.labels.get("atom", {})
    weights = np.array([ATOMIC_WEIGHTS.get(labels.get(number, ""), np.nan) for number in range(atoms.ntypes + 1)])
    usual = np.allclose(masses_of(in_units(atoms, "metal")), weights[atoms.types], rtol=_SAME_WEIGHT)
    session.feature(_Loaded).has_own_masses = not usual


class WatchOwnMasses:
    """A layer that warns when `pair_coeff` replaces such masses."""

    sees = ("pair_coeff",)

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        def masses() -> Floats:
            return masses_of(session.engine.call(take_snapshot, False))

        loaded = session.feature(_Loaded)
        styles = " ".join(session.state.style_names("pair")) if loaded.has_own_masses else ""
        before = masses() if any(name in styles for name in ("eam", "adp", "eim", "bop")) else None
        send(command)
        if before is not None and not np.allclose(masses(), before, rtol=_SAME_WEIGHT, atol=0, equal_nan=True):
            loaded.has_own_masses = False
            session.warn(
                "the potential file has replaced the masses of the ASE structure with its own: "
                "set them again with 'mass', or with 'set ... mass' for single atoms"
            )

"""Energies from the live simulation without disturbing it, and single styles in a scratch instance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lammps_ext.engine.atoms import by_id, current_box, local, overwrite
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.observers import watching
from lammps_ext.engine.python_force import rehearsing
from lammps_ext.engine.values import output_of
from lammps_ext.io.log import OWN_EVALUATION
from lammps_ext.model.arrays import Floats, Ints
from lammps_ext.model.peratom import PerAtom
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.reference.evaluation import Evaluation

_ID = "lammps_ext_probe"


def energy_is_tallied(instance: Instance) -> bool:
    """Whether LAMMPS added up the energy on the present step, and can still tell it."""
    return instance.value("eflag_global") == instance.value("ntimestep") and not instance.has_lost_a_fix()


@dataclass(frozen=True)
class Wrapped:
    """The atoms that an evaluation has put back into a triclinic box: where they were, and where it left them."""

    ids: Ints
    positions: Floats
    images: Ints
    left_at: Floats


def evaluate_in_place(instance: Instance, minimizer: Sequence[str]) -> Wrapped | None:
    """Have LAMMPS compute energy and forces here, and leave what decides the trajectory as it was.

    `run 0` would not do: it sets the fixes up, and so draws random numbers and applies constraints. A
    minimization of no steps calls only the fixes that act in a minimization. `minimizer` restores the user's.

    Atoms that it has wrapped stay where the neighbour lists have them, until `unwrap` is given the result.
    """
    # A triclinic box takes positions to fractions and back, which moves their last digit.
    before = _places(instance) if instance.setting("triclinic") else None
    try:
        with watching(instance), rehearsing(instance):
            instance.commands(["min_style cg", f"print '{OWN_EVALUATION}'", "minimize 0 0 0 0"])
    finally:
        instance.commands([f"print '{OWN_EVALUATION} ends'", *minimizer])
    if before is None:
        return None
    (old_ids, old_positions, old_images), (ids, positions, images) = before, _places(instance)
    rows = np.searchsorted(old_ids, ids)
    old_positions, old_images = old_positions[rows], old_images[rows]
    crossed = images != old_images
    overwrite(instance, "x", ids, np.where(crossed[:, None], positions, old_positions))
    if not crossed.any():
        return None
    return Wrapped(ids[crossed], old_positions[crossed], old_images[crossed], positions[crossed])


def _places(instance: Instance) -> tuple[Ints, Floats, Ints]:
    """The IDs, positions and packed image flags of all atoms."""
    ids, positions = by_id(instance, local(instance, "x", 3))
    return ids, positions, by_id(instance, local(instance, "image"))[1]


def unwrap(instance: Instance, wrapped: Wrapped) -> None:
    """Put atoms back where they were before an evaluation, unless they have been moved since."""
    ids, positions, images = local(instance, "id"), local(instance, "x", 3), local(instance, "image")
    _, ours, theirs = np.intersect1d(ids, wrapped.ids, return_indices=True)
    unmoved = np.all(positions[ours] == wrapped.left_at[theirs], axis=1)
    ours, theirs = ours[unmoved], theirs[unmoved]
    positions[ours], images[ours] = wrapped.positions[theirs], wrapped.images[theirs]


def tally_energy_at(instance: Instance, step: int) -> None:
    """Have the energy added up on a later step, even if no output needs it."""
    if hasattr(instance.lmp, "addstep_compute_all"):
        instance.lmp.addstep_compute_all(step)


def live_energy(instance: Instance, compute: str, index: int | None = None) -> float:
    """The scalar, or one entry of the vector, of a compute that reads energies which are already tallied."""
    instance.command(f"compute {_ID} all {compute}")
    try:
        value = output_of(instance, "compute", _ID, "scalar" if index is None else "vector")
    finally:
        instance.command(f"uncompute {_ID}")
    return float(value if index is None else value[index])


def live_forces(instance: Instance) -> Floats:
    """The force on each atom as LAMMPS holds it, in the order of the IDs."""
    return by_id(instance, local(instance, "f", 3))[1]


def evaluate_alone(instance: Instance, commands: Sequence[str], kind: str, atoms: Snapshot | None = None) -> Evaluation:
    """Set a system with one force style up in a scratch instance, and return what that style gives.

    Bare `atoms` are added after the commands, which spares writing and reading them as text.
    """
    with instance.scratch() as scratch:
        scratch.commands(commands)
        if atoms is not None:
            with scratch.guard():
                scratch.lmp.create_atoms(len(atoms), atoms.ids.data, atoms.types.data, atoms.positions.ravel().data)
        scratch.commands(
            [
                f"compute energy all pe {kind}",
                f"compute energies all pe/atom {kind}",
                f"compute pressure all pressure NULL {kind}",
                "thermo_style custom step c_energy c_pressure",
                "run 0 post no",
            ]
        )
        energies: PerAtom = output_of(scratch, "compute", "energies", "atom")
        pressure = output_of(scratch, "compute", "pressure", "vector")
        return Evaluation(
            energies.ids,
            output_of(scratch, "compute", "energy", "scalar"),
            energies.values,
            by_id(scratch, local(scratch, "f", 3))[1],
            np.asarray(pressure) * current_box(scratch).volume / scratch.value("nktv2p"),
        )

"""What LAMMPS makes of a molecule template."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence

from lammps_ext.engine.atoms import by_id, local, special_lists, take_snapshot
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.remote import RemoteEngine
from lammps_ext.engine.values import output_of
from lammps_ext.errors import LammpsError
from lammps_ext.model.arrays import Floats, Ints
from lammps_ext.model.snapshot import Snapshot

#: The name that the commands must give to the template.
TEMPLATE = "checked"


def accepts(commands: Sequence[str]) -> bool:
    """Whether LAMMPS takes these commands. It gets a process of its own, since a faulty file can crash it."""
    engine = RemoteEngine(1, ["-log", "none", "-nocite"], directory=tempfile.gettempdir())
    try:
        engine.call(Instance.commands, commands)
    except LammpsError:
        return False
    finally:
        engine.group.kill()
    return True


def molecule_ids(instance: Instance) -> tuple[Ints, Ints]:
    """The sorted atom IDs, and the molecule ID of each atom."""
    return by_id(instance, local(instance, "molecule"))


def created(instance: Instance, commands: Sequence[str]) -> tuple[Snapshot, list[Ints]]:
    """One copy of the template, unrotated at the origin, and its special lists."""
    with instance.scratch() as scratch:
        scratch.commands([*commands, f"create_atoms 0 single 0 0 0 mol {TEMPLATE} 1 rotate 0 0 0 1 units box"])
        return take_snapshot(scratch, forces=False), special_lists(scratch)


def deposited(instance: Instance, commands: Sequence[str], reach: float) -> tuple[Snapshot, Floats]:
    """One copy as a rigid body, with its mass, centre (3), principal moments (3) and quaternion (4).

    Only a fix that inserts molecules uses a template's own mass and inertia; `fix rigid` alone works them out anew.
    """
    with instance.scratch() as scratch:
        scratch.commands(
            [
                *commands,
                f"comm_modify cutoff {reach!r}",
                "neighbor 0.0 nsq",
                f"region here block 0 {1e-9 * reach!r} 0 {1e-9 * reach!r} 0 {1e-9 * reach!r} units box",
                f"fix rigid all rigid/small molecule mol {TEMPLATE}",
                f"fix insert all deposit 1 0 1 12345 region here mol {TEMPLATE} rigid rigid units box",
                "compute body all rigid/local rigid mass xu yu zu inertiax inertiay inertiaz quatw quati quatj quatk",
                "thermo_style custom step",
                "run 1 post no",
            ]
        )
        return take_snapshot(scratch, forces=False), output_of(scratch, "compute", "body", "local")

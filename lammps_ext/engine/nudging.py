"""Small moves, and forces after them, with the neighbour lists of the last evaluation.

`run 0` builds its lists anew, which costs several times as much as simple forces. A step without a set-up keeps
them for as long as LAMMPS finds them valid, and without fixes it moves nothing.
"""

from __future__ import annotations

import ctypes

import numpy as np

from lammps_ext.engine.atoms import joined, local
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.setting import LAST_IMAGES, own_rows, packed_images, unpacked_images
from lammps_ext.model.arrays import Floats
from lammps_ext.model.command import render

_STEP = "run 1 pre no post no"
_SET_UP_AT = "command count at which the neighbour lists were in use"
#: The steps on which LAMMPS last added up the energy and the virial.
_TALLIES = ("eflag_global", "vflag_global")


def forces_after_run(instance: Instance) -> Floats:
    """The forces in order of ID, straight after a run. From here on `nudge` may work."""
    can_step = not instance.lmp.available_ids("fix") and all(instance.value(name) is not None for name in _TALLIES)
    instance.state[_SET_UP_AT] = instance.command_count if can_step else None
    order = np.argsort(joined(instance, local(instance, "id")))
    return joined(instance, local(instance, "f", 3)).take(order, axis=0)


def nudge(instance: Instance, positions: Floats, edges: Floats, limit: float) -> bool:
    """Set all positions, with the image flags of the last ones, unless a coordinate would change by over `limit`."""
    ids, last_images = instance.state[LAST_IMAGES]
    if instance.state.get(_SET_UP_AT) != instance.command_count or len(ids) != instance.value("natoms"):
        return False
    rows, held = own_rows(instance, ids)[1], local(instance, "x", 3)
    target, flags = positions.take(rows, axis=0), last_images.take(rows, axis=0)
    packed = local(instance, "image")
    if len(wrapped := np.flatnonzero(packed != packed_images(instance, flags))):
        shifts = flags[wrapped] - unpacked_images(instance, packed[wrapped])
        target[wrapped] += shifts @ edges
    if instance.comm.allreduce(int(np.abs(target - held).max(initial=0) > limit)):
        return False
    held[:] = target
    return True


def forces_after_nudge(instance: Instance) -> Floats | None:
    """The forces in order of ID, or None if a command has come between."""
    if instance.state.get(_SET_UP_AT) != instance.command_count:
        return None
    step = instance.value("ntimestep")
    time = instance.value("atime") + (step - instance.value("atimestep")) * instance.value("dt")
    # The run begins with a thermo row of the last evaluation, whose sums `reset_timestep` has marked as old.
    extract = instance.lmp.lib.lammps_extract_global
    extract.restype = ctypes.POINTER(ctypes.c_int64)
    for name in _TALLIES:
        extract(instance.lmp.lmp, name.encode())[0] = step
    try:
        with instance.guard(_STEP):  # `Instance.command` would prepare for Ctrl-C, which one step does not need
            instance.lmp.command(_STEP)
    finally:
        instance.command(render("reset_timestep", step, "time", time))
    return forces_after_run(instance)

"""Moving the atoms of a one-rank copy of a system at will, and evaluating it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lammps_ext.engine.atoms import by_id, current_box, image_bits, local, overwrite
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.values import output_of
from lammps_ext.errors import LammpsError
from lammps_ext.model.arrays import Floats, Ints
from lammps_ext.model.box import Box
from lammps_ext.model.command import Word, render
from lammps_ext.styles.script_state import FORCE_KINDS


class Forces(NamedTuple):
    """The energy in all and for each of `FORCE_KINDS`, the virial, and the atoms' positions and forces by ID."""

    energy: float
    parts: Floats
    virial: Floats
    positions: Floats
    forces: Floats


def replay(instance: Instance, lines: Sequence[str]) -> None:
    """Run commands. Computes are kept only as long as other commands may need them, and may fail."""
    for line in lines:
        try:
            instance.command(line)
        except LammpsError:
            if not line.startswith(("compute", "uncompute")):
                raise


def place(instance: Instance, box: Box, ids: Ints, unwrapped: Floats) -> None:
    """Give the system this box and these positions."""
    if box != current_box(instance):
        words: list[Word] = []
        for axis, lo, hi in zip("xyz"[: box.dimension], box.lo, box.hi, strict=False):
            words += [axis, "final", lo, hi]
        for name, tilt in zip(("xy", "xz", "yz")[: 3 if box.dimension == 3 else 1], box.tilt or (), strict=False):
            words += [name, "final", tilt]
        # No atom may be outside while the box changes.
        local(instance, "x", 3)[:] = box.lo + box.vectors.sum(axis=0) / 2
        instance.command(render("change_box", "all", *words, "units", "box"))
    positions, images = box.wrap(unwrapped)
    bits = image_bits(instance)
    overwrite(instance, "x", ids, positions)
    overwrite(instance, "image", ids, ((images + 2 ** (bits - 1)) % 2**bits) @ (1 << bits * np.arange(3)))


def forces(instance: Instance) -> Forces:
    if not instance.has("compute", "probe_virial"):
        instance.commands([f"compute probe_{kind} all pe {kind}" for kind in FORCE_KINDS])
        instance.commands(
            ["compute probe_virial all pressure NULL virial", "thermo_style custom step pe c_probe_virial"]
        )
    instance.command("run 0 post no")
    energy, *parts = (
        output_of(instance, "compute", name, "scalar")
        for name in ("thermo_pe", *(f"probe_{kind}" for kind in FORCE_KINDS))
    )
    pressure = output_of(instance, "compute", "probe_virial", "vector")
    rows = by_id(instance, np.hstack([local(instance, "x", 3), local(instance, "f", 3)]))[1]
    virial = pressure * current_box(instance).volume / instance.value("nktv2p")
    return Forces(energy, np.array(parts), virial, rows[:, :3], rows[:, 3:])

"""Energy, forces and virial for positions that come from outside. The atom IDs are 1 to N."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lammps_ext.engine.atoms import by_id, current_box, image_bits, local
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.values import output_of
from lammps_ext.model.arrays import Array, Floats, Ints

ENERGY, PRESSURE = "total_energy", "virial_pressure"
#: The computes that are tallied on every call, and those that are tallied on request, by their IDs.
TOTALS = {ENERGY: "pe", PRESSURE: "pressure NULL virial"}
PER_ATOM = {"energies": "pe/atom", "stresses": "stress/atom NULL virial"}


@dataclass(frozen=True)
class SinglePoint:
    """LAMMPS's numbers in its own frame. Virials are in energy units, and positive where atoms repel."""

    energy: float
    virial: Floats
    positions: Floats
    forces: Floats
    energies: Floats | None
    virials: Floats | None


def write_atoms(instance: Instance, arrays: Mapping[str, Array]) -> None:
    """Overwrite per-atom arrays, by LAMMPS's names for them. No atom changes its rank."""
    rows = local(instance, "id") - 1
    for name, values in arrays.items():
        local(instance, name, 3 if values.ndim == 2 else 0)[...] = values[rows]


def write_images(instance: Instance, images: Ints) -> None:
    """Overwrite the image flags, which fixes need for unwrapped positions."""
    bits = image_bits(instance)
    packed = ((images + 2 ** (bits - 1)) % 2**bits) << (bits * np.arange(3))
    write_atoms(instance, {"image": packed.sum(axis=1)})


def read_point(instance: Instance, per_atom: Sequence[str]) -> SinglePoint:
    """What the last run has left, with those of `PER_ATOM` that are named."""
    both = by_id(instance, np.hstack([local(instance, "x", 3), local(instance, "f", 3)]))[1]
    found = {name: output_of(instance, "compute", name, "atom").values for name in per_atom}
    to_pressure = instance.value("nktv2p")
    return SinglePoint(
        output_of(instance, "compute", ENERGY, "scalar"),
        output_of(instance, "compute", PRESSURE, "vector") * current_box(instance).volume / to_pressure,
        both[:, :3],
        both[:, 3:],
        found.get("energies"),
        -found["stresses"] / to_pressure if "stresses" in found else None,
    )


def nudge(instance: Instance, positions: Floats, per_atom: Sequence[str]) -> SinglePoint:
    """Evaluate positions that are within half the skin of those in the neighbour list.

    `run 0` would build that list again. One step without an integrator computes the forces and moves nothing.
    """
    write_atoms(instance, {"x": positions})
    if not per_atom:
        instance.command("run 1 pre no post no")
    elif hasattr(instance.lmp, "addstep_compute_all"):
        instance.lmp.addstep_compute_all(instance.value("ntimestep") + 1)
        instance.command("run 1 pre no post no")
    else:  # before 2025, only the start of a run tallies what no output needs
        instance.command("run 0 post no")
    return read_point(instance, per_atom)

"""A kspace style alone in a scratch instance."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lammps_ext.engine.atoms import by_id, current_box, local
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.values import output_of
from lammps_ext.reference.evaluation import Evaluation


def evaluate_kspace(instance: Instance, commands: Sequence[str]) -> tuple[Evaluation, str]:
    """What the kspace style of these commands gives, and the screen output, on which it tells what it chose."""
    with instance.scratch() as scratch:
        scratch.commands(commands)
        scratch.commands(
            [
                "compute energy all pe kspace",
                "compute energies all pe/atom kspace",
                "compute pressure all pressure NULL kspace",
                "thermo_style custom step c_energy c_pressure",
                "run 0 post no",
            ]
        )
        ids, forces = by_id(scratch, local(scratch, "f", 3))
        pressure = np.asarray(output_of(scratch, "compute", "pressure", "vector"))
        found = Evaluation(
            ids,
            output_of(scratch, "compute", "energy", "scalar"),
            output_of(scratch, "compute", "energies", "atom").values,
            forces,
            pressure * current_box(scratch).volume / scratch.value("nktv2p"),
        )
        return found, scratch.output(everything=True)

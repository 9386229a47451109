"""Whether LAMMPS, MPI and the launcher are there and fit together. All of it is tried in worker processes."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from lammps_ext import __version__
from lammps_ext.engine.confinement import PROTECTIONS, THIS_PROCESS, Confinement
from lammps_ext.engine.group import WorkerGroup
from lammps_ext.engine.instance import Instance
from lammps_ext.engine.loading import launcher, load_lammps, load_mpi
from lammps_ext.engine.worker import Rank
from lammps_ext.errors import Error

#: The LAMMPS packages that the wrapped styles come from.
PACKAGES = {
    "MANYBODY": "pair_style nb3b/harmonic",
    "MOLECULE": "molecule templates",
    "MESONT": "angle_style mesocnt",
    "EXTRA-COMPUTE": "compute hexorder/atom",
    "DIFFRACTION": "compute saed and compute xrd",
}
_FAMILY = re.compile(r"Open MPI|MPICH|Intel|MVAPICH|STUBS")
_MISMATCH = "LAMMPS, mpi4py and the launcher must all come from one MPI"
_TIME_LIMIT = 60


@dataclass(frozen=True)
class Finding:
    ok: bool
    topic: str
    text: str


def _mpi(rank: Rank) -> str:
    import mpi4py

    return f"{' '.join(load_mpi().Get_library_version().splitlines()[0].split())}, mpi4py {mpi4py.__version__}"


def _lammps(rank: Rank) -> dict[str, Any]:
    with closing(Instance(rank.comm, rank.folder, ["-log", "none"])) as instance:
        instance.command("info configuration communication")
        built_with = re.search(r"^MPI version:.*|^MPI v\d.*", instance.output(), re.M)
        return {
            "version": instance.lmp.version(),
            "module": load_lammps().__path__[0],
            "packages": list(instance.lmp.installed_packages),
            "mpi": built_with.group() if built_with else "",
        }


def _atoms_on_each_rank(rank: Rank) -> list[int]:
    with closing(Instance(rank.comm, rank.folder, ["-log", "none"])) as instance:
        instance.commands(["lattice sc 1", "region box block 0 4 0 4 0 4", "create_box 1 box", "create_atoms 1 box"])
        instance.commands(["mass 1 1", "pair_style zero 1.5", "pair_coeff * *", "run 1"])
        return list(rank.comm.allgather(instance.setting("nlocal")))


def _protection(rank: Rank) -> str:
    return THIS_PROCESS.kind


def diagnose() -> Iterator[Finding]:
    """One finding for each part, up to the first that the rest cannot do without."""
    yield Finding(True, "Python", f"{sys.version.split()[0]} at {sys.executable}, lammps_ext {__version__}")
    topic = "MPI"
    try:
        with closing(WorkerGroup(1)) as group:
            mpi = group.call(_TIME_LIMIT, _mpi)
            yield Finding(True, topic, mpi)
            topic = "LAMMPS"
            found = group.call(_TIME_LIMIT, _lammps)
        yield Finding(True, topic, f"{found['version']} at {found['module']}")
        families = [_FAMILY.findall(text)[:1] for text in (mpi, found["mpi"])]
        if all(families) and families[0] != families[1]:
            yield Finding(False, topic, f"it uses {found['mpi']}, and mpi4py uses {mpi}: {_MISMATCH}")
        missing = [f"{name} (for {use})" for name, use in PACKAGES.items() if name not in found["packages"]]
        packages = f"LAMMPS was built without {', '.join(missing)}" if missing else ", ".join(PACKAGES)
        yield Finding(not missing, "packages", packages)
        topic = "sandbox"
        with closing(WorkerGroup(1, confinement=Confinement())) as group:
            yield Finding(True, topic, PROTECTIONS[group.call(_TIME_LIMIT, _protection)])
        topic = "launcher"
        yield Finding(True, topic, " ".join(launcher()))
        topic = "two ranks"
        with closing(WorkerGroup(2)) as group:
            counts = group.call(_TIME_LIMIT, _atoms_on_each_rank)
        shared = sum(counts) == 64
        yield Finding(shared, topic, f"64 atoms ran as {counts[0]} + {counts[1]}" + f": {_MISMATCH}" * (not shared))
    except Error as error:
        yield Finding(False, topic, str(error) + f". {_MISMATCH}" * ("crashed" in str(error)))

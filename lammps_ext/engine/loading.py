"""Finding and loading MPI, its launcher and the LAMMPS library."""

from __future__ import annotations

import os
import shlex
import shutil
import sys
import sysconfig
from functools import cache
from pathlib import Path
from typing import Any

from lammps_ext.errors import InstallationError
from lammps_ext.io.locations import potential_folders

#: Left to itself, MPICH listens on a TCP port of every interface. Ranks on one machine need shared memory only.
LOCAL_TRANSPORT = {"UCX_TLS": "self,sm"}

_LAUNCHED = ("PMI_RANK", "PMI_FD", "PMI_PORT", "PMIX_RANK", "OMPI_COMM_WORLD_RANK")
_LAUNCHER_PREFIXES = ("PMI_", "PMIX_", "OMPI_COMM_WORLD_", "HYDRA_", "MPI_LOCAL")
_INSTALL = 'pip install "lammps[mpi]" mpi4py'


def under_launcher() -> bool:
    """Whether `mpiexec` or `srun` started this process."""
    return any(name in os.environ for name in _LAUNCHED)


def environment_for_ranks() -> dict[str, str]:
    """This environment, fit for starting a new MPI job on this machine."""
    own = {name: value for name, value in os.environ.items() if not name.startswith(_LAUNCHER_PREFIXES)}
    return LOCAL_TRANSPORT | own


def launcher() -> list[str]:
    """The command that starts ranks: LAMMPS_EXT_MPIEXEC, the one installed beside Python, or the one on PATH."""
    if chosen := os.environ.get("LAMMPS_EXT_MPIEXEC"):
        words = shlex.split(chosen)
        if not words or not shutil.which(words[0]):
            raise InstallationError(f"LAMMPS_EXT_MPIEXEC is {chosen!r}, but there is no such program")
        return words
    folders = [sysconfig.get_path("scripts"), os.path.dirname(sys.executable)]
    # MPICH's forking launcher starts faster than Hydra and opens no port.
    beside = [Path(folder, name) for name in ("mpiexec.gforker", "mpiexec") for folder in folders]
    found = next((str(path) for path in beside if path.is_file()), None) or shutil.which("mpiexec")
    if found is None:
        raise InstallationError(f"there is no mpiexec; run '{_INSTALL}', or name yours in LAMMPS_EXT_MPIEXEC")
    return [found]


@cache
def load_mpi() -> Any:
    """The module `mpi4py.MPI`."""
    added = {} if under_launcher() else {k: v for k, v in LOCAL_TRANSPORT.items() if k not in os.environ}
    os.environ.update(added)
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise InstallationError(f"cannot load MPI ({error}); run '{_INSTALL}'") from None
    finally:
        for name in added:
            del os.environ[name]
    return MPI


@cache
def load_lammps() -> Any:
    """The module `lammps`. MPI is loaded first, because that is how the wheel's library finds it."""
    load_mpi()
    try:
        import lammps
    except ImportError as error:
        raise InstallationError(f"cannot import LAMMPS ({error}); run '{_INSTALL}'") from None
    if folders := potential_folders():
        os.environ.setdefault("LAMMPS_POTENTIALS", os.pathsep.join(map(str, folders)))
    return lammps

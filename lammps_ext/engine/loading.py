"""Finding and loading MPI, its launcher and the LAMMPS library."""

from __future__ import annotations

import copy
import ctypes
import os
import shlex
import shutil
import sys
import sysconfig
import threading
from functools import cache
from pathlib import Path
from typing import Any

from lammps_ext.engine.shared_memory import remove_stale_file
from lammps_ext.errors import InputError, InstallationError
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
    if "mpi4py.MPI" not in sys.modules:
        remove_stale_file()
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise InstallationError(f"cannot load MPI ({error}); run '{_INSTALL}'") from None
    finally:
        for name in added:
            del os.environ[name]
    if not MPI.Is_initialized():
        raise InstallationError("mpi4py was told not to initialize MPI: call MPI.Init_thread() first")
    return MPI


def check_communicator(comm: Any) -> None:
    """Refuse what LAMMPS cannot run on."""
    mpi = load_mpi()
    if not isinstance(comm, mpi.Comm) or comm == mpi.COMM_NULL or comm.Is_inter():
        found = "MPI.COMM_NULL" if isinstance(comm, mpi.Comm) and comm == mpi.COMM_NULL else f"{comm!r:.80}"
        raise InputError(f"comm must be an intracommunicator of mpi4py that this rank belongs to, not {found}")


def strict(comm: Any) -> Any:
    """Have MPI's errors on a communicator end the job, as they end `lmp`.

    mpi4py has MPI return them instead, and LAMMPS never looks at what MPI returns.
    """
    comm.Set_errhandler(load_mpi().ERRORS_ARE_FATAL)
    return comm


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


_thread = threading.local()


def open_lammps(flags: list[str], comm: Any) -> Any:
    """A new `lammps.lammps`.

    Half of what its constructor costs is declaring the library's functions, so later instances are copies of the
    first with a handle of their own. Threads share none, since the module redeclares some functions at each call.
    """
    if hasattr(_thread, "first"):
        mpi, lmp = load_mpi(), copy.copy(_thread.first)
        vars(lmp).update({name: {} for name, value in vars(lmp).items() if isinstance(value, dict)}, comm=comm)
        handle_type = ctypes.c_int if mpi._sizeof(mpi.Comm) == ctypes.sizeof(ctypes.c_int) else ctypes.c_void_p
        prototype = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p, handle_type, ctypes.c_void_p)
        words = (ctypes.c_char_p * (len(flags) + 2))(b"lammps", *map(os.fsencode, flags), None)
        if handle := prototype(("lammps_open", lmp.lib))(
            len(flags) + 1, words, handle_type.from_address(mpi._addressof(comm)), None
        ):
            lmp.lmp, lmp.opened = ctypes.c_void_p(handle), 1
            return lmp
    lmp = load_lammps().lammps(cmdargs=flags, comm=comm)
    _thread.first = copy.copy(lmp)
    _thread.first.lmp, _thread.first.opened = None, 0
    return lmp


def installed_version() -> str:
    """LAMMPS's version as its Python package states it, without loading it."""
    from importlib import metadata

    try:
        return f"LAMMPS {metadata.version('lammps')}"
    except metadata.PackageNotFoundError:
        return "LAMMPS of an unknown version"

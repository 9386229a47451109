"""Starting processes that can write to a few folders only, and what such a process knows about itself."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lammps_ext.engine import kernel
from lammps_ext.errors import InputError

#: The user's way to ask for one protection, in place of the best that the machine offers.
CHOICE = "LAMMPS_EXT_PROTECTION"
_WRITABLE = "LAMMPS_EXT_WRITABLE"

#: What a report says about each protection.
PROTECTIONS = {
    "overlay": "an overlay in a private mount namespace; the kernel keeps every write from your files",
    "read-only": "a mirror of the folder, on read-only mounts; the kernel keeps every write from your files",
    "landlock": "a mirror of the folder, under Landlock; the kernel keeps every write from your files",
    "programs": "a mirror of the folder, and Landlock for shell programs; LAMMPS's writes are redirected by name",
    "mirror": "a mirror of the folder only; writes are redirected by name, and a shell program can get past that",
}


def wanted_protection() -> str:
    wanted = os.environ.get(CHOICE) or "best"
    if wanted not in ("best", "overlay", "landlock", "mirror"):
        raise InputError(f"{CHOICE} must be overlay, landlock or mirror, not {wanted!r}")
    return wanted


def confining_command(wanted: str, writable: Sequence[str]) -> list[str]:
    """The words that go before a command to confine it."""
    return [sys.executable, "-I", "-S", kernel.__file__, wanted, *writable, "--"]


@dataclass(frozen=True)
class Confinement:
    """Asks that a group of ranks write only to its private folder and to `folders`."""

    folders: tuple[str, ...] = ()

    def prepare(self, private: Path) -> tuple[list[str], dict[str, str]]:
        """The words before the group's command, and the variables for its environment."""
        (private / "tmp").mkdir()
        writable = [os.path.realpath(folder) for folder in (str(private), *self.folders, *_kernel_cache())]
        environment = {"TMPDIR": str(private / "tmp"), _WRITABLE: "\n".join(writable)}
        return confining_command(wanted_protection(), writable), environment


def _kernel_cache() -> list[str]:
    """The folder in which Numba will keep the compiled kernels: the first of its choices that can be written."""
    beside = Path(__file__).parents[1] / "fast" / "__pycache__"
    users = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "numba")
    for folder in filter(None, [os.environ.get("NUMBA_CACHE_DIR"), beside, users]):
        with contextlib.suppress(OSError):
            os.makedirs(folder, exist_ok=True)
            if os.access(folder, os.W_OK):
                return [str(folder)]
    return []


@dataclass
class Confined:
    """How this process is confined: "overlay", "landlock" or "mirror", and the folders that it can write to."""

    kind: str = "mirror"
    writable: tuple[str, ...] = ()


THIS_PROCESS = Confined()


def take_note_of_confinement() -> None:
    """Called as a worker starts. What it starts in turn must not take itself for a confined worker."""
    THIS_PROCESS.kind = os.environ.pop(kernel.CONFINED, "mirror")
    THIS_PROCESS.writable = tuple(filter(None, os.environ.pop(_WRITABLE, "").split("\n")))
    if THIS_PROCESS.kind == "overlay":
        kernel.keep_capabilities_to_self()

"""LAMMPS from Python, with every number checked.

Names are imported when they are first used, so that `lammps-ext --help` and worker ranks start quickly.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from lammps_ext import io as io
    from lammps_ext.errors import CrashError as CrashError
    from lammps_ext.errors import InputError as InputError
    from lammps_ext.errors import LammpsError as LammpsError
    from lammps_ext.errors import LammpsWarning as LammpsWarning
    from lammps_ext.model.box import Box as Box
    from lammps_ext.model.snapshot import Snapshot as Snapshot
    from lammps_ext.reference.surroundings import Surroundings as Surroundings
    from lammps_ext.simulation import Simulation as Simulation
    from lammps_ext.styles import pair as pair
    from lammps_ext.verify.report import Report as Report
    from lammps_ext.verify.script import check_script as check_script

_MODULES = {"io": "io", "pair": "styles.pair"}
_NAMES = {
    "Box": "model.box",
    "CrashError": "errors",
    "InputError": "errors",
    "LammpsError": "errors",
    "LammpsWarning": "errors",
    "Report": "verify.report",
    "Simulation": "simulation",
    "Snapshot": "model.snapshot",
    "Surroundings": "reference.surroundings",
    "check_script": "verify.script",
}
__all__ = [*_MODULES, *_NAMES]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"{__name__}.{_MODULES[name]}")
    if name in _NAMES:
        return getattr(import_module(f"{__name__}.{_NAMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])

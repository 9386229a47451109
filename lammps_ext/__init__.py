"""LAMMPS from Python, with every number checked.

Names are imported when they are first used, so that `lammps-ext --help` and worker ranks start quickly.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from lammps_ext.lazy import lazy_names

__version__ = "0.1.0"

if TYPE_CHECKING:
    from lammps_ext import io as io
    from lammps_ext import plot as plot
    from lammps_ext import rules as rules
    from lammps_ext.batch.batch import Batch as Batch
    from lammps_ext.batch.results import Results as Results
    from lammps_ext.calculator import AseCalculator as AseCalculator
    from lammps_ext.errors import CrashError as CrashError
    from lammps_ext.errors import FindingWarning as FindingWarning
    from lammps_ext.errors import InputError as InputError
    from lammps_ext.errors import LammpsError as LammpsError
    from lammps_ext.errors import LammpsWarning as LammpsWarning
    from lammps_ext.model import crystals as crystals
    from lammps_ext.model.box import Box as Box
    from lammps_ext.model.molecule import Molecule as Molecule
    from lammps_ext.model.snapshot import Snapshot as Snapshot
    from lammps_ext.reference.force_settings import ForceSettings as ForceSettings
    from lammps_ext.reference.force_settings import Surroundings as Surroundings
    from lammps_ext.simulation import Simulation as Simulation
    from lammps_ext.styles import angle as angle
    from lammps_ext.styles import bond as bond
    from lammps_ext.styles import compute as compute
    from lammps_ext.styles import dihedral as dihedral
    from lammps_ext.styles import fix as fix
    from lammps_ext.styles import improper as improper
    from lammps_ext.styles import kspace as kspace
    from lammps_ext.styles import pair as pair
    from lammps_ext.styles import settings as settings
    from lammps_ext.styles.base import register as register
    from lammps_ext.styles.nanotube import Nanotube as Nanotube
    from lammps_ext.styles.template import Entry as Entry
    from lammps_ext.styles.template import Template as Template
    from lammps_ext.verify.report import Report as Report
    from lammps_ext.verify.script import check_script as check_script

_PLACES = {
    "AseCalculator": "calculator",
    "Batch": "batch.batch",
    "Results": "batch.results",
    "Box": "model.box",
    "CrashError": "errors",
    "Entry": "styles.template",
    "FindingWarning": "errors",
    "InputError": "errors",
    "LammpsError": "errors",
    "LammpsWarning": "errors",
    "Molecule": "model.molecule",
    "Nanotube": "styles.nanotube",
    "Report": "verify.report",
    "Simulation": "simulation",
    "Snapshot": "model.snapshot",
    "ForceSettings": "reference.force_settings",
    "Surroundings": "reference.force_settings",
    "fix": "styles.fix",
    "kspace": "styles.kspace",
    "Template": "styles.template",
    "angle": "styles.angle",
    "bond": "styles.bond",
    "check_script": "verify.script",
    "compute": "styles.compute",
    "plot": "plot",
    "rules": "rules",
    "crystals": "model.crystals",
    "dihedral": "styles.dihedral",
    "improper": "styles.improper",
    "register": "styles.base",
    "io": "io",
    "pair": "styles.pair",
    "settings": "styles.settings",
}
__all__ = list(_PLACES)
__getattr__ = lazy_names(__name__, _PLACES)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

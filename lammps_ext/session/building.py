"""The layers that every session has."""

from __future__ import annotations

from collections.abc import Callable

from lammps_ext.engine.base import Engine
from lammps_ext.rules import Finding
from lammps_ext.session.findings import Findings
from lammps_ext.session.fix_virial import KeepFixVirial
from lammps_ext.session.live_view import RememberDefinitions
from lammps_ext.session.origins import FollowOrigins
from lammps_ext.session.outputs import WholeOutputs
from lammps_ext.session.own_masses import WatchOwnMasses
from lammps_ext.session.python_force import GuardPythonForces
from lammps_ext.session.restart_styles import RestartStyles
from lammps_ext.session.room import NameMissingRoom
from lammps_ext.session.session import Session
from lammps_ext.session.stages import Stage
from lammps_ext.session.varying import VaryingForces
from lammps_ext.session.workarounds.eam import read_funcfl_first
from lammps_ext.session.workarounds.hexorder import HexOrders
from lammps_ext.session.workarounds.mesocnt import Mesocnt
from lammps_ext.session.workarounds.mesocnt_files import MesocntFiles
from lammps_ext.session.workarounds.molecule import Molecules
from lammps_ext.session.workarounds.nb3b import Nb3b
from lammps_ext.session.workarounds.replicas import require_replicas
from lammps_ext.session.workarounds.saed import Diffraction


def new_session(engine: Engine, checking: bool = False, fast_saed: bool = False) -> Session:
    """A session with the workarounds, in which an output that is cut short is an error.

    While `checking`, only what LAMMPS would refuse is mended, so that its wrong results stay there to be found.
    """
    session = Session(engine)
    session.add_layers(Stage.CHECKS, FollowOrigins(), RememberDefinitions(), KeepFixVirial())
    session.add_layers(Stage.CHECKS, GuardPythonForces())
    session.add_layers(Stage.OBSERVERS, RestartStyles(), VaryingForces())
    session.add_layers(Stage.WHOLE_OUTPUTS, WholeOutputs())
    session.add_layers(
        Stage.WORKAROUNDS,
        require_replicas,
        NameMissingRoom(),
        WatchOwnMasses(),
        read_funcfl_first,
        Nb3b(checking),
        Molecules(checking),
        Mesocnt(checking),
        MesocntFiles(checking),
        HexOrders(checking),
        Diffraction(fast_saed),
    )
    return session


def add_free_rules(session: Session, tell: Callable[[Finding], None]) -> None:
    """Have the rules that cost nothing speak in a session that is not a check."""
    session.add_layers(Stage.RULES, Findings(tell, free_only=True))

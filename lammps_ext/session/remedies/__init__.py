"""Layers that make LAMMPS do what its manual promises."""

from __future__ import annotations

from lammps_ext.session.remedies.eam import read_funcfl_first
from lammps_ext.session.remedies.hexorder import HexOrders
from lammps_ext.session.remedies.mesocnt import Mesocnt
from lammps_ext.session.remedies.mesocnt_files import MesocntFiles
from lammps_ext.session.remedies.molecule import Molecules
from lammps_ext.session.remedies.nb3b import Nb3b
from lammps_ext.session.remedies.replicas import require_replicas
from lammps_ext.session.remedies.saed import Diffraction
from lammps_ext.session.session import Layer


def remedies(checking: bool = False, fast_saed: bool = False) -> list[Layer]:
    """New layers for one session.

    While `checking`, only what LAMMPS would refuse is mended, so that its wrong results stay there to be found.
    """
    return [
        require_replicas,
        read_funcfl_first,
        Nb3b(checking),
        Molecules(checking),
        Mesocnt(checking),
        MesocntFiles(checking),
        HexOrders(checking),
        Diffraction(fast_saed),
    ]

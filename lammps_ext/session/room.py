"""The remedy for LAMMPS's errors about too little room for topology on an atom."""

from __future__ import annotations

import re

from lammps_ext.errors import LammpsError
from lammps_ext.model.command import Command
from lammps_ext.model.snapshot import TERM_SIZES
from lammps_ext.session.session import Send, Session

#: LAMMPS's messages, and what each may be short of.
_OVERFLOWS = {
    r"special bond generation overflow|exceeded special list size|special list size exceeded": ("special",),
    r"react topology/atom exceed": tuple(TERM_SIZES),
    r"induced too many angles": ("angle", "dihedral", "improper"),
    **{rf"exceeded {kind}s per atom": (kind,) for kind in TERM_SIZES},
}


class NameMissingRoom:
    """A layer that adds the keywords which reserve more room to the message of an overflow."""

    sees = ("run", "minimize", "create_bonds")

    def __call__(self, session: Session, command: Command, send: Send) -> None:
        try:
            send(command)
        except LammpsError as error:
            for pattern, kinds in _OVERFLOWS.items():
                if re.search(pattern, error.message, re.IGNORECASE):
                    error.message += f"\n{_remedy(kinds)}"
            raise


def _remedy(kinds: tuple[str, ...]) -> str:
    keywords = [f"extra/{kind}/per/atom" for kind in kinds]
    return (
        f"The box has too little room on each atom for the new topology: raise {' or '.join(keywords)} in create_box "
        f"or read_data. sim.create_box and sim.load take it as extra={{'{keywords[0]}': 20}}"
    )

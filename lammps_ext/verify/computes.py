"""The computes of a live simulation that have a reference."""

from __future__ import annotations

from collections.abc import Callable

from lammps_ext.engine.atoms import take_snapshot
from lammps_ext.errors import InputError, NotModelledError
from lammps_ext.model.snapshot import Snapshot
from lammps_ext.session.session import Session
from lammps_ext.styles.base import plain_name
from lammps_ext.styles.declaration import Words
from lammps_ext.verify.angles import check_local_energies
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.coord import check_coord
from lammps_ext.verify.forces import make_energy_current
from lammps_ext.verify.hexorder import check_hexorder
from lammps_ext.verify.report import Report
from lammps_ext.verify.saed import check_saed

#: Gets the session, the atoms, the subject, and the compute's words from its group on.
ComputeCheck = Callable[[Session, Snapshot, Subject, Words], Report]

_CHECKS: dict[str, ComputeCheck] = {
    "angle/local": check_local_energies,
    "coord/atom": check_coord,
    "hexorder/atom": check_hexorder,
    "saed": check_saed,
}
#: Computes that can take LAMMPS minutes. A script's are compared after its runs only, when they may be there already.
COSTLY = frozenset({"saed"})


def check_computes(session: Session, costly: bool | None = None) -> Report:
    """Compare the values that the script's own computes have now: all, or only the `costly` ones or the others."""
    report = Report()
    computes = {name: words for name, words in session.setup.computes.items() if plain_name(words[1]) in _CHECKS}
    computes = {name: words for name, words in computes.items() if costly in (None, words[1] in COSTLY)}
    if not computes:
        return report
    obstacle = make_energy_current(session, again=not session.computes_ready)
    atoms = session.engine.call(take_snapshot, forces=False, signed=True)
    for name, words in computes.items():
        subject = Subject("compute", words[1], atoms.step, session.engine.size, name)
        try:
            if obstacle and not (session.computes_ready and session.forces_current):
                raise NotModelledError(f"it has no value before a run: {obstacle}")
            report.extend(_CHECKS[plain_name(words[1])](session, atoms, subject, words))
        except (NotModelledError, InputError) as error:
            report.checks.append(subject.verdict("unchecked", str(error)))
    return report

"""A system written to a restart or data file and read back must give the same energy and forces."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

from lammps_ext.engine import copies
from lammps_ext.engine.atoms import overwrite
from lammps_ext.engine.copies import Forces
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import LammpsError, NotModelledError
from lammps_ext.io.data import DataFile
from lammps_ext.model.command import render
from lammps_ext.session.forcefield import exclusion_rules
from lammps_ext.styles.script_state import FORCE_KINDS
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.probes.copy import Copy
from lammps_ext.verify.probes.invariance import same
from lammps_ext.verify.report import Check

#: LAMMPS writes coefficients into a data file with six digits.
DATA_TOLERANCE = 2e-4
_NOT_STORED = ("neighbor", "neigh_modify", "comm_modify", "kspace_style", "kspace_modify", "dielectric", "fix")


def _declared(copy: Copy, kind: str, coefficients: bool = True) -> list[str]:
    declared = copy.state.forces[kind]
    if copy.styles[kind] == "none":
        return []
    if declared.unknown:
        raise NotModelledError(declared.unknown)
    return (declared if coefficients else replace(declared, rows=[])).commands()


def _restart_state(copy: Copy, path: str) -> Forces:
    """What a file does not hold, by LAMMPS's own account, is given again."""
    copy.fresh(
        [
            *copy.commands(lambda command: command.name in ("newton", "atom_modify", "variable")),
            render("read_restart", path),
        ]
    )
    again = [
        kind
        for kind in FORCE_KINDS
        if copy.engine.call(Instance.value, f"{kind}_style") in (None, "none") or copy.state.forces[kind].hybrid
    ]
    copy.run(*(line for kind in again for line in _declared(copy, kind)))
    copy.run(*copy.commands(lambda command: command.name in _NOT_STORED), *copy.exact_settings())
    while True:
        try:
            return copy.engine.call(copies.forces)
        except LammpsError as error:
            named = [
                kind
                for kind in FORCE_KINDS
                if kind not in again and re.search(rf"{kind} coeffs are not", error.message, re.I)
            ]
            if not named or not copy.engine.alive:
                raise
            again += named
            copy.run(*_declared(copy, named[0]), *copy.exact_settings())


def _read_back(subject: Subject, quantity: str, compare: Callable[[], Check]) -> Check:
    try:
        check = compare()
    except LammpsError as error:
        return subject.verdict(
            "differs", f"LAMMPS cannot read back what it wrote: {error.message.splitlines()[0]}", quantity
        )
    after = f"after a round trip through a {quantity} file, {check.reason or 'the forces change'}"
    return replace(check, reason=after) if check.status == "differs" else check


def restart(copy: Copy, subject: Subject) -> Check:
    """The atoms keep their velocities here, so that a setting of the damping shows if it is lost."""
    path = str(copy.session.engine.folder / "probe.restart")
    if copy.atoms.velocities is not None:
        copy.engine.call(overwrite, "v", copy.atoms.ids, copy.atoms.velocities)
    moving = copy.evaluate()
    copy.run(render("write_restart", path))
    return _read_back(
        subject, "restart", lambda: same(copy, subject, "restart", _restart_state(copy, path), base=moving)
    )


def data(copy: Copy, subject: Subject) -> Check:
    path = copy.session.engine.folder / "probe.data"
    if any(name.startswith(("property/atom", "cmap", "amoeba", "drude")) for name in copy.fixes):
        raise NotModelledError("a fix keeps data that read_data would have to be told about")
    if any(rule[0] != "type" and rule[-1] != "all" for rule in exclusion_rules(copy.state)) or any(
        words[0] != "all" and words[1] in copy.fixes for words in copy.state.fixes.values()
    ):
        raise NotModelledError("the forces depend on groups, which a data file does not hold")
    if "atom_style" not in copy.state.latest and "read_restart" in copy.state.latest:
        raise NotModelledError("the system's settings come from a restart file")
    copy.evaluate()
    copy.run(render("write_data", path, "pair", "ij", "nofix"))
    sections = DataFile(path).sections
    stored = [kind for kind in FORCE_KINDS if f"{'pairij' if kind == 'pair' else kind} coeffs" in sections]
    before = ("units", "dimension", "atom_style", "atom_modify", "newton", "special_bonds", "variable")
    lines = copy.commands(
        lambda command: (
            command.name in before
            or (command.name == "molecule" and "template" in copy.state.latest.get("atom_style", ()))
        )
    )
    lines.append(render("boundary", *("p" if side else "f" for side in copy.atoms.box.periodic)))
    lines += [line for kind in stored for line in _declared(copy, kind, coefficients=False)]
    lines += [
        render("read_data", path),
        *(line for kind in FORCE_KINDS if kind not in stored for line in _declared(copy, kind)),
    ]
    lines += [*copy.commands(lambda command: command.name in _NOT_STORED), *copy.exact_settings()]

    def compare() -> Check:
        copy.fresh(lines)
        other = copy.engine.call(copies.forces)
        if not stored:
            return same(copy, subject, "data", other)
        check = same(copy, subject, "data", other, DATA_TOLERANCE)
        return replace(
            check, reason=check.reason or "a data file has six digits of each coefficient" * (check.status == "agrees")
        )

    return _read_back(subject, "data", compare)

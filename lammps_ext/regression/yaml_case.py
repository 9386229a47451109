"""What LAMMPS's test cases in YAML share, whether they are for a force style or a fix."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lammps_ext.engine.instance import Instance
from lammps_ext.errors import InputError
from lammps_ext.io.numbers import to_float, to_int
from lammps_ext.io.yaml_file import read_yaml
from lammps_ext.model.arrays import Floats
from lammps_ext.regression.outcome import Status
from lammps_ext.session.interpreter import Interpreter
from lammps_ext.session.session import Session
from lammps_ext.session.variables import define
from lammps_ext.styles.view import KNOWN_FAULT
from lammps_ext.verify.compare import VIRIAL_COMPONENTS, Subject
from lammps_ext.verify.report import Report

#: No case is held to less than this, whatever its epsilon.
SMALLEST_EPSILON = 1e-13
#: LAMMPS's own runner allows a force style this many times epsilon after some steps.
_AFTER_RUN = 10


class CaseFile:
    """The keys of a case. A missing or malformed one is an `InputError`."""

    def __init__(self, path: Path) -> None:
        self._document = read_yaml(path)

    def __contains__(self, key: str) -> bool:
        return key in self._document

    def text(self, key: str, default: str | None = None) -> str:
        if not isinstance(value := self._document.get(key, default), str):
            raise InputError(f"expected the key {key} with text or numbers")
        return value

    def numbers(self, key: str, count: int) -> Floats:
        values = [to_float(word, f"a number in {key}") for word in self.text(key).split()]
        if len(values) != count:
            raise InputError(f"expected {count} numbers in {key}, found {len(values)}")
        return np.array(values).squeeze()

    def per_atom(self, key: str) -> Floats:
        """A vector for each atom, in the order of the IDs."""
        table = self.numbers(key, 4 * to_int(self.text("natoms"))).reshape(-1, 4)
        return table[np.argsort(table[:, 0]), 1:]

    def needs(self) -> list[tuple[str, str]]:
        lines = map(str.split, self.text("prerequisites", "").splitlines())
        return [(words[0], words[1]) for words in lines if words[1:]]

    def epsilon(self) -> float:
        return max(to_float(self.text("epsilon")), SMALLEST_EPSILON)


@dataclass(frozen=True, eq=False)
class YamlCase:
    """`needs` has the kind and name of each style without which it cannot run."""

    path: Path
    commands: str
    needs: list[tuple[str, str]]
    epsilon: float

    @property
    def epsilon_after_run(self) -> float:
        return self.epsilon * _AFTER_RUN

    def set_up(self, session: Session) -> str:
        """Bring the case's system into a session. Returns what this LAMMPS lacks for it, if anything."""
        if lacking := [f"{kind} {name}" for kind, name in self.needs if not _has(session, kind, name)]:
            return f"this LAMMPS lacks {', '.join(lacking)}"
        define(session, "input_dir", ".")
        Interpreter(session).run_text(self.commands, self.path.name)
        return ""


def _has(session: Session, kind: str, name: str) -> bool:
    return name in session.engine.call(Instance.styles, kind)


def difference(key: str, found: Floats, expected: Floats, scale: float, tolerance: float) -> str:
    """How the values under a key differ from those recorded, or "" if they do not."""
    rows: tuple[str, tuple[str, ...] | range] | None = None
    if key.endswith("stress"):
        rows = "component", VIRIAL_COMPONENTS
    elif expected.ndim:
        rows = "atom" if expected.ndim == 2 else "entry", range(1, len(expected) + 1)
    check = Subject("", "", 0, 0).compare(key, found, expected, scale, tolerance=tolerance, rows=rows)
    if check.status != "differs":
        return ""
    worst = check.worst or {"lammps": check.lammps, "reference": check.reference}
    where = f" at {rows[0]} {worst[rows[0]]}" if rows and check.worst else ""
    error = check.reason or f"off by {check.error:.1e} of its scale, where {tolerance:.1e} is allowed"
    return f"{key}{where} is {worst['lammps']} and should be {worst['reference']}: {error}"


def verdict_of_references(report: Report) -> tuple[Status, str]:
    """The outcome of a case that LAMMPS matches, from what the references say."""
    reasons = {check.reason for check in report.having("differs")}
    if reasons and all(reason.startswith(KNOWN_FAULT) for reason in reasons):
        return "passed", f"LAMMPS matches the case, but the case itself holds {'; '.join(sorted(reasons))}"
    if reasons:
        lines = [f"{thing.label}: {thing.description}" for thing in report.things() if thing.verdict == "differs"]
        lines += [text for label, text in report.remarks() if label == "differs"]
        return "failed", "\n".join(["LAMMPS matches the case, but not the reference:", *lines])
    checked = dict.fromkeys(check.label for check in report.having("agrees"))
    return "passed", f"{', '.join(checked)} also agrees with the reference" if checked else ""
